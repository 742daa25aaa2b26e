"""Searches that stop at a limit and go on."""

import contextlib
import errno
import os
import random

import pytest

import gpu_pfsp
from gpu_pfsp import InputError, ResourceError, Rule
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.tree.walker import Walker
from gpu_pfsp.spaces.plain.backend import PlainBackend
from tests.long_runs import OPTIMA, command, contents, proof, proof_nodes
from tests.oracles import MAINTENANCE, brute_force, random_times
from tests.report.examples import dated
from tests.shops import random_shop


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof"


def resume(path, **options):
    return gpu_pfsp.resume(path, backend="cpu", **options)


def in_pieces(path, seed, instance, piece, **model):
    """A search that is resumed, with other settings, after every few nodes."""
    draw, runs = random.Random(seed), 1
    result = gpu_pfsp.solve(instance, checkpoint=path, node_limit=1, **{"backend": "cpu"} | model)
    while result.stop_reason != "finished":
        earlier, runs = result, runs + 1
        result = resume(
            path,
            rule=model.get("rule"),
            node_limit=draw.randint(1, piece),
            threads=draw.randint(1, 3),
            batch=draw.choice([1, 7, 4096]),
            memory=draw.choice(["110K" if "cutoff" in model else "600K", "2M", "1G"]),
        )
        assert result.lower_bound is None or result.lower_bound >= earlier.lower_bound
        assert result.seconds >= earlier.seconds
    return result, runs


