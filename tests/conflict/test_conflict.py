"""The limits that an infeasible shop is said to have in conflict."""

import dataclasses
import itertools
import json
import random
import signal
from pathlib import Path

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp import InputError, Instance
from gpu_pfsp.conflict import narrowing
from gpu_pfsp.conflict.narrowing import narrowed
from gpu_pfsp.conflict.trials import Trials
from gpu_pfsp.model.instance import replaced
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.report.summary import result_facts
from gpu_pfsp.search.options import Options
from tests.oracles import MAINTENANCE
from tests.shops import random_shop
from tests.spaces.general.cases import HIGH, solve

SHEETS = Path(__file__).parents[1] / "formats" / "pitfalls"
PAIR = Instance([[4, 5], [1, 1], [5, 4]], deadline=[10, 30, 11])
MIXED = Instance(
    [[4, 1], [2, 1], [3, 1]],
    deadline=[None, None, 8],
    windows=[[[None, 6], [None, 20]], [[None, None]] * 2, [[None, None]] * 2],
    precedence=[[1, 2]],
    time_unit="h",
)


@pytest.fixture(autouse=True)
def _time_enough(monkeypatch):
    monkeypatch.setattr(narrowing, "BUDGET", 600)


def line(shop, **options):
    return dict(result_facts(gpu_pfsp.solve(shop, backend="cpu", **options)))["Conflict"]


def broken_sets(problem, limits):
    """For each order, those of these limits that it breaks."""
    for order in itertools.permutations(range(problem.instance.jobs)):
        rows = {row.job: row for row in problem.recursion.rows(order)}

        def broken(limit, order=order, rows=rows):
            if limit.constraint == "precedence":
                return order.index(limit.job) < order.index(limit.predecessor)
            row = rows[limit.job]
            return limit.limit < (row.end if limit.machine is None else row.ends[limit.machine])

        yield frozenset(filter(broken, limits))


def tight_shop(seed, high):
    """Each job can meet its limits by going first, so that most conflicts have several."""
    rule = MAINTENANCE if seed % 10 == 9 else None
    problem = random_shop(seed, jobs=4 + seed % 2, high=high, rule=rule)
    shop, draw = problem.instance, random.Random(seed)
    rows = [problem.recursion.append_job(None, job) for job in range(shop.jobs)]

    def limit(end, chance):
        return end + draw.randint(0, 3 * high) if draw.random() < chance else None

    opens = shop.windows or [[(None, None)] * shop.machines] * shop.jobs
    windows = [[[opens[r.job][k][0], limit(e, 0.15)] for k, e in enumerate(r.ends)] for r in rows]
    shop = replaced(shop, deadline=[limit(row.end, 0.6) for row in rows], windows=windows)
    return dataclasses.replace(problem, instance=shop)


@pytest.mark.parametrize(("lane", "count"), [(2, 100), (4, 20), (8, 20)])
def test_a_conflict_is_infeasible_and_needs_each_of_its_limits(lane, count):
    kinds, sizes = set(), set()
    for seed in range(count):
        problem = (
            tight_shop(seed, HIGH[lane]) if seed % 4 else random_shop(seed, 4, high=HIGH[lane])
        )
        result = solve(problem, heuristic="none")
        assert bool(result.conflict) == (result.status == "infeasible"), seed
        if result.conflict:
            broken = set(broken_sets(problem, result.conflict))
            assert frozenset() not in broken, seed
            assert all({limit} in broken for limit in result.conflict), seed
        kinds.update(limit.constraint for limit in result.conflict)
        sizes.add(len(result.conflict))
    assert lane > 2 or (len(kinds) == 3 and sizes >= {0, 2, 3, 4})


@pytest.mark.parametrize(("through", "jobs"), [(0, [3, 4]), (2, [0, 1])])
def test_a_job_without_limits_may_shorten_a_setup(through, jobs):
    """J1 and J2 are in time only with J3 between them, and J4 and J5 never are."""
    setups = np.zeros((1, 5, 5), int)
    setups[0, :2], setups[0, :2, 2] = 50, through
    shop = Instance([[1], [1], [1], [100], [100]], setups=setups, deadline=[3, 3, None, 190, 190])
    assert [limit.job for limit in gpu_pfsp.solve(shop, backend="cpu").conflict] == jobs


def test_a_trial_that_is_not_decided_keeps_its_limits():
    for seed in range(300):
        draw = random.Random(seed)
        core = set(draw.sample(range(30), draw.randint(1, 6)))
        doubt, ticks = draw.choice([0, 0.3]), itertools.count(draw.choice([2, 10**6]), -1)

        def refute(limits, core=core, doubt=doubt, draw=draw):
            return core <= set(limits) and draw.random() >= doubt

        found = narrowed(range(30), refute, lambda ticks=ticks: max(0, next(ticks)))
        assert core <= set(found)
        assert len(found) == len(core) or doubt or next(ticks) < 0


