"""What a node costs on a GPU, counted in the kernels' machine code: `python -m bench.kernel_cost`.

A real `solve` runs on a small card, which the interpreter in tests/interpreter plays. Every kernel
and every copy after the self-check is counted. It needs no GPU, and it measures no time.
"""

import argparse
import itertools
import json
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import gpu_pfsp
from bench.best_known import BEST_KNOWN
from bench.common import print_table
from gpu_pfsp.gpu import device
from gpu_pfsp.gpu.budget import Budget
from gpu_pfsp.gpu.stacks import DeviceStacks
from gpu_pfsp.search.run import device_walk, devices
from gpu_pfsp.search.run.device_walk import DeviceWalk
from gpu_pfsp.search.tree.shared import TreeWalk
from tests.emulator.machine import Machine
from tests.emulator.stand_in import cupy_for
from tests.interpreter import kernels

ARCHITECTURES = (89, 75)
# For each warp in a launch. A card of 2,048 warps that does 1,000 M nodes/s has this in 20 ms.
_LAUNCH_NODES = 10_000


class Case(NamedTuple):
    """A proof that nothing beats the cutoff, or its first nodes."""

    model: str
    instance: Callable[[], gpu_pfsp.Instance]
    cutoff: int
    nodes: int | None
    multiprocessors: int = 1  # of eight warps each
    objective: str = "makespan"


def _with_releases() -> gpu_pfsp.Instance:
    release = np.random.default_rng(21).integers(0, BEST_KNOWN[21] // 2, 20)
    return gpu_pfsp.Instance(gpu_pfsp.taillard(21).ticks.times, release=release)


CASES = {
    "20x20": Case("makespan", lambda: gpu_pfsp.taillard(30), BEST_KNOWN[30], None, 2),
    "50x20": Case("makespan", lambda: gpu_pfsp.taillard(51), BEST_KNOWN[51], 400_000),
    "200x20": Case("makespan", lambda: gpu_pfsp.taillard(101), BEST_KNOWN[101], 40_000),
    "releases": Case("releases", _with_releases, 2573, 15_000),
    "flowtime": Case("flowtime", lambda: gpu_pfsp.taillard(21), 33623, 15_000, 1, "flowtime"),
}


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


def count(case: Case, architecture: int) -> dict[str, Any]:
    """The CPU thread stands aside, and the budget and the saves do not follow the clock."""
    tally, instance = _Tally(architecture, case.multiprocessors), case.instance()
    join, launch, step = DeviceWalk.__init__, DeviceStacks.launch, TreeWalk.step
    budget = Budget()

    def joining(walk: DeviceWalk, *arguments: Any) -> None:
        join(walk, *arguments)
        budget.steps = _LAUNCH_NODES // walk.stacks.program.mapped.step_nodes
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

    with (
        mock.patch.multiple(device_walk, Budget=lambda: budget, _SAVE_SECONDS=np.inf),
        mock.patch.object(budget, "fit"),
        mock.patch.object(DeviceWalk, "__init__", joining),
        mock.patch.object(DeviceStacks, "launch", launching),
        mock.patch.object(TreeWalk, "step", stepping),
        mock.patch.object(device, "load_cupy", return_value=cupy_for(tally.machine)),
        mock.patch.object(devices, "check_installation"),
    ):
        gpu_pfsp.solve(
            instance,
            objective=case.objective,
            cutoff=case.cutoff,
            node_limit=case.nodes,
            backend="gpu",
            threads=1,
            heuristic="none",
            bound="machine",
        )
    names = {"model": case.model, "shape": f"{instance.jobs}x{instance.machines}"}
    return {**names, "arch": f"sm_{architecture}", **tally.for_each_node()}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="print a list of rows as JSON")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--arch", nargs="+", type=int, choices=(75, 80, 86, 89))
    options = parser.parse_args(arguments)
    if not kernels.AVAILABLE:
        parser.error("this needs Linux, a C++ compiler, and pip install -e '.[kernels]'")
    rows = []
    for name, architecture in itertools.product(options.cases, options.arch or ARCHITECTURES):
        rows.append(count(CASES[name], architecture))
        print(*rows[-1].values(), file=sys.stderr, flush=True)  # a row can take a minute
    if options.json:
        print(json.dumps(rows, indent=1))
    else:
        print_table([key.replace("_", " ") for key in rows[0]], (list(r.values()) for r in rows))


if __name__ == "__main__":
    main()
