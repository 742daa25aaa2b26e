"""A search gives back what it took, and says which limit of the system it met."""

import contextlib
import gc
import io
import random
import resource
import tempfile
import threading
import tracemalloc

import pytest
from numba.core import config

import gpu_pfsp
from gpu_pfsp import ResourceError
from gpu_pfsp.cli import main
from gpu_pfsp.machine import free_address_space
from gpu_pfsp.search.run import search
from gpu_pfsp.spill import Spill
from tests.forks import exit_code
from tests.long_runs import command, proof, proof_nodes
from tests.shops import random_shop

SMALL = [[3, 2], [1, 4], [2, 2]]
MEGABYTE = 1 << 20


@contextlib.contextmanager
def freeing_all_but(most):
    """Check that the block, with the collector off, leaves no more than this many bytes."""
    gc.disable()
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[0] < most
    finally:
        tracemalloc.stop()
        gc.enable()


@contextlib.contextmanager
def limited(kind, most):
    before = resource.getrlimit(kind)
    resource.setrlimit(kind, (most, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(kind, before)


def leave_address_space(size):
    """Lower the limit until this much is free, whatever the test run has taken so far."""
    with limited(resource.RLIMIT_AS, 1 << 46):
        return limited(resource.RLIMIT_AS, (1 << 46) - free_address_space() + size)


def test_a_thousand_solves_fit_in_a_limited_address_space_without_the_collector():
    def program():
        gc.disable()
        run = {"backend": "cpu", "threads": 1, "heuristic": "none"}
        with leave_address_space(3 << 30):
            assert all(gpu_pfsp.solve(SMALL, **run).objective == 9 for _ in range(1000))

    assert exit_code(program) == 0


def test_the_default_memory_shrinks_to_the_address_space():
    def program():
        with leave_address_space(500 * MEGABYTE):
            assert gpu_pfsp.solve(SMALL, threads=2).objective == 9

    assert exit_code(program) == 0


@pytest.mark.parametrize(
    "model",
    [
        {"objective": "makespan", "constraints": ()},
        {"objective": "lateness", "constraints": ("release", "setups")},
        {"objective": "flowtime", "constraints": ("no_wait",)},
        {"objective": "tardiness", "constraints": ("blocking",)},
    ],
    ids=["plain", "lateness", "no-wait", "tardiness"],
)
def test_no_buffer_waits_for_the_collector(model, tmp_path):
    problem = random_shop(0, 30, 10, 30, **model)
    keys = {"objective": problem.objective.name, **problem.flags}
    run = {"backend": "cpu", "threads": 2, "node_limit": 2000}
    gpu_pfsp.solve(problem.instance, **keys, **run, checkpoint=tmp_path / "proof")
    gpu_pfsp.resume(tmp_path / "proof", **run)  # all is compiled now
    with freeing_all_but(MEGABYTE):
        gpu_pfsp.solve(problem.instance, **keys, **run, progress=lambda _: None)
        gpu_pfsp.resume(tmp_path / "proof", **run)


@pytest.mark.parametrize("where", ["callback", "allocation"])
def test_an_error_that_is_kept_holds_no_buffer(where, monkeypatch):
    def fail(*_):
        raise MemoryError

    instance = gpu_pfsp.taillard(51)
    gpu_pfsp.solve(instance, backend="cpu", node_limit=1)
    if where == "allocation":
        monkeypatch.setattr(search, "Backlog", fail)
    with freeing_all_but(MEGABYTE), pytest.raises(MemoryError) as kept:
        gpu_pfsp.solve(instance, backend="cpu", callback=fail)
    assert kept.tb is not None


def test_a_refused_thread_is_named_and_loses_nothing(tmp_path, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", refuse)
        with pytest.raises(ResourceError, match="ask for fewer threads"):
            gpu_pfsp.solve(**proof(11), checkpoint=tmp_path / "proof")
    assert gpu_pfsp.resume(tmp_path / "proof", backend="cpu").nodes == proof_nodes(11)


def test_numba_without_its_compiler_is_named(monkeypatch, capsys):
    monkeypatch.setattr(config, "DISABLE_JIT", 1)
    code, _, err = command("solve ta1", capsys)
    assert (code, "error: NUMBA_DISABLE_JIT is set" in err) == (1, True)


@pytest.mark.parametrize(
    "option", ["--output a.json", "--output a.csv", "--output a.xlsx", "--gantt a.svg"]
)
def test_a_limit_on_file_size_is_named(option, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    line = f"solve ta1 --backend cpu {option}".split()
    assert main(line) == 0
    before = (tmp_path / line[-1]).read_bytes()
    with limited(resource.RLIMIT_FSIZE, 500):
        code = main(line)
    message = f"error: cannot write {line[-1]}: the file would pass the limit on file size"
    assert (code, message in capsys.readouterr().err) == (1, True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_every_failed_write_is_named_even_on_an_unbuffered_stream(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    gpu_pfsp.solve(**proof(11), checkpoint="proof", node_limit=1)
    with io.TextIOWrapper(io.FileIO("out", "w"), write_through=True) as unbuffered:
        monkeypatch.setattr("sys.stdout", unbuffered)
        with limited(resource.RLIMIT_FSIZE, 100):
            code, _, err = command("resume proof --backend cpu --node-limit 1", capsys)
    assert (code, "is not kept; cannot write to standard output: the file would" in err) == (
        1,
        True,
    )


@pytest.mark.parametrize("disk", [0, 150, 1000, 10**6, None])
def test_spilled_bytes_are_kept_whenever_the_disk_refuses(disk, caplog, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / ("absent" if disk is None else "")))
    draw, plain = random.Random(disk), bytearray()
    with contextlib.closing(Spill(200)) as spill, limited(resource.RLIMIT_FSIZE, disk or 0):
        for _ in range(100):
            start, data = max(0, len(plain) - draw.randrange(40)), draw.randbytes(90)
            spill.seek(start)
            spill.write(data)
            plain[start:] = data
            spill.seek(0)
            assert spill.read(len(plain)) == plain
    assert caplog.text.count("stay in memory") == (disk != 10**6)
