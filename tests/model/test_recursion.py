import json
import pickle
import random
from datetime import datetime

import numpy as np
import pytest

from gpu_pfsp import InputError, Instance
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.instance import twin_of
from gpu_pfsp.model.problem import Problem
from tests.oracles import MAINTENANCE
from tests.shops import Definitions, mixes, random_shop

TIMES = [[3, 2], [1, 4]]


def assert_as_defined(problem, seed):
    order = random.Random(seed).sample(range(problem.instance.jobs), problem.instance.jobs)
    defined, rows = Definitions(problem, order), list(problem.recursion.rows(order))
    starts = defined.earliest()
    assert {(row.job, k): row.starts[k] for row in rows for k in row.route} == starts
    assert {row.job: row.end for row in rows} == defined.job_ends(starts)
    assert problem.value(order) == defined.value(starts)
    assert problem.rule or max(row.end for row in rows) <= problem.latest_end


def test_every_mix_gives_the_least_fixed_point_of_its_inequalities():
    for seed, mix in enumerate(mixes()):
        assert_as_defined(random_shop(seed, high=1 + seed % 5, constraints=mix), seed)
    for seed in range(50):
        assert_as_defined(random_shop(seed, high=9, rule=MAINTENANCE), seed)


def test_json_and_pickle_keep_every_field():
    dated = {"start_date": "2027-01-04 06:00", "time_unit": "h", "notes": {"No.": ["007", None]}}
    # Decimals that have no effect must not change the ticks of the copy.
    vanishing = {"lags": [[1, 0.25], [0, 0]], "closed": [[[0, 1.5], [1.5, 3]], None]}
    instances = [Instance([[1, None], [2, 3]], **dated, **vanishing, precedence=[[1, 0]])]
    for instance in instances + [random_shop(seed).instance for seed in range(100)]:
        assert Instance.from_dict(json.loads(json.dumps(instance.to_dict()))) == instance
        assert pickle.loads(pickle.dumps(instance)) == instance
    first = instances[0]
    assert (first.precedence, first.to_dict()["precedence"]) == (((1, 0),), [[2, 1]])
    assert (first.start_date, first.notes) == (datetime(2027, 1, 4, 6), {"No.": ("007", "")})
    assert first.times.tolist() == [[1, None], [2, 3]]


def test_ticks_are_in_normal_form():
    ticks = Instance(
        np.ma.array(TIMES, mask=[[0, 1], [0, 0]]),
        due=[-5, None],
        lags=[[None, 7], [1, 2]],
        max_waits=[[None, 0], [1, None]],
        closed=[[[9, 12], [-4, 2], [5, 5], [8, 9], [-9, -7]], []],
    ).ticks
    assert (ticks.times.tolist(), ticks.skips.sum()) == ([[3, 0], [1, 4]], 1)
    assert (ticks.lags.tolist(), ticks.due.tolist()) == ([[0, 0], [1, 2]], [-5, NEVER])
    assert ticks.max_waits.tolist() == [[NEVER, NEVER], [1, NEVER]]
    assert [periods.tolist() for periods in ticks.closed] == [[[0, 2], [8, 12]], []]
    assert ticks.closed[1].shape == (0, 2)


def test_the_reading_is_no_part_of_the_value():
    read = twin_of(Instance(TIMES), reading=("Machines: Saw, Drill",))
    assert (read, read.to_dict()) == (Instance(TIMES), Instance(TIMES).to_dict())
    assert pickle.loads(pickle.dumps(read)).reading == ("Machines: Saw, Drill",)


def test_plain_knows_the_new_constraints():
    idle = {"lags": [[0, 0]] * 2, "max_waits": [[None] * 2] * 2, "closed": [[], [[3, 3]]]}
    assert Problem(Instance(TIMES, **idle, precedence=[])).plain
    for name in "skips", "lags", "max_waits", "closed", "precedence":
        assert not random_shop(1, 5, 4, 9, objective="makespan", constraints=[name]).plain


CLOSED = {"closed": [[[1, 2]], []]}
WAITS = {"max_waits": [[1, None], [None, None]]}


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({"times": [[1, 2], [None, None]]}, {}, "job 2.*skips every machine"),
        ({"lags": [[2, 0], [0, 0]], **WAITS}, {}, "job 1, machine 1: .* below the lag"),
        ({"lags": [[-1, 0], [0, 0]]}, {}, "lags, job 1, machine 1: expected zero or more"),
        ({"closed": [[[1, 2]]]}, {}, "closed: expected a list of 2"),
        ({"closed": [[], [1, 2]]}, {}, "closed, machine 2, period 1: expected a list of 2"),
        ({"closed": [[], [[1, None]]]}, {}, "closed, machine 2, period 1, end 2"),
        ({"closed": [[], [[3, 2]]]}, {}, "period 1: it ends at 2, before"),
        ({"precedence": [[0, 2]]}, {}, "pair 1: expected two job numbers from 0 to 1"),
        ({"precedence": [[0, 1], [1, 0]]}, {}, "cycle: 'J2' before 'J1' before 'J2'"),
        ({"precedence": [[1, 1]]}, {}, "cycle"),
        ({"start_date": "Monday", "time_unit": "h"}, {}, "start_date must be a date"),
        ({"start_date": "2027-01-04T06:00Z", "time_unit": "h"}, {}, "time zone"),
        ({"start_date": "2027-01-04"}, {}, "needs time_unit"),
        ({"time_unit": "weeks"}, {}, "time_unit must be one of"),
        ({"notes": {"No.": ["a"]}}, {}, "notes.*a list of 2"),
        ({"due": [-(2**63), 0]}, {}, "63 bits"),
        ({"due": [2 - 2**63, 0]}, {"objective": "lateness"}, "63 bits"),
        (CLOSED, {"no_wait": True}, "closed times cannot combine with no_wait"),
        (CLOSED | WAITS, {}, "closed times cannot combine with max_waits"),
        (CLOSED | {"windows": [[[4, None], None]] * 2}, {}, "lower end of windows"),
        (CLOSED, {"rule": MAINTENANCE}, "rule cannot combine with closed"),
        (WAITS, {"rule": MAINTENANCE}, "rule cannot combine with max_waits"),
    ],
)
def test_bad_data_and_mixes_are_refused_by_name(fields, options, message):
    with pytest.raises(InputError, match=message):
        Problem(Instance(**{"times": TIMES} | fields), **options)
