"""A GPU in a running search: it follows the tables, borrows, probes, and outgrows the cap."""

import contextlib
import threading
import time

import numpy as np
import pytest

import gpu_pfsp
from bench.generated import times_of
from gpu_pfsp.gpu.stacks import DeviceStacks
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import Part
from gpu_pfsp.search.device import loans, probes
from gpu_pfsp.search.device.walk import DeviceWalk
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.probes.whole_tree import Probes
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.tree.shared import Tree, TreeWalk
from gpu_pfsp.spaces.bounds.subsets import kinds
from tests.tables import use_table

TIMES = np.random.default_rng(1).integers(1, 99, (12, 10))
PROBLEMS = {
    "plain": Problem(gpu_pfsp.Instance(TIMES)),
    "blocking": Problem(gpu_pfsp.Instance(TIMES[:11, :6]), blocking=True),
    "releases": Problem(gpu_pfsp.Instance(TIMES, release=range(0, 120, 10))),
}
ON_GPU = {"backend": "gpu", "devices": [0], "threads": 1, "heuristic": "none"}
FIXED = frozenset([Part.TABLE_CHOICE])


def optimum(problem):
    return gpu_pfsp.solve(problem.instance, **problem.flags, backend="cpu").objective


def run(problem, before=lambda search: None, **options):
    """The count of nodes, and the best value."""
    with contextlib.closing(Search(problem, Options(**ON_GPU | options))) as search:
        before(search)
        search.plant()
        search.run()
        assert (search.incumbent.proved, search.failure) == (True, None)
        return search.tree.nodes, search.incumbent.limit


def give_table(search, part=Part.COLUMNS):
    use_table(search.strategy.tables, search.backend, part, search.tree.limit)


@pytest.mark.parametrize(
    ("name", "part", "mapping"),
    [
        ("plain", Part.COLUMNS, "warps"),
        ("plain", Part.PRUNED_COLUMNS, "lanes"),
        ("plain", Part.JOHNSON_IN_NODES, "lanes"),
        ("plain", Part.JOHNSON_IN_NODES, "warps"),
        ("blocking", Part.COLUMNS, "lanes"),
        ("releases", Part.COLUMNS, "warps"),
    ],
    indirect=["mapping"],
)
def test_a_proof_with_a_table_has_about_the_cpus_nodes(gpu, request, mapping, name, part):
    best = optimum(PROBLEMS[name])
    options = {"cutoff": best + 1, "all_optimal": True, "without": FIXED}
    options["before"] = lambda search: give_table(search, part)
    nodes_on_cpu, _ = run(PROBLEMS[name], **options, backend="cpu", devices=None)
    on_card, _ = request.getfixturevalue("gpus_first")
    nodes, limit = run(PROBLEMS[name], **options)
    assert (limit, on_card[0] > nodes / 3) == (best + 1, True)
    assert nodes <= 1.2 * nodes_on_cpu


@pytest.mark.emulated
@pytest.mark.parametrize("restarts", [False, True])
def test_the_table_may_come_and_the_tree_restart_during_a_launch(
    emulator, request, monkeypatch, restarts
):
    problem = PROBLEMS["plain"]
    best, searches, with_columns = optimum(problem), [], []
    request.getfixturevalue("gpus_first")
    launch, step = DeviceStacks.launch, DeviceWalk.step

    def launching(stacks, *arguments):
        if not threading.current_thread().name.startswith("gpu-keeper"):
            with_columns.append("-DCOLUMNS=1" in stacks.program.options)
            if len(with_columns) == 3:
                with searches[0].group.alone():
                    give_table(searches[0])
                    if restarts:
                        searches[0].tree.restart()
        return launch(stacks, *arguments)

    def stepping(walk, work):
        """It would end the proof on the CPU while its device is opened again."""
        return step(walk, work) if walk.card.up_to_date else time.sleep(0.01)

    monkeypatch.setattr(DeviceStacks, "launch", launching)
    monkeypatch.setattr(DeviceWalk, "step", stepping)
    without = frozenset([Part.JOHNSON_IN_NODES])
    assert run(problem, searches.append, cutoff=best + 20, without=without)[1] == best
    assert with_columns[:4] == [False, False, False, True]


@pytest.mark.parametrize("name", PROBLEMS)
def test_all_optimal_orders_are_found_while_tables_come_and_go(gpu, request, monkeypatch, name):
    problem, options = PROBLEMS[name], {"all_optimal": True, **PROBLEMS[name].flags}
    expected = gpu_pfsp.solve(problem.instance, **options, backend="cpu", bound="machine")
    seen, step = request.getfixturevalue("events"), TreeWalk.step

    def slow_step(walk, work):
        """The emulator gets time to follow, and so a share of each tree."""
        card = next((each.card for each in walk.tree.walks if isinstance(each, DeviceWalk)), None)
        time.sleep(0.002)
        return work if card and card.opening else step(walk, min(work, 20_000))

    monkeypatch.setattr(TreeWalk, "step", slow_step)
    result = gpu_pfsp.solve(problem.instance, **options, **ON_GPU)
    assert (result.status, result.orders, result.backend) == ("optimal", expected.orders, "gpu")
    assert {kinds.Columns, kinds.PrunedColumns} & set(seen)


