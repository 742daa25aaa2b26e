"""What a node costs on a GPU, counted in the kernels' machine code: `python -m bench.kernel_cost`.

A real search runs on a small card, which the interpreter in tests/interpreter plays. Every kernel
and every copy after the self-check is counted. It needs no GPU, and it measures no time.
"""

import argparse
import contextlib
import itertools
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from bench.common import print_table
from bench.generated import times_of
from gpu_pfsp import Instance, taillard
from gpu_pfsp.gpu import device
from gpu_pfsp.gpu.budget import Budget
from gpu_pfsp.gpu.look_ups import columns_of
from gpu_pfsp.gpu.stacks import DeviceStacks
from gpu_pfsp.known.taillard import BEST_KNOWN
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.parameters import Part
from gpu_pfsp.search.device import walk as device_walk
from gpu_pfsp.search.device.walk import DeviceWalk
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run import devices
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.tree.shared import TreeWalk
from tests.emulator.machine import Machine
from tests.emulator.stand_in import cupy_for
from tests.interpreter import kernels
from tests.tables import use_table

COUNTS = Path(__file__).with_name("kernel_counts.json")  # which `bench.with_card` reads
ARCHITECTURES = (89, 75)
# For each warp in a launch. A card of 2,048 warps that does 1,000 M nodes/s has this in 20 ms.
_LAUNCH_NODES = 10_000


class Case(NamedTuple):
    """A proof that nothing beats the cutoff, or its first nodes."""

    model: str
    problem: Callable[[], Problem]
    cutoff: int
    nodes: int | None
    table: Part | None = None
    bound: str = "auto"
    multiprocessors: int = 1  # of eight warps each


def _taillard(number: int, objective: str = "makespan", **flags: Any) -> Callable[[], Problem]:
    return lambda: Problem(taillard(number), OBJECTIVES[objective], **flags)