def test_two_deadlines_are_found_among_hundreds():
    times = np.random.default_rng(0).integers(1, 100, (300, 5))
    deadline = np.arange(300) * 100 + 5000
    times[[70, 210]], deadline[[70, 210]] = 90, 500
    result = gpu_pfsp.solve(Instance(times, deadline=deadline), backend="cpu", branching="forward")
    assert [limit.job for limit in result.conflict] == [70, 210]


def test_the_line_is_in_the_names_units_and_dates_of_the_input():
    dated = gpu_pfsp.read(SHEETS / "deadline_word.csv", start_date="2027-01-11T06:00")
    assert line(dated) == "the deadlines of A1 and A2 (Mon 11 Jan) cannot both be met"
    plain = gpu_pfsp.read(SHEETS / "infeasible.csv")
    assert line(plain) == "the deadlines of A, B and D (14) cannot all be met"
    assert line(PAIR) == "the deadlines of J1 (10) and J3 (11) cannot both be met"
    assert line(MIXED) == (
        "the deadline of J3 (8 h), the precedence of J2 before J3 and "
        "the latest end of J1 on M1 (6 h) cannot all be met"
    )
    assert line(Instance([["1:30"], ["0:10"]], deadline=["1:00", None])) == (
        "the deadline of J1 (1:00) cannot be met: even as the first job it ends at 1:30"
    )
    assert line(Instance([[1]] * 11, deadline=[10] * 11)) == (
        "11 limits cannot all be met, among them the deadlines of J1, J2, J3, J4 and J5 (10)"
    )


def test_a_conflict_is_saved_checked_and_loaded(tmp_path):
    result, path = gpu_pfsp.solve(MIXED, backend="cpu"), tmp_path / "result.json"
    result.save(path)
    entries = json.loads(path.read_text("utf-8"))
    assert [list(limit.values()) for limit in entries["conflict"]] == [
        ["deadline", 3, None, None, 8, "J3 must end by 8 h"],
        ["precedence", 3, None, 2, None, "J3 must come after J2"],
        ["window", 1, 1, None, 6, "J1 must end on M1 by 6 h"],
    ]
    assert gpu_pfsp.load_result(path, MIXED) == result
    for change in {"deadline": [None, None, 9]}, {"precedence": None}, {"windows": None}:
        with pytest.raises(InputError, match="that the instance lacks"):
            gpu_pfsp.load_result(path, replaced(MIXED, **change))
    for change, fault in ({"status": "unknown"}, "is a conflict"), ({"conflict": [1]}, "malformed"):
        path.write_text(json.dumps(entries | change), "utf-8")
        with pytest.raises(InputError, match=fault):
            gpu_pfsp.load_result(path, MIXED)
    del entries["conflict"]
    path.write_text(json.dumps(entries), "utf-8")
    assert gpu_pfsp.load_result(path, MIXED).conflict == ()


def test_the_trials_leave_no_trace(tmp_path, monkeypatch):
    path, calls = tmp_path / "search", []
    result = gpu_pfsp.solve(PAIR, backend="cpu", threads=1, checkpoint=path, callback=calls.append)
    resumed = gpu_pfsp.resume(path, backend="cpu")
    assert (calls, resumed.status, resumed.conflict) == ([], "infeasible", result.conflict)
    monkeypatch.setattr(narrowing, "BUDGET", 0)
    bare = gpu_pfsp.solve(PAIR, backend="cpu", threads=1)
    assert (bare.status, bare.nodes, bare.conflict) == ("infeasible", result.nodes, ())


def test_a_time_limit_covers_the_trials():
    result = gpu_pfsp.solve(PAIR, backend="cpu")
    options = Options(time_limit=5)
    assert narrowing.find_conflict(result._problem, options, 2, spent=5) == ()


def test_ctrl_c_ends_the_trials_and_keeps_the_result(monkeypatch):
    refute = Trials.refute

    def interrupted(trials, limits):
        signal.raise_signal(signal.SIGINT)
        return refute(trials, limits)

    monkeypatch.setattr(Trials, "refute", interrupted)
    result = gpu_pfsp.solve(PAIR, backend="cpu")
    assert (result.status, result.stop_reason, len(result.conflict)) == (
        "infeasible",
        "finished",
        3,
    )


def test_a_few_limits_settle_a_shop_whose_own_search_would_run_for_hours():
    times = np.random.default_rng(50).integers(1, 100, (50, 10))
    rush = [7, 31, 44]
    deadline = np.full(50, 10_000)
    deadline[rush] = gpu_pfsp.solve(times[rush], backend="cpu").objective - 1
    result = gpu_pfsp.solve(Instance(times, deadline=deadline), backend="cpu", time_limit=120)
    assert (result.status, result.stop_reason) == ("infeasible", "finished")
    assert {limit.job for limit in result.conflict} <= set(rush)
    deadline[rush] += 1
    problem = Problem(Instance(times, deadline=deadline))
    assert not narrowing.few_limits_conflict(problem, Options(), 2, 0)
