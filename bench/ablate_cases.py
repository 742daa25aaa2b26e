"""The groups of problems on which `bench.ablate` runs, each with the parts that can act there."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from bench import textbook
from bench.dates import dated_instance
from bench.generated import SHOP_KINDS, SHOP_SIZES, times_of
from gpu_pfsp import Instance, taillard, vrf
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.parameters import MOST_TABLE_JOBS, Part


class Group(NamedTuple):
    problems: Callable[[], list[Problem]]
    parts: tuple[Part, ...]
    seconds: float  # for each run
    memory: int = 1 << 30


_TABLES = Part.PRUNED_COLUMNS, Part.JOHNSON_IN_NODES, Part.TABLE_CHOICE, Part.RESTARTS
_SIZED = Part.JOHNSON_AT_ROOT, Part.JOHNSON_IN_NODES, Part.LARGE_JOB_BOUND
_HEURISTICS = Part.GREEDY, Part.PLAIN_INSERTION, Part.BEAMS, Part.AIMED_BEAMS, Part.PROBES


def _taillard(numbers: Iterable[int], objective: str = "makespan", **flags: Any) -> list[Problem]:
    return [Problem(taillard(number), OBJECTIVES[objective], **flags) for number in numbers]


def _vrf(*names: tuple[int, int, int], kept: int | None = None) -> list[Problem]:
    return [Problem(Instance(vrf(*name).ticks.times[:kept])) for name in names]


def _shops(small: bool) -> list[Problem]:
    sizes = [size for size in SHOP_SIZES if (size[0] <= MOST_TABLE_JOBS) == small]
    return [Problem(Instance(times_of(kind, *size))) for kind in SHOP_KINDS for size in sizes]


def _dated(kind: str, numbers: Iterable[int]) -> list[Problem]:
    objective = OBJECTIVES["lateness" if "due" in kind else "makespan"]
    return [Problem(dated_instance(number, kind, 0), objective) for number in numbers]


def _textbook(*words: str) -> list[Problem]:
    return [
        textbook.problem_of(name, 0) for name in textbook.CASES if any(w in name for w in words)
    ]


def _with_shifts(numbers: Iterable[int]) -> list[Problem]:
    nights = [[1440 * day + 960, 1440 * (day + 1)] for day in range(10)]
    shops = (taillard(number).ticks.times for number in numbers)
    return [Problem(Instance(times, closed=[nights] * times.shape[1])) for times in shops]


GROUPS = {
    "20 to 22 jobs": Group(
        lambda: (
            _taillard([17, 21, 23, 25, 27, 28])
            + _vrf((20, 20, 1), (20, 20, 6), (20, 20, 9))
            + _vrf((30, 15, 5), (30, 15, 7), (30, 20, 3), kept=21)
        ),
        (*_TABLES, Part.BYTE_BOUNDS, Part.TIME_SHARING),
        6,
    ),
    "30 to 100 jobs": Group(
        lambda: (
            _taillard([42, 43, 50, 84])
            + _vrf((30, 10, 1), (30, 10, 4), (30, 10, 7), (30, 10, 9), (40, 10, 2), (40, 10, 6))
            + _vrf((30, 15, 4), (30, 15, 9), kept=26)
        ),
        (
            Part.JOHNSON_IN_NODES,
            Part.BYTE_BOUNDS,
            Part.SLACK_RULE,
            Part.PLAIN_SPACE,
            Part.TIME_SHARING,
        ),
        4,
    ),
    "20 jobs in 80 MB": Group(lambda: _taillard([21, 22, 25]), (Part.COLUMNS,), 4, 80 << 20),
    "200 to 500 jobs": Group(
        lambda: _taillard([103, 104, 106, 108, 109, 112, 115, 118]),
        (Part.AIMED_BEAMS, Part.PLAIN_INSERTION),
        3,
    ),
    "open": Group(
        lambda: _taillard([51, 57, 81, 87, 102]) + _vrf((40, 20, 1), (60, 15, 2)),
        (*_HEURISTICS, Part.TIME_SHARING),
        2,
    ),
    "long lines": Group(
        lambda: _vrf((100, 40, 1), (100, 60, 2), (200, 60, 3), (400, 40, 4)),
        (Part.GREEDY, Part.PLAIN_INSERTION, Part.BEAMS, Part.STAGED_BEAMS),
        2,
    ),
    "small shops": Group(lambda: _shops(small=True), (Part.PRUNED_COLUMNS, *_SIZED), 2),
    "large shops": Group(
        lambda: _shops(small=False),
        (Part.GREEDY, Part.BEAMS, Part.PROBES, Part.SPLIT_START, *_SIZED),
        1,
    ),
    "blocking, 20 jobs": Group(
        lambda: _taillard([2, 6, 13, 17, 22, 28], blocking=True),
        (Part.PRUNED_COLUMNS, Part.NEIGHBOUR_PRICES),
        4,
    ),
    "flow time, 20 jobs": Group(
        lambda: _taillard([1, 4, 7, 13], "flowtime"), (Part.DOMINANCE, Part.RELAXATIONS), 3
    ),
    "flow time": Group(
        lambda: _taillard([32, 54, 76], "flowtime"), (Part.FLOW_BOUND, Part.BEAMS), 2
    ),
    "blocking": Group(
        lambda: _taillard([32, 54, 76], blocking=True), (Part.DELAY_BOUND, Part.BEAMS), 2
    ),
    "no-wait": Group(
        lambda: _taillard([54, 76, 98, 112], no_wait=True), (Part.TOURS, Part.TOUR_BOUND), 2
    ),
    "no-wait, flow time": Group(
        lambda: _taillard([3, 54, 76], "flowtime", no_wait=True),
        (Part.TOURS, Part.NEIGHBOUR_PRICES),
        2,
    ),
    "3 types": Group(lambda: _textbook("3 types"), (Part.EQUAL_JOBS,), 1),
    "uneven shifts": Group(
        lambda: _textbook("shifts and", "different shifts"),
        (Part.CALENDAR_BOUND, Part.RELAXED_CLOCK),
        1,
    ),
    "sums with dates": Group(
        lambda: _textbook("tardiness", "flow time, releases"), (Part.PRICE_BOUND,), 2
    ),
    "late jobs, set-up time": Group(
        lambda: _textbook("late jobs", "set-up time"), (Part.EXTRA_BOUNDS,), 1
    ),
    "dates": Group(
        lambda: _dated("wide-due", [41, 47, 71]) + _dated("releases-due", [41, 44]),
        (Part.SUBPROBLEM_PROBES,),
        2,
    ),
    "shifts": Group(lambda: _with_shifts([1, 12, 31, 41]), (Part.OPEN_CLOCK,), 2),
}
