"""A forgiving start, and planning again."""

import dataclasses
import itertools
import json
import random

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp import InputError, Instance, Result
from gpu_pfsp.model.old_plan import OldPlan
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.stages import Stage
from gpu_pfsp.planning.start import completed
from gpu_pfsp.spaces.general.many_orders import ManyOrders
from tests.oracles import random_times
from tests.planning.lists import best_of, random_list
from tests.shops import random_shop

CPU = {"backend": "cpu", "threads": 1}
NAMES = list("ABCDEFG")


def test_many_orders_have_the_values_of_the_plain_recursion():
    for seed in range(150):
        problem = random_shop(seed, 4)
        orders = list(itertools.permutations(range(4)))
        values, overruns = ManyOrders(problem).values(np.array(orders))
        found = [None if late else value for value, late in zip(values, overruns, strict=True)]
        assert found == list(map(problem.value, orders)), seed


def test_a_missing_job_goes_to_its_best_place():
    for seed in range(60):
        problem = random_list(seed)
        if problem.instance.precedence or len(problem.first) > 1:
            continue
        *listed, job = dict.fromkeys([*problem.first, *random.Random(seed).sample(range(5), 5)])
        trials = [[*listed[:at], job, *listed[at:]] for at in range(5)]
        best = min(filter(None, map(problem.values, trials)), default=None)
        assert problem.values(completed(problem, listed)) == best, seed


def test_a_start_is_made_to_keep_the_precedence_and_the_first_jobs():
    problem = Problem(Instance([[1]] * 6, precedence=[[5, 1], [3, 2]]), first=(4,))
    order = completed(problem, [0, 1, 2, 3, 4])
    assert [job for job in order if job != 5] == [4, 0, 1, 3, 2]
    assert Stage(problem).posed.value(order) == 6


def test_a_start_may_lack_jobs_and_name_some_that_are_gone(tmp_path, caplog):
    times = random_times(1, 7, 3, 30)
    old = gpu_pfsp.solve(Instance(times[:6], job_names=NAMES[:6]), **CPU)
    old.save(tmp_path / "old.json")
    shop = Instance(times[:0:-1], job_names=NAMES[:0:-1])
    for start in old, tmp_path / "old.json", str(tmp_path / "old.json"), old.order_names:
        result = gpu_pfsp.solve(shop, start=start, heuristic="none", node_limit=0, **CPU)
        assert [x for x in result.order_names if x != "G"] == [
            x for x in old.order_names if x != "A"
        ]
    assert "no such job: 'A'" in caplog.text


def test_moved_jobs_are_the_fewest_without_which_the_order_is_the_old_one():
    old = OldPlan((3, 0, 4, 1, 2), (), 0)
    for order in itertools.permutations(range(6)):

        def restores(jobs, order=order):
            return [j for j in order if j not in (5, *jobs)] == [
                j for j in old.order if j not in jobs
            ]

        moved = old.moved(order)
        assert restores(moved)
        assert not moved or not any(map(restores, itertools.combinations(range(5), len(moved) - 1)))


def rush(seed):
    """A plan for six jobs, the shop with a seventh, and a moment within the plan."""
    draw, objective = random.Random(seed), ("makespan", "tardiness", "late-jobs,setup")[seed % 3]
    data = random_shop(seed, 7, 3, 9, objective=objective, constraints=["skips"]).instance.to_dict()
    setups = np.array([[[draw.choice([0, 4]) for _ in NAMES] for _ in NAMES]] * 3)
    fields = {key: data[key] for key in ("times", "due") if key in data} | {"job_names": NAMES}
    before = Instance(**{key: each[:6] for key, each in fields.items()}, setups=setups[:, :6, :6])
    old = gpu_pfsp.solve(before, objective=objective, **CPU)
    return old, Instance(**fields, setups=setups), objective, draw.randint(0, 16)