@pytest.mark.emulated
def test_a_table_that_the_device_cannot_hold_leaves_it_borrowing(emulator, request):
    problem, searches = PROBLEMS["plain"], []
    best, emulator.total_memory = optimum(problem), 200_000
    on_card, _ = request.getfixturevalue("gpus_first")

    def before(search):
        give_table(search)
        searches.append(search.tree.members)

    assert run(problem, before, cutoff=best + 20, without=FIXED)[1] == best
    assert (searches[0][-1].card.stacks.same_tree, on_card[0] > 0) == (False, True)


@pytest.mark.parametrize("seconds", [1e-9, 100])
@pytest.mark.parametrize(
    "problem",
    [
        Problem(gpu_pfsp.Instance(TIMES[:9, :5]), "flowtime"),
        Problem(gpu_pfsp.Instance(times_of("job", 8, 6))),
    ],
    ids=["dominance", "large job"],
)
def test_where_the_cpu_prunes_more_it_gets_back_only_what_it_lent(
    gpu, request, monkeypatch, problem, seconds
):
    options = {"objective": problem.objective.name, "all_optimal": True}
    expected = gpu_pfsp.solve(problem.instance, **options, backend="cpu")
    on_card, _ = request.getfixturevalue("gpus_first")
    download = DeviceStacks.download
    monkeypatch.setattr(loans, "LOAN_SECONDS", seconds)
    monkeypatch.setattr(DeviceStacks, "download", lambda *_: pytest.fail(download.__name__))
    result = gpu_pfsp.solve(problem.instance, **options, **ON_GPU)
    assert (result.status, result.orders, on_card[0] > 0) == ("optimal", expected.orders, True)


def test_probes_on_the_device_raise_the_floor(gpu, monkeypatch):
    """No other probe runs, and the tree's own floor stays near the root's bound."""
    instance, lifts, exhausted = gpu_pfsp.taillard(21), [], Tree.exhausted
    monkeypatch.setattr("gpu_pfsp.search.run.strategy.Strategy._probes", lambda *_: ())
    monkeypatch.setattr(probes, "distance_to_end", lambda *_: (1, 10**15))
    monkeypatch.setattr("gpu_pfsp.search.run.tree_share.TreeShare.side", lambda _: 0.999)

    def lifting(tree, cutoff, nodes):
        lifts.append(cutoff)
        exhausted(tree, cutoff, nodes)
        if len(lifts) == 4:
            tree.last_node = 0

    monkeypatch.setattr(Tree, "exhausted", lifting)
    result = gpu_pfsp.solve(instance, **ON_GPU | {"heuristic": "auto"}, bound="machine")
    assert result.lower_bound >= lifts[3] > lifts[0]
    assert gpu_pfsp.solve(instance, cutoff=lifts[3], backend="cpu").status == "cutoff"


def test_a_probe_on_the_device_reports_what_it_finds(gpu, request, monkeypatch):
    problem = PROBLEMS["plain"]
    best = optimum(problem)
    request.getfixturevalue("gpus_first")
    monkeypatch.setattr("gpu_pfsp.search.run.strategy.Strategy.probes_help", True)
    monkeypatch.setattr(DeviceWalk, "_find_work", lambda _: None)
    monkeypatch.setattr(probes.DeviceProbes, "take_turn", lambda own: own._probes.step(1))
    monkeypatch.setattr(Probes, "_adapt", lambda own: setattr(own, "_stride", 50))
    assert run(problem, bound="machine")[1] == best


def test_nodes_beyond_the_memory_cap_go_to_a_file(gpu, request, monkeypatch):
    problem, mapped, memmap = PROBLEMS["plain"], [], np.memmap
    options = {"cutoff": optimum(problem), "bound": "machine", "branching": "forward"}
    expected = run(problem, **options, backend="cpu", devices=None)
    request.getfixturevalue("gpus_first")
    monkeypatch.setattr(np, "memmap", lambda *a, **k: mapped.append(k) or memmap(*a, **k))
    monkeypatch.setattr("gpu_pfsp.search.device.walk.DOWNLOAD_SECONDS", 0)
    monkeypatch.setattr("gpu_pfsp.search.device.walk.SHARING_TIME", 1)
    assert run(problem, **options, memory=440_000) == expected
    assert mapped
