"""A planner's week beside PyJobShop on CP-SAT, and what a common calendar costs a proof.

The week has 60 orders of 5 families on 6 machines, with 10% of the operations skipped, two shifts
from Monday to Friday, and due dates. The objective is the total tardiness in minutes.

PyJobShop cannot state one common order of jobs that skip machines, nor a changeover that counts
open time only. So there are three cases:

  changeovers  no skips and no shifts: both solve the same problem
  shifts       no skips and no changeovers: both solve the same problem
  whole        all of it. PyJobShop may reorder jobs between machines and change over while closed

Alone, PyJobShop may find no schedule, so it is given the orders sorted by due date and family to
start from. We start from nothing. Building its model and our one-off compilation are not charged.
"""

import argparse
import itertools
import random
from datetime import datetime, time
from statistics import median
from typing import Any

import gpu_pfsp
from bench.common import parser_for, print_table, write_json
from gpu_pfsp.formats.blocks.calendar import Shift, with_calendar
from gpu_pfsp.model.instance import Instance, replaced

CASES = {
    "changeovers": {"skips": False, "shifts": False},
    "shifts": {"skips": False, "changeovers": False},
    "whole": {},
}
_MONDAY = datetime(2027, 1, 4, 6)
_SHIFTS = [Shift(range(5), time(6), time(14)), Shift(range(5), time(14), time(22))]
_MACHINES = ("Saw", "Mill", "Drill", "Weld", "Paint", "Pack")
_FAMILIES = ("Red", "Blue", "White", "Black", "Green")


