"""Lists of objectives, first jobs, and the ties that due dates leave."""

import dataclasses
import json
import random
import shutil
from pathlib import Path

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp import InputError, Instance
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.planning.series import Series
from tests.long_runs import contents
from tests.oracles import MAINTENANCE
from tests.planning.lists import assert_best, best_of, random_list
from tests.shops import Definitions, random_shop, with_copies
from tests.spaces.general.cases import solve

FORMAT_2 = Path(__file__).parents[1] / "checkpoint" / "format-2"


def test_every_objective_has_the_value_of_its_definition():
    for seed in range(150):
        problem = dataclasses.replace(random_list(seed), first=())
        order = random.Random(seed).sample(range(5), 5)
        stated = Definitions(problem, order)
        values = [stated.value(stated.earliest(), each.name) for each in problem.objectives]
        assert problem.values(order) == (None if None in values else values), seed


def test_the_least_set_up_time_is_true_and_is_exact_for_families_without_detours():
    for seed in range(80):
        mix = [["setups"], ["setups", "skips"], ["first_setups", "skips"]][seed % 3]
        problem = random_shop(seed, 1 + seed % 5, objective="setup", constraints=mix)
        problem = with_copies(problem, [job % problem.instance.jobs for job in range(5)])
        assert problem.least(problem.objective) <= best_of(problem)[0][0], seed
    for seed in range(10):
        draw = np.random.default_rng(seed)
        family, own = draw.integers(0, 4, 6), draw.integers(0, 9, (2, 6))
        changes = draw.integers(10, 20, (2, 4, 4)) * (1 - np.eye(4, dtype=int))
        setups = changes[:, family][:, :, family] + own[:, None]
        problem = Problem(Instance([[1, 1]] * 6, setups=setups, first_setups=own), "setup")
        assert problem.least(problem.objective) == best_of(problem)[0][0], seed


@pytest.mark.parametrize("heuristic", ["auto", "none"])
def test_a_list_agrees_with_brute_force_under_any_constraints(heuristic):
    for seed in range(120):
        problem = random_list(seed + 1000 * (heuristic == "none"))
        assert_best(problem, solve(problem, heuristic=heuristic, all_optimal=seed % 3 == 0))


def test_a_list_agrees_with_brute_force_under_a_rule():
    for seed in range(12):
        problem = random_list(seed, rule=MAINTENANCE)
        assert_best(problem, solve(problem))


def test_a_list_goes_through_checkpoints_and_saved_results(tmp_path):
    stages = set()
    for seed in range(25):
        problem, path = random_list(seed, 6), tmp_path / f"{seed}.checkpoint"
        limits = {"node_limit": 12, "batch": 1, "threads": 1, "backend": "cpu"}
        result = solve(problem, checkpoint=path, heuristic="none", **limits)
        while result.stop_reason != "finished":
            stages.add(contents(path)[0].stage.number)
            before, result = result, gpu_pfsp.resume(path, **limits)
            assert not before.order or result.objective <= before.objective
        assert_best(problem, result)
        result.save(tmp_path / "result.json")
        assert gpu_pfsp.load_result(tmp_path / "result.json", problem.instance) == result
    assert stages > {0, 1}


@pytest.mark.parametrize("name", ["first-stage", "later-stage"])
def test_a_checkpoint_of_format_2_goes_on_to_the_optimum(tmp_path, name):
    """These files were written once. Never write them again."""
    path = Path(shutil.copy(FORMAT_2 / f"{name}.checkpoint", tmp_path))
    summary, nodes = contents(path)
    assert (summary.format, summary.stage.number > 0) == (2, name == "later-stage")
    assert len(nodes)
    assert_best(summary.problem, gpu_pfsp.resume(path, backend="cpu"))


def test_bounds_are_true_wherever_a_limit_stops_a_list():
    unproved = 0
    for seed in range(60):
        problem = random_list(seed, 6)
        result = solve(problem, node_limit=seed % 7 * 4, gap=[None, 0.3][seed % 2], batch=1)
        if result.order is not None:
            best = best_of(problem)[0]
            assert all(x.lower_bound <= y for x, y in zip(result.objectives, best, strict=True))
            assert (result.status == "optimal") == all(x[1] == x[2] for x in result.objectives)
            assert result.status == "optimal" or result.stop_reason in ("node_limit", "gap")
            unproved += result.status == "feasible"
    assert unproved > 5


