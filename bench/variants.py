"""No-wait, blocking, flow time and set-ups from scratch, beside PyJobShop on CP-SAT.

Both get the same time limit and threads, one after the other. Building PyJobShop's model and our
one-off compilation are not charged.
"""

import argparse
import itertools
import sys
from pathlib import Path
from statistics import mean
from typing import Any

import gpu_pfsp
from bench.common import numbers, parser_for, print_table, write_json
from bench.variants_known import KNOWN_VARIANTS

MODELS: dict[str, dict[str, Any]] = {
    "no-wait": {"no_wait": True},
    "blocking": {"blocking": True},
    "flowtime": {"objective": "flowtime"},
    "setups": {},
}
Outcome = dict[str, Any]


def run_ours(instance: gpu_pfsp.Instance, variant: str, args: argparse.Namespace) -> Outcome:
    found: list[float] = []
    result = gpu_pfsp.solve(
        instance,
        backend="cpu",
        threads=args.threads,
        time_limit=args.seconds,
        seed=args.seed,
        callback=lambda progress: found.append(progress.seconds),
        **MODELS[variant],
    )
    return {
        "proved": result.status == "optimal",
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "seconds": result.seconds,
        "found_after": max(found, default=None),
        "nodes": result.nodes,
        "order": [job + 1 for job in result.order or ()],
    }


def pyjobshop_model(instance: gpu_pfsp.Instance, variant: str) -> Any:
    """Without buffers no job can overtake, so the costly same-sequence constraint is left out."""
    from pyjobshop import Model

    model, ticks, buffers = Model(), instance.ticks, variant not in ("no-wait", "blocking")
    machines, tasks = [model.add_machine() for _ in range(instance.machines)], []
    for times in ticks.times.tolist():
        job, route = model.add_job(), []
        for machine, time in zip(machines, times, strict=True):
            may_block = variant == "blocking" and machine is not machines[-1]
            route.append(model.add_task(job, allow_idle=may_block))
            model.add_mode(route[-1], machine, time)
        for pair in itertools.pairwise(route):
            (model.add_end_before_start if buffers else model.add_end_at_start)(*pair)
        tasks.append(route)
    for k in range(instance.machines - 1 if buffers else 0):
        here, there = ([route[each] for route in tasks] for each in (k, k + 1))
        model.add_same_sequence(machines[k], machines[k + 1], here, there)
    if ticks.setups is not None:
        for k, machine in enumerate(machines):
            for i, j in itertools.permutations(range(instance.jobs), 2):
                model.add_setup_time(machine, tasks[i][k], tasks[j][k], int(ticks.setups[k, i, j]))
    flowtime = variant == "flowtime"
    model.set_objective(weight_makespan=int(not flowtime), weight_total_flow_time=int(flowtime))
    return model


def run_peer(instance: gpu_pfsp.Instance, variant: str, args: argparse.Namespace) -> Outcome:
    model = pyjobshop_model(instance, variant)
    result = model.solve("ortools", args.seconds, display=False, num_workers=args.threads)
    return {
        "proved": result.status.value == "Optimal",
        "objective": round(result.objective) if result.best.tasks else None,
        "lower_bound": round(result.lower_bound),
        "seconds": result.runtime,
    }


def measure(
    instance: gpu_pfsp.Instance, variant: str, known: int | None, args: argparse.Namespace
) -> dict[str, Any]:
    solvers = {"gpu-pfsp": run_ours(instance, variant, args)}
    if not args.alone:
        solvers["CP-SAT"] = run_peer(instance, variant, args)
    spans = (
        f"{name} {each['lower_bound']} to {each['objective']} in {each['seconds']:.2f} s"
        for name, each in solvers.items()
    )
    print(f"{instance.name} {variant}: {'; '.join(spans)}; known {known}", file=sys.stderr)
    values = [value for value in (known, *(s["objective"] for s in solvers.values())) if value]
    if values and max(each["lower_bound"] for each in solvers.values()) > min(values):
        raise SystemExit(f"{instance.name} {variant}: a bound is above the value of a schedule")
    return {
        "instance": instance.name,
        "size": f"{instance.jobs}x{instance.machines}",
        "variant": variant,
        "best_known": known or min(values, default=None),
        "solvers": solvers,
    }


def summary(rows: list[dict[str, Any]], solver: str) -> list[str | None]:
    """The means leave out the instances on which the solver found no schedule."""
    runs = [(row["solvers"][solver], row["best_known"]) for row in rows]
    found = [(run, known) for run, known in runs if run["objective"]]
    proofs = [run["seconds"] for run, _ in runs if run["proved"]]
    distances = [run["objective"] / known - 1 for run, known in found]
    gaps = [1 - run["lower_bound"] / run["objective"] for run, _ in found]
    return [
        rows[0]["variant"],
        rows[0]["size"],
        solver,
        f"{sum(distance <= 0 for distance in distances)}/{len(rows)}",
        f"{len(proofs)}/{len(rows)}",
        f"{max(proofs):.2f}" if proofs else None,
        *(f"{mean(values):.2%}" if values else None for values in (distances, gaps)),
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--instances", type=numbers, default="1-30")
    parser.add_argument("--variants", nargs="*", choices=KNOWN_VARIANTS, default=[*KNOWN_VARIANTS])
    parser.add_argument("--setups", nargs="*", type=Path, default=[], help="files with set-ups")
    parser.add_argument("--alone", action="store_true", help="do not run PyJobShop")
    parser.add_argument("--name", default="variants", help="of the JSON file")
    args = parser.parse_args()

    rows = [
        measure(gpu_pfsp.taillard(number), variant, KNOWN_VARIANTS[variant].get(number), args)
        for variant in args.variants
        for number in args.instances
    ]
    rows += [measure(gpu_pfsp.read(path), "setups", None, args) for path in args.setups]
    groups = itertools.groupby(rows, lambda row: (row["variant"], row["size"]))
    print_table(
        [
            "Variant",
            "Size",
            "Solver",
            "At best known",
            "Proved",
            "Longest proof, s",
            "Above best known",
            "Gap",
        ],
        [
            summary(group, solver)
            for group in (list(members) for _, members in groups)
            for solver in group[0]["solvers"]
        ],
    )
    settings = {"seconds": args.seconds, "threads": args.threads, "seed": args.seed}
    write_json(args.out, args.name, {**settings, "rows": rows})


if __name__ == "__main__":
    main()
