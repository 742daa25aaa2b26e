import json
import random

import pytest

from gpu_pfsp import InputError, Instance, load_result
from gpu_pfsp.model.instance import replaced
from gpu_pfsp.report.saved import SavedResult
from tests.oracles import MAINTENANCE, brute_force, built_result
from tests.report.examples import TIMES, dated, example, in_hours
from tests.shops import random_shop


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.json"


def test_a_result_comes_back_as_it_was_saved(path):
    results = [in_hours(), dated(), example(times=[[0.1, 0.2]] * 3)]
    for seed in range(40):
        problem = random_shop(seed, jobs=3, rule=None if seed % 4 else MAINTENANCE)
        best, orders = brute_force(problem)
        listed = {"orders": orders, "orders_complete": True, "history": [(0.5, best, None)]}
        results.append(built_result(problem, orders[0] if orders else None, **listed))
    for result in results:
        result.save(path)
        loaded = load_result(path, result._problem.instance, rule=result._problem.rule)
        assert (loaded, loaded.schedule) == (result, result.schedule)


SCHEDULE = example().to_dict()["schedule"]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"objective": 8, "lower_bound": 8}, "gives makespan 9, not 8"),
        ({"objective": None}, "gives makespan 9, not None"),
        ({"objective_name": "flowtime"}, "gives flowtime 21, not 9"),
        ({"objective_name": "lateness"}, "needs due dates"),
        ({"lower_bound": 10}, "above the objective"),
        ({"lower_bound": 8}, "status is optimal, but"),
        ({"status": "infeasible"}, "there is an order"),
        ({"order": None}, "there is no order"),
        ({"order": []}, "job 1 is missing"),
        ({"order": [2, 2, 1]}, "job 2 appears twice"),
        ({"order_names": ["J1", "J2", "J3"]}, "order_names"),
        ({"orders": [[2, 3, 1], [1, 2, 3]]}, "listed order 2 gives makespan 11"),
        ({"no_wait": True}, "gives makespan 10"),
        ({"schedule": SCHEDULE[1:]}, "5 operations, not 6"),
        ({"schedule": [SCHEDULE[1], *SCHEDULE[1:]]}, "lacks job 2 on machine 1"),
        ({"schedule": [*SCHEDULE[:5], SCHEDULE[5] | {"start": 6}]}, "the start 7, not 6"),
        ({"jobs": [{"job": 1, "end": 8}]}, "gives job 1 the end 9, not 8"),
        ({"instance": {"jobs": 4, "machines": 2}}, "for 4 jobs x 2 machines"),
    ],
)
def test_each_false_claim_is_named(path, changes, fault):
    path.write_text(json.dumps(example().to_dict() | changes))
    assert fault in "; ".join(SavedResult(path).faults(Instance(TIMES)))


def test_a_result_does_not_hold_for_a_changed_instance(path):
    example().save(path)
    with pytest.raises(InputError, match="J1 cannot end on M2 before 9, and its deadline is 8"):
        load_result(path, Instance(TIMES, deadline=[8, None, None]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not JSON"),
        ("[" * 100_000, "not JSON"),
        ("[]", "not a JSON object"),
        ('{"times": [[1]]}', "has no 'format'"),
        ('{"format": 2}', "upgrade"),
        (json.dumps(example().to_dict() | {"rule": True}), "solved with a rule"),
        (json.dumps(example().to_dict() | {"objective": float("nan")}), "'objective' is malformed"),
    ],
    ids=range(7),
)
def test_a_file_that_cannot_be_checked_is_refused(path, content, message):
    path.write_text(content)
    with pytest.raises(InputError, match=message):
        load_result(path, TIMES)


def test_a_garbled_result_raises_only_our_own_error(path):
    entries, draw, refused = example().to_dict(), random.Random(0), 0
    values = [None, True, -1, 1.5, 10**30, "x", [], {}, [[]], [{}], [None], [1, "x"]]
    for _ in range(300):
        path.write_text(json.dumps(entries | {draw.choice(list(entries)): draw.choice(values)}))
        try:
            assert "Makespan  " in str(load_result(path, TIMES))
        except InputError:
            refused += 1
    assert refused > 200


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"precedence": [[0, 1]]}, "008 must come after 007"),
        ({"start_date": "2027-01-05 06:00"}, "start_at 2027-01-05T06:00:00, not 2027-01-04"),
        ({"closed": None}, "gives tardiness 0, not 9"),
        ({"lags": [[0, 1], [0, 0], [0, 0]]}, "gives tardiness 10, not 9"),
        ({"times": [[3, 2], [1, 0], [2, 5]]}, "5 operations, not 6"),
    ],
)
def test_a_dated_result_does_not_hold_when_the_new_data_changes(path, changes, fault):
    dated().save(path)
    with pytest.raises(InputError, match=fault):
        load_result(path, replaced(dated()._problem.instance, **changes))
