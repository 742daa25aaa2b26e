"""Fit the constants of the beams' guides, by CMA-ES on generated instances.

A guide's score is the mean, over instances, of the cost that one narrow pass reaches, relative to
the cost that it reaches with the constants in use. Each generation draws new instances. The fitted
constants are then scored on instances that the fit never saw, with passes as wide as a real
search soon has, since what helps a narrow pass may harm a wide one. --write saves them if they
gain on average and lose on no kind of times.
"""

import json
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import mean
from typing import Any, NamedTuple

import numpy as np

from bench.common import parser_for, print_table, write_json
from bench.generated import KINDS, SHOP_KINDS, times_of
from gpu_pfsp import Instance
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.parameters import SLICE, Part
from gpu_pfsp.search.heuristics.beam import Beam
from gpu_pfsp.search.heuristics.greedy import IteratedGreedy
from gpu_pfsp.spaces.choice import space_for
from gpu_pfsp.spaces.heuristics.beam_guides.fitted import FILE, FITTED

_SIZES = [(50, 5), (50, 10), (50, 20), (100, 10), (100, 20), (100, 40), (150, 15)]
_LONG_LINES = [(50, 30), (50, 60), (100, 40), (100, 60), (200, 40)]
_KINDS = {"plain": ["uniform"], "staged": ["uniform"], "sized": list(SHOP_KINDS)}  # else all
_FIRST_SEED = 1000  # The benchmarks use lower ones.
_WIDER = 32  # than in the fit, are the passes that judge it
_TOLERANCE = 0.0005  # the most that a saved guide may lose on any kind of times
_LEAST_STEP = 0.3  # A constant moves in units of its own size, but at least of this.


class Training(NamedTuple):
    guide: str
    kinds: Sequence[str]
    width: int


def problem_for(training: Training, number: int) -> Problem:
    """A problem whose space uses this guide. The numbers go through every size and kind."""
    name, kinds, rng = training.guide, training.kinds, np.random.default_rng(number)
    sizes = _LONG_LINES if name == "staged" else _SIZES
    jobs, machines = sizes[number % len(sizes)]
    times = np.array(times_of(kinds[number % len(kinds)], jobs, machines, _FIRST_SEED + number))
    length, fields = int(times.mean() * (jobs + machines)), dict[str, Any]()
    if name == "dated":
        fields["release"] = rng.integers(0, length // 2, jobs)
    if name == "tardiness":
        fields["due"] = rng.integers(length // 5, length * 4 // 5, jobs)
    if name == "setups":
        fields["setups"] = rng.integers(1, rng.choice([10, 50, 100]), (machines, jobs, jobs))
    objective = {"flow_time": "flowtime", "tardiness": "tardiness"}.get(name, "makespan")
    return Problem(Instance(times, **fields), OBJECTIVES[objective], blocking=name == "blocking")


class Trial:
    """One instance, on which passes with different constants draw the same random numbers."""

    def __init__(self, training: Training, number: int) -> None:
        without = frozenset([] if training.guide == "staged" else [Part.STAGED_BEAMS])
        self._space = space = space_for(problem_for(training, number), "auto", without=without)
        self._training, self._number = training, number
        self._beam = Beam(space, 8 * training.width)
        incumbent = Incumbent(0, space.scale.objective(space.max_cost + 1))
        greedy = IteratedGreedy(space, incumbent, number)
        while not greedy.opened:  # A sum's guide starts from a schedule.
            greedy.step(SLICE // 16)
        self._order = np.array(incumbent.best[1]) if incumbent.best else None

    def cost(self, guide: Any) -> int:
        space, beam = self._space, self._beam
        space.guides = FITTED._replace(**{self._training.guide: guide})
        weights = space.guide_weights(np.random.default_rng(self._number), self._order)
        beam.begin(self._training.width, weights)
        while beam.leaves is None:
            beam.advance(space.max_cost + 1, SLICE)
        return int(beam.layout.bounds(beam.leaves).min(initial=space.max_cost))


def scores(training: Training, guides: list[Any], numbers: range, threads: int) -> list[float]:
    """For each guide, its mean cost over that of the constants in use."""

    def ratios(number: int) -> list[float]:
        trial = Trial(training, number)
        current = max(trial.cost(getattr(FITTED, training.guide)), 1)
        return [trial.cost(guide) / current for guide in guides]

    with ThreadPoolExecutor(threads) as pool:
        return [mean(own) for own in zip(*pool.map(ratios, numbers), strict=True)]


def fit(training: Training, generations: int, each: int, threads: int, step: float) -> Any:
    import cma

    start = getattr(FITTED, training.guide)
    units = np.maximum(np.abs(start), _LEAST_STEP)

    def guide_at(point: np.ndarray) -> Any:
        return type(start)(*(float(f"{value:.3g}") for value in start + point * units))

    strategy = cma.CMAEvolutionStrategy(np.zeros(len(start)), step, {"seed": 1, "verbose": -9})
    for generation in range(generations):
        points, numbers = strategy.ask(), range(generation * each, (generation + 1) * each)
        found = scores(training, [guide_at(point) for point in points], numbers, threads)
        strategy.tell(points, found)
        print(f"{training.guide} {generation}: {np.median(found):.4f}", file=sys.stderr)
    return guide_at(strategy.mean)


def main(arguments: list[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--guides", nargs="+", choices=FITTED._fields, default=FITTED._fields)
    parser.add_argument(
        "--kinds", nargs="+", choices=KINDS, help="default: those that use the guide"
    )
    parser.add_argument("--generations", type=int, default=60)
    parser.add_argument("--instances", type=int, default=14, help="in each generation")
    parser.add_argument("--width", type=int, default=16, help="of a pass")
    parser.add_argument("--step", type=float, default=0.2, help="the first, over a constant's size")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--write", action="store_true", help=f"save gains in {FILE.name}")
    args, rows, fitted = parser.parse_args(arguments), [], {}
    saved, seen = json.loads(FILE.read_text(encoding="utf-8")), args.generations * args.instances
    for name in args.guides:
        training = Training(name, args.kinds or _KINDS.get(name, list(KINDS)), args.width)
        guide = fit(training, args.generations, args.instances, args.threads, args.step)
        unseen = range(seen, seen + 4 * args.instances)
        wide = training._replace(width=_WIDER * args.width)
        by_kind = {
            kind: scores(wide._replace(kinds=[kind]), [guide], unseen, args.threads)[0]
            for kind in training.kinds
        }
        fitted[name] = guide._asdict()
        rows += [[name, kind, f"{score - 1:+.3%}"] for kind, score in by_kind.items()]
        if args.write and mean(by_kind.values()) < 1 and max(by_kind.values()) < 1 + _TOLERANCE:
            saved[name] = fitted[name]
            FILE.write_text(json.dumps(saved, indent=1) + "\n", encoding="utf-8")
    print_table(["Guide", "Times", "Cost on unseen instances"], rows)
    write_json(args.out, "fit_guides", {"guides": fitted})


if __name__ == "__main__":
    main()
