"""What each part of the search earns: every problem is solved with all parts, and without one.

A row compares the runs without the part to the whole search's, on one group of problems:

    Time       the geometric mean of the ratios, where either has a proof. The other has the limit
    Schedule   the mean loss in the best value found
    Bound      the mean loss in the lower bound

The row "nothing" runs the whole search with another seed, and so shows the noise.
"""

import contextlib
import dataclasses
import sys
from statistics import geometric_mean, mean
from typing import Any, NamedTuple

from bench.ablate_cases import GROUPS, Group
from bench.common import parser_for, print_table, write_json
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import Part
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.search import Search

_SHORTEST = 0.02  # seconds. Shorter times are mostly noise, and count as this


class Run(NamedTuple):
    proved: bool
    seconds: float
    best: int
    bound: int


def run(problem: Problem, options: Options) -> Run:
    """All compilation comes first, that of the subset tables too."""
    with contextlib.closing(Search(problem, options)) as search:
        for table in search.strategy.tables.affordable:
            table.compile()
        search.plant()
        search.run()
        incumbent = search.incumbent
        if incumbent.best is None:
            raise SystemExit("no schedule was found in the time")
        return Run(incumbent.proved, search.seconds, incumbent.best[0], incumbent.lower_bound)


def measure(group: Group, parts: list[Part], threads: int, factor: float) -> dict[str, list[Run]]:
    """The runs of each setting. They take turns, so that a slow minute costs them all alike."""
    settings: dict[str, dict[str, Any]] = {"whole": {}, "nothing": {"seed": 1}}
    settings |= {part: {"without": frozenset([part])} for part in parts}
    shared = Options(
        backend="cpu", threads=threads, time_limit=group.seconds * factor, memory=group.memory
    )
    runs: dict[str, list[Run]] = {name: [] for name in settings}
    for problem in group.problems():
        for name, own in settings.items():
            runs[name].append(run(problem, dataclasses.replace(shared, **own)))
        latest = [each[-1] for each in runs.values()]
        if max(each.bound for each in latest) > min(each.best for each in latest):
            raise SystemExit("a bound is above the value of a schedule")
    return runs


def losses(whole: list[Run], lacking: list[Run]) -> list[str | None]:
    pairs = list(zip(whole, lacking, strict=True))
    ratios = [
        max(b.seconds, _SHORTEST) / max(a.seconds, _SHORTEST)
        for a, b in pairs
        if a.proved or b.proved
    ]
    return [
        f"{sum(b.proved for b in lacking)} for {sum(a.proved for a in whole)} of {len(pairs)}",
        f"{geometric_mean(ratios):.2f}" if ratios else None,
        f"{mean((b.best - a.best) / max(abs(a.best), 1) for a, b in pairs):.2%}",
        f"{mean((a.bound - b.bound) / max(abs(a.best), 1) for a, b in pairs):.2%}",
    ]


def main(arguments: list[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--parts", nargs="+", type=Part, choices=list(Part), default=list(Part))
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--factor", type=float, default=1, help="on each group's time limit")
    args, results, rows = parser.parse_args(arguments), {}, []
    for name in args.groups:
        if parts := [part for part in GROUPS[name].parts if part in args.parts]:
            runs = measure(GROUPS[name], parts, args.threads, args.factor)
            results[name] = {key: [each._asdict() for each in own] for key, own in runs.items()}
            whole = runs.pop("whole")
            for part, own in runs.items():
                rows.append([name, part, *losses(whole, own)])
                print(*rows[-1], sep=" | ", file=sys.stderr)
    print_table(["Group", "Without", "Proved", "Time", "Schedule", "Bound"], rows)
    write_json(args.out, "ablate", {"threads": args.threads, "groups": results})


if __name__ == "__main__":
    main()