def week(
    seed: int, jobs: int = 60, *, skips: bool = True, changeovers: bool = True, shifts: bool = True
) -> Instance:
    """Sixty orders fill the five days. Switching a part off leaves the other numbers alone."""
    draw, machines = random.Random(seed), len(_MACHINES)
    times: list[list[int | None]] = [
        [draw.randint(20, 110) for _ in _MACHINES] for _ in range(jobs)
    ]
    for cell in draw.sample(range(jobs * machines), jobs * machines // 10):
        if skips and times[cell // machines].count(None) < machines - 1:
            times[cell // machines][cell % machines] = None
    families = draw.choices(_FAMILIES, k=jobs)
    tables = [
        {(a, b): draw.randint(10, 40) * (a != b) for a in _FAMILIES for b in _FAMILIES}
        for _ in _MACHINES
    ]
    setups = [[[table[a, b] for b in families] for a in families] for table in tables]
    # An order is due when the late shift of some day ends. Without shifts, days have 16 hours.
    days = [draw.randrange(max(1, jobs // 12)) for _ in range(jobs)]
    instance = Instance(
        times,
        name=f"week {seed}",
        job_names=range(40701, 40701 + jobs),
        machine_names=_MACHINES,
        due=[day * (1440 if shifts else 960) + 960 for day in days],
        setups=setups if changeovers else None,
        start_date=_MONDAY,
        time_unit="min",
        notes={"Family": families},
    )
    return with_calendar(instance, [_SHIFTS] * machines) if shifts else instance


def pyjobshop_model(instance: Instance) -> Any:
    from pyjobshop import Model

    model, ticks = Model(), instance.ticks
    closed = instance.closed or [()] * instance.machines
    machines = [model.add_machine(breaks=list(periods)) for periods in closed]
    tasks: list[dict[int, Any]] = [{} for _ in machines]
    for number, (times, due) in enumerate(
        zip(instance.times.tolist(), instance.due or (), strict=True)
    ):
        job, route = model.add_job(due_date=due), []
        for k, duration in enumerate(times):
            if duration is not None:
                route.append(model.add_task(job, allow_breaks=bool(closed[k])))
                model.add_mode(route[-1], machines[k], duration)
                tasks[k][number] = route[-1]
        for pair in itertools.pairwise(route):
            model.add_end_before_start(*pair)
    for k, machine in enumerate(machines):
        if k and ticks.skips is None:
            model.add_same_sequence(
                machines[k - 1], machine, [*tasks[k - 1].values()], [*tasks[k].values()]
            )
        for i, j in itertools.permutations(tasks[k], 2):
            if ticks.setups is not None and (setup := int(ticks.setups[k, i, j])):
                model.add_setup_time(machine, tasks[k][i], tasks[k][j], setup)
    model.set_objective(weight_total_tardiness=1)
    return model


def pyjobshop_start(instance: Instance, model: Any, order: list[int]) -> Any:
    """The earliest schedule of `order`. The model has one task and one mode for each operation."""
    from pyjobshop import ScheduledTask, Solution

    schedule = sorted(gpu_pfsp.evaluate(instance, order).schedule, key=lambda op: op.job)
    tasks = []
    for mode, op in enumerate(schedule):
        pauses = op.end - op.start - int(instance.ticks.times[op.job, op.machine])
        tasks.append(ScheduledTask(mode, [op.machine], op.start, op.end, breaks=pauses))
    return Solution(model.data(), tasks)


def compare(case: str, args: argparse.Namespace) -> dict[str, Any]:
    instance = week(args.seed, **CASES[case])
    ours = gpu_pfsp.solve(
        instance,
        objective="tardiness",
        backend="cpu",
        threads=args.threads,
        time_limit=args.seconds,
    )
    keys = list(zip(instance.due or (), instance.notes["Family"], strict=True))
    by_date = sorted(range(instance.jobs), key=keys.__getitem__)
    row = {
        "case": case,
        "by_date": gpu_pfsp.evaluate(instance, by_date, objective="tardiness").objective,
        "objective": ours.objective,
        "lower_bound": ours.lower_bound,
        "order": [job + 1 for job in ours.order or ()],
    }
    if args.peer_seconds:
        model = pyjobshop_model(instance)
        start = None if args.cold else pyjobshop_start(instance, model, by_date)
        peer = model.solve("ortools", args.peer_seconds, False, args.threads, start)
        row["peer_objective"] = round(peer.objective) if peer.best.tasks else None
        row["peer_lower_bound"] = round(peer.lower_bound)
        if ours.objective is not None and round(peer.lower_bound) > ours.objective:
            raise SystemExit(f"{case}: PyJobShop's bound is above the value of our schedule")
    return row


def calendar_cost(args: argparse.Namespace) -> list[dict[str, Any]]:
    """ta041 from scratch, with and without the shifts, in turn and with the same seeds."""
    plain = gpu_pfsp.taillard(41)
    dated = replaced(plain, start_date=_MONDAY, time_unit="min")
    instances = {"none": plain, "shifts": with_calendar(dated, [_SHIFTS] * plain.machines)}
    runs: dict[str, list[gpu_pfsp.Result]] = {name: [] for name in instances}
    for seed, name in itertools.product(range(args.repeats), instances):
        options = {"threads": args.threads, "seed": seed, "time_limit": args.seconds}
        runs[name].append(gpu_pfsp.solve(instances[name], backend="cpu", **options))
    return [
        {
            "calendar": name,
            "objective": min(result.objective or 0 for result in results),
            "proved": f"{sum(result.status == 'optimal' for result in results)}/{len(results)}",
            "seconds": round(median(result.seconds for result in results), 3),
            "nodes": round(median(result.nodes for result in results)),
        }
        for name, results in runs.items()
        if results
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--peer-seconds", type=float, default=60, help="0 leaves PyJobShop out")
    parser.add_argument("--cold", action="store_true", help="give PyJobShop no first schedule")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0, help="of the week")
    parser.add_argument("--cases", nargs="*", choices=CASES, default=[*CASES])
    parser.add_argument("--repeats", type=int, default=5, help="of each proof of ta041")
    args = parser.parse_args()

    rows, proofs = [compare(case, args) for case in args.cases], calendar_cost(args)
    keys = "case", "by_date", "objective", "lower_bound", "peer_objective", "peer_lower_bound"
    if rows:
        header = ["Case", "By due date", "gpu-pfsp", "Its bound", "PyJobShop", "Its bound"]
        print_table(header, [[row.get(key) for key in keys] for row in rows])
    if proofs:
        header = ["Calendar of ta041", "Makespan", "Proved", "Median s", "Median nodes"]
        print_table(header, [list(row.values()) for row in proofs])
    settings = {key: value for key, value in vars(args).items() if key != "out"}
    write_json(args.out, "week", {**settings, "rows": rows, "ta041": proofs})


if __name__ == "__main__":
    main()
