"""A destination that is locked is refused before a search, and costs nothing after it."""

import errno
import json
import os
import stat
from pathlib import Path

import pytest

import gpu_pfsp
from gpu_pfsp import InputError, ResourceError
from gpu_pfsp.files import atomic_write, check_writable
from gpu_pfsp.rescue import Destination, RescuedError
from gpu_pfsp.search.run.search import Search
from tests.locks import Locks
from tests.long_runs import command, contents, proof, proof_nodes


@pytest.fixture
def locks(monkeypatch, tmp_path, tmp_path_factory):
    monkeypatch.chdir(tmp_path)
    return Locks(monkeypatch, tmp_path_factory.mktemp("outside"))


@pytest.fixture
def plan(tmp_path, locks):
    """A file that is locked."""
    path = tmp_path / "plan.csv"
    path.write_text("old")
    locks.held.add(path)
    return path


def rescued(destination, text):
    with pytest.raises(RescuedError) as caught:
        destination.write(lambda stream: stream.write(text.encode()))
    copy = caught.value.copy
    assert (copy.read_text(), str(copy) in str(caught.value)) == (text, True)
    return copy


def test_a_locked_output_is_refused_before_the_search(plan, capsys):
    code, answer, err = command("solve ta051 --output plan.csv", capsys)
    assert (code, answer) == (2, None)
    assert err.endswith("cannot write plan.csv: it is open in another program\n")
    assert (os.listdir(), plan.read_text()) == (["plan.csv"], "old")


def test_a_short_lock_is_waited_for(plan, locks):
    locks.is_held = lambda path: Path(path) == plan and locks.refusals < 3
    check_writable(plan)
    locks.refusals = 0
    with atomic_write(plan) as stream:
        stream.write(b"new")
    assert (os.listdir(), plan.read_text(), locks.refusals) == (["plan.csv"], "new", 3)


@pytest.mark.parametrize(
    "option", ["--output a.csv", "--output a.xlsx", "--gantt a.svg", "--progress-plot a.svg"]
)
def test_an_output_locked_during_the_search_is_saved_beside_it(option, locks, monkeypatch, capsys):
    path, plant = Path(option.split()[1]).absolute(), Search.plant
    copy = path.with_stem("a-rescued")
    path.write_text("old")
    monkeypatch.setattr(Search, "plant", lambda search: (locks.held.add(path), plant(search)))
    code, answer, err = command(f"solve ta1 --backend cpu {option} --output b.json", capsys)
    assert (code, answer["objective"], path.read_text()) == (1, 1278, "old")
    assert err.endswith(f"it is open in another program. It is saved as {copy} instead\n")
    assert sorted(os.listdir()) == [copy.name, path.name, "b.json"]
    assert copy.stat().st_size > 1000


def test_a_result_whose_file_is_locked_says_where_it_went(locks, tmp_path, monkeypatch):
    result, path = gpu_pfsp.solve([[3, 2], [1, 4]], backend="cpu"), tmp_path / "plan.json"
    path.write_text("old")
    locks.held.add(path)
    with pytest.raises(ResourceError, match=r"plan-rescued\.json") as caught:
        result.save(path)
    assert json.loads(caught.value.copy.read_text()) == result.to_dict()
    assert path.read_text() == "old"
    with pytest.raises(InputError, match="does not exist"):
        result.save("no/plan.json")
    monkeypatch.setattr(os, "access", lambda asked, _: asked != path)
    with pytest.raises(InputError, match="read-only"):
        result.save(path)


def test_a_copy_replaces_no_other_file_and_is_as_private_as_the_original(plan):
    plan.chmod(0o640)
    first, second = rescued(Destination(plan), "one"), rescued(Destination(plan), "two")
    assert (first.name, second.name) == ("plan-rescued.csv", "plan-rescued-2.csv")
    assert (first.read_text(), first.stat().st_mode & stat.S_IRWXO) == ("one", 0)


def test_other_folders_are_tried_in_turn(plan, locks):
    locks.closed.add(plan.parent)
    copy = rescued(Destination(plan), "new")
    assert (copy.parent, stat.S_IMODE(copy.stat().st_mode)) == (locks.home, 0o600)
    locks.closed.add(locks.home)
    assert rescued(Destination(plan), "new").parent == locks.temporary
    locks.closed.add(locks.temporary)
    with pytest.raises(ResourceError, match=r"plan\.csv: Access is denied$"):
        Destination(plan).write(lambda stream: stream.write(b"new"))


def test_a_full_disk_leaves_no_empty_copy(locks, tmp_path):
    def content(stream):
        if Path(stream.name).parent == tmp_path:
            raise OSError(errno.ENOSPC, "No space left on device")
        stream.write(b"new")

    with pytest.raises(RescuedError, match="No space"):
        Destination(tmp_path / "plan.csv").write(content)
    assert (os.listdir(), os.listdir(locks.home)) == ([], ["plan-rescued.csv"])


def test_only_the_newest_content_is_kept(plan, locks):
    destination = Destination(plan)
    first = rescued(destination, "one")
    assert rescued(destination, "two") == first
    locks.held.add(first)
    second = rescued(destination, "three")
    assert rescued(destination, "four") == second != first
    locks.held.remove(first)
    assert rescued(destination, "five") == second
    assert sorted(os.listdir()) == [second.name, plan.name]
    locks.held.clear()
    destination.write(lambda stream: stream.write(b"six"))
    assert (os.listdir(), plan.read_text()) == ([plan.name], "six")


def test_a_locked_checkpoint_costs_no_work(locks, tmp_path, caplog):
    path, copy = tmp_path / "proof", tmp_path / "proof-rescued"
    locks.is_held = lambda asked: Path(asked) == path and path.exists()
    half = proof_nodes(30) // 2
    result = gpu_pfsp.solve(**proof(30), checkpoint=path, checkpoint_every=0.001, node_limit=half)
    assert sorted(os.listdir()) == [path.name, copy.name]
    assert 1 <= caplog.text.count(str(copy)) <= 2
    assert contents(copy)[0].snapshot.nodes == result.nodes
    assert gpu_pfsp.resume(copy, backend="cpu").nodes == proof_nodes(30)
    with pytest.raises(InputError, match="open in another program"):
        gpu_pfsp.resume(path, backend="cpu")


def test_a_checkpoint_that_is_free_again_leaves_no_copy(locks, tmp_path):
    path = tmp_path / "proof"
    # Eight refusals are all the tries of one save.
    locks.is_held = lambda asked: Path(asked) == path and path.exists() and locks.refusals < 8
    result = gpu_pfsp.solve(**proof(30), checkpoint=path, checkpoint_every=0.001)
    assert locks.refusals == 8
    assert os.listdir() == [path.name]
    assert contents(path)[0].snapshot.nodes == result.nodes


def test_resume_has_closed_the_checkpoint_when_it_saves(locks, tmp_path, monkeypatch):
    path, streams, open_path = tmp_path / "proof", [], Path.open
    gpu_pfsp.solve(**proof(11), checkpoint=path, node_limit=10)

    def watched(asked, *arguments, **options):
        stream = open_path(asked, *arguments, **options)
        streams.extend([stream] * (asked == path))
        return stream

    monkeypatch.setattr(Path, "open", watched)
    locks.is_held = lambda asked: Path(asked) == path and not all(each.closed for each in streams)
    gpu_pfsp.resume(path, backend="cpu", node_limit=10, checkpoint_every=0.001)
    assert (len(streams), locks.refusals) == (1, 0)
