"""Whole searches in which tables come and go."""

import signal
import threading

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run import table_choice
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.spaces.bounds.subsets import kinds


def solve(times, **options):
    return gpu_pfsp.solve(times, **{"backend": "cpu", "heuristic": "none", **options})


def test_all_optimal_orders_are_found_whatever_is_tried(events):
    rng = np.random.default_rng(0)
    for case in range(6):
        times = rng.integers(1, [20, 99][case % 2], (12, rng.integers(8, 14)))
        expected = solve(times, bound="machine", all_optimal=True)
        result = solve(
            times,
            all_optimal=True,
            threads=1 + case % 3,
            heuristic=["none", "auto"][case // 4],
            branching=["auto", "auto", "auto", "min-min", "backward"][case % 5],
        )
        assert (result.status, result.objective) == ("optimal", expected.objective)
        assert result.orders_complete
        assert sorted(result.orders) == sorted(expected.orders)
    assert {kinds.PrunedColumns, "restart"} <= set(events)


def test_a_tree_with_constraints_forgets_its_nodes_when_it_starts_again(events):
    rng = np.random.default_rng(0)
    for case in range(8):
        times = rng.integers(1, 99, (13, rng.integers(5, 10)))
        instance = gpu_pfsp.Instance(times, release=rng.integers(0, 1 + 200 * (case % 2), 13))
        expected = solve(instance, blocking=True, bound="machine")
        result = solve(instance, blocking=True, threads=1 + case // 4)
        assert (result.status, result.objective) == ("optimal", expected.objective)
    assert {kinds.PrunedColumns, "restart"} <= set(events)


@pytest.mark.parametrize("memory", ["1G", "3M"])
def test_a_search_in_pieces_builds_its_own_tables(events, tmp_path, memory):
    times, path = np.random.default_rng(1).integers(1, 99, (17, 12)), tmp_path / "search"
    result = solve(times, checkpoint=path, node_limit=20_000, threads=1, memory=memory)
    events.clear()
    while result.status != "optimal":
        result = gpu_pfsp.resume(path, backend="cpu", node_limit=60_000, threads=1, memory=memory)
    assert result.objective == solve(times, bound="machine").objective
    assert "restart" not in events
    assert (kinds.JohnsonTrial if memory == "3M" else kinds.PrunedColumns) in events


def test_a_hard_proof_gets_a_table_and_repeats_exactly():
    first, second = (solve(gpu_pfsp.taillard(22), cutoff=2099, threads=1) for _ in range(2))
    assert (first.status, second.nodes) == ("cutoff", first.nodes)
    assert first.nodes < 5_000_000  # a tenth of the tree without a table


def test_a_short_proof_compiles_no_table(monkeypatch):
    monkeypatch.setattr(table_choice, "Compilation", None)
    for number in (1, 11, 20):
        assert solve(gpu_pfsp.taillard(number), heuristic="auto").status == "optimal"


def test_a_time_limit_does_not_wait_for_the_compiler(events, monkeypatch):
    entered, released = threading.Event(), threading.Event()
    monkeypatch.setattr(kinds.JohnsonTrial, "compile", lambda _: (entered.set(), released.wait(60)))
    try:
        result = solve(gpu_pfsp.vrf(30, 20, 2), time_limit=0.5)
        assert (result.stop_reason, entered.is_set(), events) == ("time_limit", True, [])
    finally:
        released.set()


def test_ctrl_c_does_not_wait_for_the_compiler(events, monkeypatch):
    entered, released = threading.Event(), threading.Event()
    monkeypatch.setattr(kinds.JohnsonTrial, "compile", lambda _: (entered.set(), released.wait(60)))

    def press_ctrl_c(_):
        if entered.is_set():
            signal.raise_signal(signal.SIGINT)

    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's & ignores it
    try:
        result = solve(gpu_pfsp.vrf(30, 20, 2), progress=press_ctrl_c)
        assert (result.stop_reason, events) == ("interrupted", [])
    finally:
        signal.signal(signal.SIGINT, inherited)
        released.set()


@pytest.mark.parametrize(
    ("jobs", "memory", "expected"),
    [
        (22, 1 << 30, [kinds.Columns, kinds.Columns, kinds.PrunedColumns, kinds.JohnsonTrial]),
        (24, 1 << 30, [kinds.Columns, kinds.Columns, kinds.JohnsonTrial]),
        (20, 32 << 20, [kinds.JohnsonTrial]),
        (20, 1 << 20, [kinds.JohnsonTrial]),
    ],
)
def test_only_tables_within_the_memory_cap_are_tried(jobs, memory, expected):
    problem = Problem(gpu_pfsp.Instance(np.random.default_rng(0).integers(1, 99, (jobs, 20))))
    search = Search(problem, Options(memory=memory, threads=2, backend="cpu"))
    assert [type(table) for table in search.strategy.tables.affordable] == expected
    stacks = sum(walk.walker.stack.nbytes for walk in search.walks)
    assert stacks + (40 << jobs) * (kinds.Columns in expected) <= memory
    assert stacks + (80 << jobs) * (kinds.PrunedColumns in expected) <= memory
    search.close()
