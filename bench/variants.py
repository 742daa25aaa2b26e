"""Flow time, blocking, no-wait, set-ups and tardiness from scratch: schedules and reported gaps.

By default each variant runs a sample across its sizes. With --peer, PyJobShop on CP-SAT gets the
same time limit and threads afterwards. Our one-off compilation is not charged.
"""

import argparse
import sys
from pathlib import Path
from statistics import mean
from typing import Any

import gpu_pfsp
from bench.common import numbers, parser_for, print_table, write_json
from bench.variants_cases import FROM_FILES, MODELS, SAMPLES, Case, load_case
from bench.variants_peer import run_peer

Row = dict[str, Any]


def run_ours(case: Case, args: argparse.Namespace) -> dict[str, Any]:
    result = gpu_pfsp.solve(
        case.instance,
        backend="cpu",
        threads=args.threads,
        time_limit=args.seconds,
        seed=args.seed,
        **MODELS[case.variant],
    )
    return {
        "proved": result.status == "optimal",
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "seconds": result.seconds,
        "nodes": result.nodes,
        "order": [job + 1 for job in result.order or ()],
    }


def measure(case: Case, args: argparse.Namespace) -> Row:
    solvers, title = {"gpu-pfsp": run_ours(case, args)}, f"{case.name} {case.variant}"
    if args.peer:
        solvers["CP-SAT"] = run_peer(case.instance, case.variant, args.seconds, args.threads)
    spans = (
        f"{name} {each['lower_bound']} to {each['objective']} in {each['seconds']:.2f} s"
        for name, each in solvers.items()
    )
    print(f"{title}: {'; '.join(spans)}; known {case.best_known}", file=sys.stderr)
    found = (case.best_known, *(each["objective"] for each in solvers.values()))
    least = min((value for value in found if value is not None), default=None)
    if least is not None and max(each["lower_bound"] for each in solvers.values()) > least:
        raise SystemExit(f"{title}: a bound is above the value of a schedule")
    return {
        "instance": case.name,
        "size": f"{case.instance.jobs}x{case.instance.machines}",
        "variant": case.variant,
        "best_known": least if case.best_known is None else case.best_known,
        "solvers": solvers,
    }


def summary(rows: list[Row], size: str, solver: str) -> list[str | None]:
    """The means leave out runs without a schedule, and distances from a best-known value of 0."""
    runs = [(row["solvers"][solver], row["best_known"]) for row in rows]
    found = [(run, known) for run, known in runs if run["objective"] is not None]
    distances = [run["objective"] / known - 1 for run, known in found if known]
    gaps = [run["objective"] and 1 - run["lower_bound"] / run["objective"] for run, _ in found]
    return [
        rows[0]["variant"],
        size,
        solver,
        f"{sum(run['objective'] <= known for run, known in found)}/{len(rows)}",
        f"{sum(run['proved'] for run, _ in runs)}/{len(rows)}",
        *(f"{mean(values):.2%}" if values else None for values in (distances, gaps)),
    ]


def summaries(rows: list[Row]) -> list[list[str | None]]:
    """The lines of one variant: each size, and then all of them."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row["size"], []).append(row)
    return [
        summary(group, size, solver)
        for size, group in (groups | {"All": rows}).items()
        for solver in group[0]["solvers"]
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--variants", nargs="+", choices=MODELS, help="default: all that can run")
    parser.add_argument(
        "--instances", type=numbers, help="Taillard's numbers, or those of the files, such as 31-40"
    )
    parser.add_argument(
        "--files", type=Path, help="the folder with SDST-PFSP, TT-PFSP and data_pfss_tt.csv"
    )
    parser.add_argument("--peer", action="store_true", help="also run PyJobShop")
    parser.add_argument("--name", default="variants", help="of the JSON file")
    args = parser.parse_args()
    variants = args.variants or [name for name in MODELS if args.files or name not in FROM_FILES]
    if not args.files and set(variants) & set(FROM_FILES):
        parser.error("set-ups and tardiness need --files")

    cases = [
        [load_case(variant, number, args.files) for number in args.instances or SAMPLES[variant]]
        for variant in variants
    ]
    groups = [[measure(case, args) for case in group] for group in cases]
    print_table(
        [
            "Variant",
            "Size",
            "Solver",
            "At best known",
            "Proved",
            "Above best known",
            "Reported gap",
        ],
        [line for rows in groups for line in summaries(rows)],
    )
    settings = {"seconds": args.seconds, "threads": args.threads, "seed": args.seed}
    write_json(args.out, args.name, {**settings, "rows": [row for rows in groups for row in rows]})


if __name__ == "__main__":
    main()