@pytest.mark.parametrize("branching", ["auto", "min-branch", "min-min"])
def test_the_node_count_survives_any_change_of_settings(path, branching):
    search = proof(11) | {"branching": branching}
    whole = gpu_pfsp.solve(**search)
    result, runs = in_pieces(path, branching, piece=whole.nodes // 8, **search)
    assert (result.status, result.nodes) == ("cutoff", whole.nodes)
    assert runs > 8


def test_a_resumed_plan_keeps_its_dates_and_notes(path):
    instance = dated(lags=[[1, 0]] * 3, precedence=[[1, 0]])._problem.instance
    result, runs = in_pieces(path, 0, instance, 1, objective="tardiness", all_optimal=True)
    assert (result._problem.instance, runs > 1) == (instance, True)
    assert result.objective == brute_force(result._problem)[0]


@pytest.mark.parametrize("seed", range(24))
def test_every_model_keeps_its_optimum_and_its_list(path, seed):
    problem = random_shop(seed, 6, high=9, constraints=None if seed % 4 else ())
    model = {"objective": problem.objective.name, **problem.flags}
    listing = seed % 3 == 0
    result, _ = in_pieces(
        path, seed, problem.instance, 60, heuristic="none", all_optimal=listing, **model
    )
    best, orders = brute_force(problem)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    assert result.orders == (tuple(orders) if listing else None)


def test_a_cut_list_stays_cut(path):
    result, _ = in_pieces(path, 0, [[1, 1]] * 5, 2, all_optimal=True, max_solutions=9)
    assert (len(set(result.orders)), result.orders_complete) == (9, False)
    assert resume(path).orders == result.orders


def test_decimals_names_and_the_papers_bound_are_kept(path):
    times = [[time / 4 for time in row] for row in random_times(3, 6, 3, 30)]
    instance = gpu_pfsp.Instance(times, name="Öl", job_names=list("abcdef"))
    whole = gpu_pfsp.solve(instance, bound="paper", backend="cpu")
    result, _ = in_pieces(path, 0, instance, 20, bound="paper", heuristic="none")
    assert result.objective == whole.objective
    assert contents(path)[0].problem.instance == instance


def test_jobs_past_one_byte_are_kept(path):
    search = {
        "instance": random_times(0, 300, 2, 9),
        "heuristic": "none",
        "bound": "machine",
        "backend": "cpu",
    }
    gpu_pfsp.solve(**search, checkpoint=path, node_limit=5, threads=1)
    assert contents(path)[1]["order"].max() > 255
    assert resume(path).objective == gpu_pfsp.solve(**search).objective


def test_more_saved_nodes_than_the_cap_holds_are_all_searched(path):
    gpu_pfsp.solve(**proof(30), checkpoint=path, node_limit=proof_nodes(30) // 2, threads=12)
    with contextlib.closing(Search(Problem(gpu_pfsp.taillard(30)), Options())) as search:
        assert len(contents(path)[1]) * search.backend.layout.size > 120 << 10
    resume(path, memory="120K", node_limit=100_000)
    assert resume(path).nodes == proof_nodes(30)


def test_a_search_saved_before_any_schedule_still_gets_its_heuristics(path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Walker, "advance", interrupt)
        first = gpu_pfsp.solve(gpu_pfsp.taillard(21), checkpoint=path, backend="cpu")
    assert (first.status, first.stop_reason) == ("unknown", "interrupted")
    result = resume(path, node_limit=0)
    assert (result.status, result.nodes) == ("feasible", 0)


def test_an_interrupt_while_resume_compiles_loses_no_node(path, monkeypatch):
    gpu_pfsp.solve(**proof(11), checkpoint=path, node_limit=1000)
    restore = PlainBackend.restore

    def interrupt(model, headers, *fields):
        if headers.any():
            raise KeyboardInterrupt
        return restore(model, headers, *fields)

    with monkeypatch.context() as patch:
        patch.setattr(PlainBackend, "restore", interrupt)
        assert resume(path).stop_reason == "interrupted"
    assert resume(path).nodes == proof_nodes(11)


def test_a_floor_above_the_open_nodes_is_kept(path):
    first = gpu_pfsp.solve(gpu_pfsp.taillard(21), checkpoint=path, node_limit=10**5, backend="cpu")
    assert contents(path)[1]["bound"].min() < first.lower_bound
    assert resume(path, time_limit=0).lower_bound >= first.lower_bound


def test_a_finished_search_is_only_reported(path):
    first = gpu_pfsp.solve(gpu_pfsp.taillard(11), checkpoint=path, backend="cpu")
    before = path.stat()
    assert resume(path, callback=pytest.fail) == first
    assert (path.stat().st_ino, len(contents(path)[1])) == (before.st_ino, 0)


def test_a_rule_must_be_given_again(path, capsys):
    problem = random_shop(1, 5, 2, 9, objective="makespan", constraints=(), rule=MAINTENANCE)
    result, runs = in_pieces(
        path, 0, problem.instance, 9, rule=MAINTENANCE, heuristic="none", bound="machine"
    )
    assert (result.objective, runs > 1) == (brute_force(problem)[0], True)
    with pytest.raises(InputError, match="another rule"):
        resume(path, rule=Rule(lambda job, machine, start, duration: start + duration))
    code, _, err = command(f"resume {path}", capsys)
    assert (code, "gpu_pfsp.resume(path, rule=rule)" in err) == (2, True)


def test_a_rule_cannot_be_added(path):
    gpu_pfsp.solve([[1, 2]], checkpoint=path, backend="cpu")
    with pytest.raises(InputError, match="without a rule"):
        resume(path, rule=MAINTENANCE)


def fill_the_disk(monkeypatch, full):
    """Writes fail when they are flushed, for as long as `full()` says so."""
    flush = os.fsync

    def fsync(handle):
        if full():
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        flush(handle)

    monkeypatch.setattr(os, "fsync", fsync)


def test_a_full_disk_warns_and_the_search_goes_on(path, monkeypatch, caplog):
    fill_the_disk(monkeypatch, path.exists)
    result = gpu_pfsp.solve(**proof(30), checkpoint=path, checkpoint_every=0.01)
    assert (result.status, result.nodes) == ("cutoff", proof_nodes(30))
    assert 1 <= caplog.text.count("No space left on device") <= 2
    assert list(path.parent.iterdir()) == [path]
    monkeypatch.undo()
    assert resume(path).nodes == proof_nodes(30)


def test_unsaved_work_is_an_error_after_the_result(path, monkeypatch, capsys):
    gpu_pfsp.solve(**proof(11), checkpoint=path, node_limit=10)
    before = path.read_bytes()
    fill_the_disk(monkeypatch, lambda: True)
    code, answer, err = command(f"resume {path} --node-limit 10 --backend cpu", capsys)
    assert (code, answer["nodes"], "No space left" in err) == (1, 20, True)
    assert path.read_bytes() == before


def test_a_step_that_breaks_off_is_never_saved(path, monkeypatch):
    advance = Walker.advance

    def lose_the_stack(walker, *arguments):
        if walker.top > 100:
            walker.top = 0
            raise MemoryError
        return advance(walker, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Walker, "advance", lose_the_stack)
        with pytest.raises(MemoryError):
            gpu_pfsp.solve(**proof(11), checkpoint=path, checkpoint_every=1e-4)
    assert resume(path).nodes == proof_nodes(11)


@pytest.mark.parametrize("error", [ResourceError("full"), ZeroDivisionError()])
def test_an_error_in_the_callback_loses_nothing(path, error):
    def callback(_):
        raise error

    with pytest.raises(type(error)):
        gpu_pfsp.solve(gpu_pfsp.taillard(11), checkpoint=path, callback=callback, backend="cpu")
    assert contents(path)[0].snapshot.objective is not None
    assert resume(path).objective == OPTIMA[11]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve ta1 --checkpoint old", "old exists already: go on from it with resume"),
        ("solve ta1 --checkpoint nowhere/new", "the folder nowhere does not exist"),
        ("solve ta1 --checkpoint .", "not a regular file"),
        ("solve ta1 --checkpoint new --checkpoint-every 0", "--checkpoint-every must be a number"),
        ("solve ta1 --checkpoint new --checkpoint-every nan", "must be a number above 0"),
        ("solve ta1 --checkpoint-every 5", "--checkpoint-every needs"),
        ("solve ta1 --checkpoint new.json --output new.json", "named for two outputs"),
        ("solve ta1 --checkpoint new --memory 1K", "memory is too small"),
        ("resume new", "cannot read new: No such file"),
        ("resume .", "not a regular file"),
        ("resume old", "old is not a checkpoint"),
    ],
)
def test_bad_usage_touches_no_file(tmp_path, monkeypatch, capsys, line, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old").write_text("mine")
    code, _, err = command(line, capsys)
    assert code == 2
    assert message in err
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("old", "mine")]
