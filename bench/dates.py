"""Taillard's instances with release dates, deadlines and due dates: proofs and gaps.

Dates are drawn from the seed, as shares of the instance's best-known plain makespan. Gaps are
shares of that too, because a lateness may be near zero.
"""

import argparse
import sys
from statistics import mean
from typing import Any

import numpy as np

import gpu_pfsp
from bench.common import numbers, parser_for, print_table, write_json
from gpu_pfsp.known.taillard import BEST_KNOWN

# The range of each field. In "mild", one job has the release date and another has the deadline.
KINDS: dict[str, dict[str, tuple[float, float]]] = {
    "mild": {"release": (0.01, 0.1), "deadline": (0.8, 1.0)},
    "releases": {"release": (0, 0.5)},
    "due": {"due": (0.3, 0.9)},
    "wide-due": {"due": (0.2, 1.1)},
    "releases-due": {"release": (0, 0.5), "due": (0.3, 0.9)},
}


def dated_instance(number: int, kind: str, seed: int) -> gpu_pfsp.Instance:
    plain, draw = gpu_pfsp.taillard(number), np.random.default_rng([seed, number])
    fields = {
        field: (draw.uniform(*shares, plain.jobs) * BEST_KNOWN[number]).astype(int).tolist()
        for field, shares in KINDS[kind].items()
    }
    if kind == "mild":
        for field, chosen in zip(fields, draw.permutation(plain.jobs), strict=False):
            fields[field] = [x if job == chosen else None for job, x in enumerate(fields[field])]
    return gpu_pfsp.Instance(plain.times, name=plain.name, **fields)


def measure(number: int, kind: str, args: argparse.Namespace) -> dict[str, Any]:
    instance = dated_instance(number, kind, args.seed)
    result = gpu_pfsp.solve(
        instance,
        objective="lateness" if "due" in KINDS[kind] else "makespan",
        backend="cpu",
        threads=args.threads,
        time_limit=args.seconds,
    )
    best, bound = result.objective, result.lower_bound
    print(f"{instance.name} {kind}: {bound} to {best} in {result.seconds:.2f} s", file=sys.stderr)
    if best is None or bound is None:
        raise SystemExit(f"{instance.name} {kind}: no schedule was found")
    return {
        "instance": instance.name,
        "kind": kind,
        "proved": result.status == "optimal",
        "seconds": result.seconds,
        "nodes": result.nodes,
        "objective": best,
        "lower_bound": bound,
        "gap": (best - bound) / BEST_KNOWN[number],
    }


def summary(name: str, rows: list[dict[str, Any]]) -> list[str | None]:
    proofs = [row["seconds"] for row in rows if row["proved"]]
    return [
        name,
        f"{len(proofs)}/{len(rows)}",
        f"{max(proofs):.2f}" if proofs else None,
        f"{mean(row['gap'] for row in rows):.2%}",
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0, help="of the dates")
    parser.add_argument("--instances", type=numbers, default="41,44,47,71,74")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=[*KINDS])
    parser.add_argument("--name", default="dates", help="of the JSON file")
    args = parser.parse_args()

    groups = {kind: [measure(n, kind, args) for n in args.instances] for kind in args.kinds}
    rows = [row for group in groups.values() for row in group]
    if dense := [row for row in rows if row["kind"] != "mild"]:
        groups["All but mild"] = dense
    print_table(
        ["Dates", "Proved", "Slowest proof, s", "Gap, of the plain makespan"],
        [summary(name, group) for name, group in groups.items()],
    )
    settings = {"seconds": args.seconds, "threads": args.threads, "seed": args.seed}
    write_json(args.out, args.name, {**settings, "rows": rows})


if __name__ == "__main__":
    main()