@pytest.mark.parametrize("seed", range(24))
def test_after_a_rush_order_begun_jobs_stay_and_others_move_only_for_a_gain(tmp_path, seed):
    old, shop, objective, now = rush(seed)
    new = gpu_pfsp.solve(shop, objective=objective, replan=old, now=now, **CPU)
    starts, was = ({job["job"] - 1: job for job in x.to_dict()["jobs"]} for x in (new, old))
    begun = [job for job in old.order if was[job]["start"] < now]
    assert all(starts[job]["start"] == was[job]["start"] for job in begun)
    assert all(starts[job]["start"] >= now for job in set(range(7)).difference(begun))

    releases = [was[job]["start"] if job in begun else now for job in range(7)]
    first = old.order[: old.order.index(begun[-1]) + 1] if begun else ()
    released = Instance.from_dict(shop.to_dict() | {"release": releases})
    best, orders = best_of(dataclasses.replace(new._problem, instance=released, first=first))
    assert [each.value for each in new.objectives] == best
    fewest = min(len(OldPlan(old.order, (), now).moved(order)) for order in orders)
    assert len(new.moved) == fewest or len(new.moved) > fewest > 1
    late = [job for job in new.order if starts[job].get("late_by")]
    assert new.newly_late == tuple(NAMES[j] for j in late if not was.get(j, {}).get("late_by"))

    new.save(tmp_path / "new.json")
    again = gpu_pfsp.load_result(tmp_path / "new.json", shop)
    assert again.to_dict() == new.to_dict()


def test_a_checkpoint_keeps_the_old_plan(tmp_path):
    old, shop, objective, _ = rush(1)
    options = {"objective": objective, "replan": old, "now": 2, **CPU}
    gpu_pfsp.solve(shop, checkpoint=tmp_path / "c", node_limit=0, heuristic="none", **options)
    whole, resumed = gpu_pfsp.solve(shop, **options), gpu_pfsp.resume(tmp_path / "c", **CPU)
    assert (resumed.objective, len(resumed.moved)) == (whole.objective, len(whole.moved))


def test_a_plan_in_other_units_and_a_moment_between_ticks_are_converted():
    names, start = {"job_names": NAMES[:3]}, "2027-01-04 06:00"
    shop = Instance([[60], [120], [60]], **names, start_date=start, time_unit="min")
    old = Result.from_evaluation(gpu_pfsp.evaluate(shop, [0, 1, 2]))
    hours = Instance([[1], [2], [1]], **names, start_date="2027-01-04 05:00", time_unit="h")
    new = gpu_pfsp.solve(hours, replan=old, now="2027-01-04 07:30", **CPU)
    assert [op.start for op in new.schedule] == [1, 2, 4]
    assert new.to_dict()["replan"]["release"] == [1, 2, 2.5]


def test_shifts_are_laid_out_as_far_as_a_late_replan_needs(tmp_path):
    (tmp_path / "shop.csv").write_text("Job,Saw (h)\nA,3\nB,4\nC,5\n")
    week = {"start_date": "2027-01-04 08:00", "shifts": "Mon-Fri 08:00-16:00"}
    shop = gpu_pfsp.read(tmp_path / "shop.csv", **week)
    old = gpu_pfsp.solve(Instance([[3]], job_names=["A"]), **CPU)
    new = gpu_pfsp.solve(shop, replan=old, now="2027-06-05", **CPU)
    assert new.to_dict()["jobs"][-1]["end_at"] == "2027-06-08T09:00:00"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"order": None}, "has no schedule"),
        ({"order_names": ["x", "y"]}, "none of the instance's jobs"),
        ({"order_names": ["J1"]}, "'order_names' is malformed"),
        ({"order": [1, 1]}, "its order and its schedule differ"),
        ({"schedule": [{"job": 1, "start": "soon"}]}, "'schedule' is malformed"),
    ],
)
def test_a_plan_that_cannot_be_used_is_refused(tmp_path, change, message):
    saved = gpu_pfsp.solve([[1], [2]], **CPU).to_dict() | change
    (path := tmp_path / "plan.json").write_text(json.dumps(saved))
    with pytest.raises(InputError, match=message):
        gpu_pfsp.solve([[1], [2]], replan=path, now=1)