@pytest.mark.parametrize("name", ["tardiness", "lateness", "late-jobs"])
def test_a_due_date_objective_breaks_its_ties_by_makespan_and_then_by_set_up_time(name):
    for seed in range(15):
        problem = random_shop(seed, 5, 2, 3, objective=name, constraints=["setups", "skips"])
        result = solve(problem)
        whole = dataclasses.replace(problem, later=(OBJECTIVES["makespan"], OBJECTIVES["setup"]))
        assert whole.values(result.order) == best_of(whole)[0]
        assert [each.name for each in result.objectives] == [name]


def test_ties_that_cannot_be_proved_end_by_themselves_and_leave_the_status(monkeypatch):
    monkeypatch.setattr("gpu_pfsp.planning.series.TIE_WORK", 10**8)
    shop = Instance(gpu_pfsp.taillard(51).times, due=[10**6] * 50)
    results = [gpu_pfsp.solve(shop, objective="tardiness", backend="cpu", threads=1) for _ in "ab"]
    assert (results[0].status, results[0].stop_reason) == ("optimal", "finished")
    assert results[0].schedule[-1].end < 4100
    assert results[0].order == results[1].order


def test_listeners_hear_of_the_users_objectives():
    shop = Instance(gpu_pfsp.taillard(1).times[:9], due=[300] * 9)
    heard, names = [], ["late-jobs", "flowtime"]
    result = gpu_pfsp.solve(shop, objective=names, callback=heard.append, threads=1, backend="cpu")
    assert heard[0].later is None
    assert (heard[-1].objective, heard[-1].later[:2]) == (
        result.objective,
        result.objectives[1][:2],
    )


def test_ctrl_c_between_two_stages_keeps_the_result(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Series, "_later_stage", interrupt)
    result = gpu_pfsp.solve([[3, 2], [1, 4], [2, 2]], objective="makespan,flowtime", backend="cpu")
    assert (result.status, result.stop_reason, result.gap) == ("feasible", "interrupted", 0)


def test_a_list_too_large_for_63_bits_says_so_and_claims_nothing(caplog):
    shop = Instance([[10**12 * (job + 1), 10**12] for job in range(4)], due=[0] * 4)
    result = gpu_pfsp.solve(shop, objective="tardiness,flowtime", backend="cpu")
    assert (result.status, result.gap) == ("feasible", 0)
    assert "flowtime was not improved" in caplog.text


def test_first_jobs_that_leave_no_order_are_blamed():
    shop = Instance([[3], [4], [5]], deadline=[None, 5, None], precedence=[[0, 2]])
    for first, constraint in ([2], "precedence"), ([0], "deadline"):
        result = gpu_pfsp.solve(shop, first=first, backend="cpu")
        assert (result.status, [x.constraint for x in result.conflict]) == (
            "infeasible",
            [constraint],
        )
        assert "with the first jobs in their places" in " ".join(str(result).split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "makespan,makespan"}, "makespan twice"),
        ({"objective": []}, "at least one"),
        ({"objective": "makespan,late-jobs"}, "needs due dates"),
        ({"first": ["J1", "J9"]}, "no job named 'J9'"),
        ({"first": [1, 1]}, "appears twice"),
        ({"now": 3}, "now needs replan"),
    ],
)
def test_bad_lists_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        gpu_pfsp.solve([[1], [2]], **options)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda saved: saved["objectives"][1].update(value=1, lower_bound=1), "flowtime"),
        (lambda saved: saved["objectives"][1].update(lower_bound=1), "status is optimal"),
        (lambda saved: saved["objectives"][0].update(value=1), "first of objectives"),
        (lambda saved: saved.update(first=[3]), "one of the first jobs"),
    ],
)
def test_a_false_claim_about_a_list_does_not_hold(tmp_path, change, fault):
    problem = Problem(
        Instance([[3, 2], [1, 4], [2, 2]]), later=(OBJECTIVES["flowtime"],), first=(1,)
    )
    change(saved := solve(problem).to_dict())
    (path := tmp_path / "result.json").write_text(json.dumps(saved))
    with pytest.raises(InputError, match=fault):
        gpu_pfsp.load_result(path, problem.instance)