def _with_releases() -> Problem:
    release = np.random.default_rng(21).integers(0, BEST_KNOWN[21] // 2, 20)
    return Problem(Instance(taillard(21).ticks.times, release=release))


def _unequal() -> Problem:
    return Problem(Instance(times_of("job", 20, 10)))


_COLUMNS = Part.PRUNED_COLUMNS
CASES = {
    "20x20": Case("makespan", _taillard(30), BEST_KNOWN[30], None, None, "machine", 2),
    "columns": Case("makespan", _taillard(22), BEST_KNOWN[22], 400_000, _COLUMNS),
    "johnson": Case("makespan", _taillard(22), BEST_KNOWN[22], 100_000, Part.JOHNSON_IN_NODES),
    "50x20": Case("makespan", _taillard(51), BEST_KNOWN[51], 400_000),
    "200x20": Case("makespan", _taillard(101), BEST_KNOWN[101], 40_000),
    "unequal": Case("unequal orders", _unequal, 1837, 100_000),
    "releases": Case("releases", _with_releases, 2573, 15_000),
    "releases-columns": Case("releases", _with_releases, 2573, 15_000, _COLUMNS),
    "blocking": Case("blocking", _taillard(22, blocking=True), 2234, 15_000),
    "blocking-columns": Case("blocking", _taillard(22, blocking=True), 2234, 15_000, _COLUMNS),
    "flowtime": Case("flowtime", _taillard(21, "flowtime"), 33623, 15_000),
}
# With these the card would only borrow nodes, or get another table on the way.
_WITHOUT = frozenset([Part.DOMINANCE, Part.LARGE_JOB_BOUND, Part.TABLE_CHOICE])


class _Tally:
    """What the card has done since it joined the search."""

    def __init__(self, architecture: int, multiprocessors: int) -> None:
        self.machine = Machine([architecture], build=self._build)
        self.machine.multiprocessors = multiprocessors
        self.kernels: dict[str, Any] = {}
        self.nodes = self.launches = 0

    def _build(self, *program: Any) -> dict[str, Any]:
        self.kernels = kernels.build(*program)
        return self.kernels

    def start(self) -> None:
        self.machine.bus_bytes = self.nodes = self.launches = 0
        self.machine.calls.clear()
        for kernel in self.kernels.values():
            kernel.counts[:] = 0

    def for_each_node(self) -> dict[str, float]:
        counts = np.concatenate([kernel.counts for kernel in self.kernels.values()])
        instructions, lanes = int(counts["instructions"].sum()), int(counts["lanes"].sum())
        moving = instructions - int(self.kernels["explore"].counts["instructions"][0])
        return {
            "nodes": self.nodes,
            "instructions": round(instructions / self.nodes, 1),
            "moving_instructions": round(moving / self.nodes, 2),
            "active_lanes": round(lanes / instructions / 32, 3),
            "bus_bytes": round(self.machine.bus_bytes / self.nodes, 3),
            "launches_per_million": round(self.launches / self.nodes * 1e6, 1),
            "kernels_per_million": round(self.machine.calls["launch", 0] / self.nodes * 1e6),
        }


def shape_of(problem: Problem) -> str:
    return f"{problem.instance.jobs}x{problem.instance.machines}"


def look_up_of(backend: HostBackend) -> str:
    return "columns" if columns_of(backend) else "Johnson" if backend.steered.source else "none"


def count(case: Case, architecture: int) -> dict[str, Any]:
    """The CPU thread stands aside, and the budget and the downloads do not follow the clock."""
    tally, problem = _Tally(architecture, case.multiprocessors), case.problem()
    join, launch, step = DeviceWalk.__init__, DeviceStacks.launch, TreeWalk.step
    budget = Budget()

    def joining(walk: DeviceWalk, *arguments: Any) -> None:
        join(walk, *arguments)
        budget.steps = _LAUNCH_NODES // walk.card.stacks.program.mapped.step_nodes
        tally.start()

    def launching(stacks: DeviceStacks, *arguments: Any) -> Any:
        done = launch(stacks, *arguments)
        tally.nodes, tally.launches = tally.nodes + done.nodes, tally.launches + 1
        return done

    def stepping(walk: TreeWalk, work: int) -> int:
        if isinstance(walk, DeviceWalk) or not work:
            return step(walk, work)
        walk.bound = walk.tree.nothing + 1  # it has no nodes, and asks for none
        with walk.tree.lock:
            walk.tree.lock.wait(0.05)
        return work

    means: dict[str, Any] = {
        "backend": "gpu",
        "threads": 1,
        "heuristic": "none",
        "without": _WITHOUT,
    }
    options = Options(cutoff=case.cutoff, node_limit=case.nodes, bound=case.bound, **means)
    with (
        mock.patch.multiple(
            device_walk, Budget=lambda: budget, DOWNLOAD_SECONDS=np.inf, DOWNLOAD_AGE=np.inf
        ),
        mock.patch.object(budget, "fit"),
        mock.patch.object(DeviceWalk, "__init__", joining),
        mock.patch.object(DeviceStacks, "launch", launching),
        mock.patch.object(TreeWalk, "step", stepping),
        mock.patch.object(device, "load_cupy", return_value=cupy_for(tally.machine)),
        mock.patch.object(devices, "check_installation"),
        contextlib.closing(Search(problem, options)) as search,
    ):
        tables = search.strategy.tables
        if case.table:
            use_table(tables, search.backend, case.table, search.tree.limit)
        tables.affordable = []
        search.plant()
        search.run()
        names = {
            "model": case.model,
            "shape": shape_of(problem),
            "look_up": look_up_of(search.backend),
        }
    return {**names, "arch": f"sm_{architecture}", **tally.for_each_node()}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="print a list of rows as JSON")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--arch", nargs="+", type=int, choices=(75, 80, 86, 89))
    parser.add_argument("--write", action="store_true", help=f"the rows to {COUNTS.name}")
    options = parser.parse_args(arguments)
    if not kernels.AVAILABLE:
        parser.error("this needs Linux, a C++ compiler, and pip install -e '.[kernels]'")
    rows = []
    for name, architecture in itertools.product(options.cases, options.arch or ARCHITECTURES):
        rows.append(count(CASES[name], architecture))
        print(*rows[-1].values(), file=sys.stderr, flush=True)  # a row can take a minute
    if options.write:
        COUNTS.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n")
    if options.json:
        print(json.dumps(rows, indent=1))
    else:
        print_table([key.replace("_", " ") for key in rows[0]], (list(r.values()) for r in rows))


if __name__ == "__main__":
    main()
