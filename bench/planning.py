"""What ties, a second objective and a rush order do to the plan of a generated week."""

import random
from collections.abc import Sequence
from typing import Any

from bench.common import numbers, parser_for, print_table
from gpu_pfsp import Instance, Result, evaluate, solve

_MACHINES = ("Print", "Dry", "Cut", "Fold", "Pack")
_DAY, _OPEN = 1440, 960  # minutes. The shop works two shifts, from Monday to Friday
_CLOSED = [(day * _DAY + _OPEN * (day % 7 < 5), (day + 1) * _DAY) for day in range(70)]


def week(seed: int, jobs: int, slack: bool, rush: bool = False) -> Instance:
    """Orders of four papers that fill about a week. A rush order is due on Tuesday evening."""
    draw, size = random.Random(seed), 2800 / jobs
    sizes = [size * draw.lognormvariate(-0.2, 0.6) for _ in range(jobs)] + [size / 2]
    times = [[max(1, round(each * draw.uniform(0.5, 1.3))) for _ in _MACHINES] for each in sizes]
    papers = [draw.choice(["Matt", "Gloss", "Kraft", "Silk"]) for _ in sizes]
    days = [draw.choice([3, 4, 4, 7, 8, 9] if slack else [0, 0, 1, 1, 1, 2]) for _ in range(jobs)]
    count = jobs + rush
    change = [[int(a != b) for b in papers[:count]] for a in papers[:count]]
    minutes = (round(0.6 * size), 0, round(0.2 * size), 0, 0)
    return Instance(
        times[:count],
        job_names=[f"O-{1001 + job}" for job in range(jobs)] + ["Rush"] * rush,
        machine_names=_MACHINES,
        due=[day * _DAY + _OPEN for day in (*days, 1)][:count],
        setups=[[[time * each for each in row] for row in change] for time in minutes],
        closed=[_CLOSED] * len(_MACHINES),
        start_date="2027-01-04 06:00",
        time_unit="min",
        notes={"Family": papers[:count]},
    )


def _value(shop: Instance, result: Result, objective: str) -> float:
    return evaluate(shop, result.order or (), objective=objective).objective or 0


def _worked(makespan: float) -> float:
    """Open minutes, so that a weekend neither hides a loss nor makes one."""
    return makespan - sum(min(end, makespan) - begin for begin, end in _CLOSED if begin < makespan)


def measure(seed: int, jobs: int, **options: Any) -> list[object]:
    slack, tight = week(seed, jobs, slack=True), week(seed, jobs, slack=False)
    alone = solve(slack, objective="tardiness", **options)
    kept = Instance.from_dict(slack.to_dict() | {"deadline": slack.due})
    best = solve(kept, start=alone, **options).objective or 0
    repeating: dict[str, Any] = options | {
        "threads": 1
    }  # Two runs on two threads differ by chance.
    one, two = (solve(tight, objective=x, **repeating) for x in ("tardiness", "tardiness,setup"))
    again = {"objective": "tardiness", "now": "2027-01-05 10:00", **options}
    rushed = [
        solve(week(seed, jobs, is_slack, rush=True), replan=old, **again)
        for is_slack, old in ((True, alone), (False, one))
    ]
    return [
        f"{jobs} orders, seed {seed}",
        f"{_worked(_value(slack, alone, 'makespan')) / _worked(best):.3f}",
        f"{alone.seconds:.1f}",
        f"{(two.objective or 0) / (one.objective or 1):.3f}",
        f"{_value(tight, two, 'setup') / _value(tight, one, 'setup'):.2f}",
        *(len(each.moved or ()) for each in rushed),
    ]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--jobs", type=numbers, default=[36, 70, 200])
    parser.add_argument("--seeds", type=numbers, default=[0, 1])
    parser.add_argument("--seconds", type=float, default=5)
    args = parser.parse_args(arguments)
    options = {"time_limit": args.seconds, "threads": 2, "backend": "cpu"}
    print_table(
        [
            *(
                "Week",
                "Slack: makespan over best",
                "Seconds",
                "Tight: tardiness with setup over alone",
            ),
            *("Set-up time over alone", "Moved, slack", "Moved, tight"),
        ],
        (measure(seed, jobs, **options) for jobs in args.jobs for seed in args.seeds),
    )


if __name__ == "__main__":
    main()
