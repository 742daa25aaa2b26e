"""Taillard's instances from scratch under a time limit: proofs, schedules and bounds.

With --pbb, the peer gets the same limit and threads, with its min-min rule and NEH.
"""

import argparse
import itertools
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

import gpu_pfsp
from bench.common import numbers, parser_for, print_table, write_json
from bench.makespan import makespan_row
from bench.peer import run_pbb
from gpu_pfsp.known.taillard import BEST_KNOWN


def measure(number: int, args: argparse.Namespace) -> dict[str, Any]:
    instance, known = gpu_pfsp.taillard(number), BEST_KNOWN[number]
    jobs = np.arange(instance.jobs)
    if args.shuffle is not None:
        np.random.default_rng([args.shuffle, number]).shuffle(jobs)
    times = instance.ticks.times[jobs]
    result = gpu_pfsp.solve(times, backend="cpu", threads=args.threads, time_limit=args.seconds)
    root = gpu_pfsp.solve(times, backend="cpu", threads=1, heuristic="none", node_limit=1)
    row = makespan_row(instance, result, known)
    best = row["objective"]
    row |= {
        "root_gap": 1 - (root.lower_bound or 0) / best,
        "order": (jobs[list(result.order or ())] + 1).tolist(),
    }
    if args.pbb:
        row["pbb"] = bool(run_pbb(args.pbb, number, None, args.threads, "min-min", args.seconds))
    if best < known:
        print(f"{instance.name}: {best} beats the best known value {known}: {row['order']}")
    return row


def summary(name: str, rows: list[dict[str, Any]]) -> list[str | None]:
    proofs = [row["seconds"] for row in rows if row["proved"]]
    return [
        name,
        f"{len(proofs)}/{len(rows)}",
        f"{max(proofs):.2f}" if proofs else None,
        *(f"{mean(row[key] for row in rows):.2%}" for key in ("distance", "gap", "root_gap")),
        f"{sum(row['pbb'] for row in rows)}/{len(rows)}" if "pbb" in rows[0] else None,
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--instances", type=numbers, default="1-120")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--shuffle", type=int, metavar="SEED", help="renumber the jobs at random")
    either.add_argument("--pbb", type=Path, help="the path of pbb's multicore binary, bb")
    args = parser.parse_args()
    rows = [measure(number, args) for number in args.instances]
    sizes = itertools.groupby(rows, key=lambda row: row["size"])
    print_table(
        ["Size", "Proved", "Slowest proof, s", "Above best known", "Gap", "Root gap", "pbb proved"],
        [*(summary(size, list(group)) for size, group in sizes), summary("All", rows)],
    )
    settings = {"seconds": args.seconds, "threads": args.threads, "shuffle": args.shuffle}
    name = f"taillard-{args.seconds:g}s" + ("" if args.shuffle is None else "-shuffled")
    write_json(args.out, name, {**settings, "instances": rows})


if __name__ == "__main__":
    main()
