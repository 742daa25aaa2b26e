"""Optima at 10 to 12 jobs, where a wrong bound has room to show.

They come from `optimum_by_sets`, which has no bound. `python -m tests.spaces.general.test_optima`
prints them again.
"""

import itertools

import pytest

from gpu_pfsp.spaces.network.network import network_of
from tests.shops import CONSTRAINTS, random_shop, sized_times, with_copies
from tests.spaces.general.cases import solve

CASES = [
    ("makespan", "release deadline"),
    ("lateness", "release"),
    ("lateness", "windows blocking"),
    ("makespan", "setups blocking"),
    ("makespan", "no_wait release lags"),
    ("lateness", "max_waits lags precedence"),
    ("makespan", "skips setups precedence"),
    ("lateness", "skips blocking deadline"),
    ("makespan", "closed lags"),
    ("tardiness", "closed skips setups"),
    ("flowtime", "release blocking"),
    ("tardiness", "deadline precedence lags"),
]
# Jobs that differ in size under each constraint, then sums with dates, then jobs that are equal.
SIZED = [("makespan", "")] * 3 + [
    (["makespan", "lateness"][i % 2], x) for i, x in enumerate(CONSTRAINTS)
]
SIZED += [("makespan", "closed lags"), ("tardiness", "closed"), ("tardiness", "release setups")]
EQUAL = [
    ("makespan", ""),
    ("flowtime", "blocking"),
    ("lateness", "setups release"),
    ("makespan", "blocking"),
]
PLANNING = [
    ("late-jobs", "release"),
    ("late-jobs", "setups skips"),
    ("setup", "setups first_setups"),
    ("setup", "setups deadline skips"),
]
OPTIMA = [
    *(227, 99, 253, 341, 293, 84, 269, 128, 438, 1367, 1568, 309),
    *(277, 243, 312, 241, None, 176, 222, 196, 76, 175, 158, 267, 179, 259, 307, 881, 2131),
    *(181, 945, 232, 212),
    *(7, 0, 293, 193),
]


def problem_of(number):
    objective, mix = [*CASES, *SIZED, *EQUAL, *PLANNING][number]
    model, jobs = {"objective": objective, "constraints": mix.split()}, 10 + number % 3
    if number < len(CASES) or (objective, mix) in PLANNING:
        return random_shop(number, jobs, 3, 30, **model)
    if number < len(CASES) + len(SIZED):
        return random_shop(number, times=sized_times(number, jobs - number % 3 // 2, 4), **model)
    return with_copies(random_shop(number, 6, 3, 30, **model), [job % 6 for job in range(jobs)])


def optimum_by_sets(problem):
    """Of the prefixes over one set, keep those that no other beats in cost and on each machine."""
    ticks, jobs, recursion = problem.instance.ticks, problem.instance.jobs, problem.recursion
    pairs = [] if ticks.precedence is None else ticks.precedence.tolist()
    total = sum if problem.objective.is_sum else max
    level = {(frozenset(), ()): [((), None)]}
    for _ in range(jobs):
        following = {}
        for (placed, _), prefixes in level.items():
            free = set(range(jobs)) - placed - {b for a, b in pairs if a not in placed}
            for job, (scores, before) in itertools.product(free, prefixes):
                if recursion.in_time(row := recursion.append_job(before, job)):
                    term = problem.objective.value(ticks, [(job, row.end)], sum(row.setups))
                    cost = total([*scores[:1], term])
                    key = placed | {job}, () if ticks.setups is None else tuple(row.last_jobs)
                    following.setdefault(key, []).append(((cost, *row.leaves), row))
        level = {key: undominated(prefixes) for key, prefixes in following.items()}
    return min((scores[0] for prefixes in level.values() for scores, _ in prefixes), default=None)


def undominated(prefixes):
    kept = []
    for prefix in sorted(prefixes, key=lambda each: each[0]):
        if not any(all(map(int.__le__, other[0], prefix[0])) for other in kept):
            kept.append(prefix)
    return kept


@pytest.mark.parametrize("number", range(len(OPTIMA)))
def test_a_pinned_optimum_is_proved_from_every_end(number):
    problem = problem_of(number)
    rules = (
        ["auto", "forward", "backward", "min-min"] if network_of(problem).has_mirror else ["auto"]
    )
    for rule in rules:
        result = solve(problem, branching=rule, heuristic="none")
        assert (result.stop_reason, result.objective) == ("finished", OPTIMA[number])
    assert solve(problem, threads=2).objective == OPTIMA[number]


if __name__ == "__main__":
    print(
        [
            optimum_by_sets(problem_of(number))
            for number in range(len(CASES + SIZED + EQUAL + PLANNING))
        ]
    )
