"""Whether a GPU helps: the real search on eight threads, with and without a modelled card.

The times are a model, and no GPU figure: see bench/timeline.py and bench/modelled_card.py. The run
without the card measures how fast this machine's threads work. Code counts as compiled already.
"""

import argparse
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from bench.common import print_table
from bench.dates import dated_instance
from bench.generated import times_of
from bench.modelled_card import node_rate
from bench.timeline import Timeline
from gpu_pfsp import Instance, taillard, vrf
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.search.options import Options

# When the card joins, as parts of the time without it. Under `auto` that is after about a second.
_SHORT_JOINS, _LONG_JOINS = (0, 0.15, 0.5), (0, 0.12)


class Case(NamedTuple):
    model: str  # as `bench.kernel_cost` names it
    problem: Callable[[], Problem]
    cutoff: int | None = None
    joins: Sequence[float] = _SHORT_JOINS


def _first_jobs(jobs: int, instance: Instance) -> Problem:
    return Problem(Instance(instance.ticks.times[:jobs]))


def _no_wait_flow_time() -> Problem:
    """Dominance does nearly all the pruning here, so a card has little to offer."""
    return Problem(Instance(times_of("uniform", 29, 5)), OBJECTIVES["flowtime"], no_wait=True)


CASES = {
    "makespan, 20x20": Case("makespan", lambda: Problem(taillard(23))),
    "makespan, 23x20": Case("makespan", lambda: _first_jobs(23, vrf(30, 20, 1)), None, _LONG_JOINS),
    "makespan, 50x20": Case("makespan", lambda: Problem(taillard(51)), 3773, _LONG_JOINS),
    "blocking, 20x20": Case("blocking", lambda: Problem(taillard(22), blocking=True)),
    "release and deadline, 20x20": Case("releases", lambda: Problem(dated_instance(27, "mild", 0))),
    "due dates, 20x20": Case(
        "releases", lambda: Problem(dated_instance(23, "due", 0), OBJECTIVES["lateness"])
    ),
    "flow time, 20x10": Case("flowtime", lambda: Problem(taillard(13), OBJECTIVES["flowtime"])),
    "flow time, no-wait, 29x5": Case("flowtime", _no_wait_flow_time),
    "unequal orders, 30x5": Case(
        "unequal orders", lambda: Problem(Instance(times_of("mixed", 30, 5))), 1479
    ),
}


def measure(
    name: str, case: Case, threads: int, joins: Sequence[float], speed: float
) -> Iterator[dict[str, Any]]:
    problem, options = case.problem(), Options(backend="cpu", threads=threads, cutoff=case.cutoff)

    def rate_of(backend: HostBackend) -> float:
        return speed * node_rate(case.model, backend, problem.instance.machines)

    alone = Timeline(work_per_second=1).run(problem, options)
    seconds = alone.seconds / alone.work_per_second
    for part in joins:
        helped = Timeline(alone.work_per_second).run(problem, options, part * seconds, rate_of)
        if not helped.floor == helped.limit == alone.floor == alone.limit:
            raise SystemExit(f"{name}: the two searches did not prove the same value")
        yield {
            "case": name,
            "card_rate": round(helped.card_nodes / (helped.card_seconds or 1)),
            "joins_at": round(part * seconds, 3),
            "seconds_without": round(seconds, 3),
            "seconds_with": round(helped.seconds, 3),
            "nodes_without": alone.cpu_nodes,
            "card_nodes": helped.card_nodes,
        }


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="print a list of rows as JSON")
    parser.add_argument("--cases", nargs="+", default=[""], help="words that their names contain")
    parser.add_argument("--threads", type=int, default=8)
    parser.add_argument("--joins", nargs="+", type=float, help="parts of the time")
    parser.add_argument("--speed", type=float, default=1, help="a factor on the card's rate")
    args, rows = parser.parse_args(arguments), []
    for name, case in CASES.items():
        if any(word in name for word in args.cases):
            for row in measure(name, case, args.threads, args.joins or case.joins, args.speed):
                rows.append(row)
                print(*row.values(), sep=" | ", file=sys.stderr, flush=True)
    if args.json:
        return print(json.dumps(rows, indent=1))
    print_table(
        ["Case", "Card, M nodes/s", "Joins at, s", "Without, s", "With, s", "Speed"],
        (
            [
                row["case"],
                round(row["card_rate"] / 1e6),
                *(f"{row[key]:.2f}" for key in ("joins_at", "seconds_without", "seconds_with")),
                f"{row['seconds_without'] / row['seconds_with']:.2f}",
            ]
            for row in rows
        ),
    )


if __name__ == "__main__":
    main()
