import json
import pickle
from dataclasses import FrozenInstanceError
from fractions import Fraction

import numpy as np
import pytest

from gpu_pfsp import InputError, Instance
from gpu_pfsp.model.fields.numbers import NEVER

TIMES = [[3, 2], [1, 4]]


def full():
    return Instance(
        [[0.1, 2], [1, 4]],
        name="plant",
        job_names=["a", "b"],
        release=[None, 0.25],
        due=[9, None],
        weights=[None, 1.5],
        windows=[[None, [1, None]], [[None, 8], [2, 9]]],
        setups=[[[0, 1], [2, 0]]] * 2,
    )


@pytest.mark.parametrize("dtype", [np.uint8, np.int64, np.float32, float, object, str])
def test_arrays_equal_lists(dtype):
    assert Instance(np.array(TIMES, dtype)) == Instance(TIMES)


def test_decimals_share_one_exact_unit_and_weights_have_their_own():
    instance = full()
    assert (instance.unit.scale, instance.weight_unit.scale) == (100, 10)
    assert instance.ticks.times.tolist() == [[10, 200], [100, 400]]
    assert instance.ticks.due.tolist() == [900, NEVER]
    assert (instance.release, instance.due, instance.weights) == ((0, 0.25), (9, None), (1, 1.5))
    assert instance.windows[0] == ((0, None), (1, None))


@pytest.mark.parametrize("instance", [full(), Instance([["1:30", "0:00:07.5", 0]])])
def test_json_and_pickle_give_an_equal_instance(instance):
    assert Instance.from_dict(json.loads(json.dumps(instance.to_dict()))) == instance
    copy = pickle.loads(pickle.dumps(instance))
    assert (copy, hash(copy)) == (instance, hash(instance))
    assert not copy.ticks.times.flags.writeable


def test_an_instance_cannot_be_changed():
    source = np.array(TIMES)
    instance = Instance(source)
    source[0, 0] = 9
    assert instance.times.tolist() == TIMES
    with pytest.raises(FrozenInstanceError):
        instance.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        instance.times[0, 0] = 9


@pytest.mark.parametrize(
    ("times", "fields", "expected"),
    [
        ([], {}, "no jobs"),
        ([[]], {}, "no machines"),
        ([1, 2], {}, "job 1: expected a list"),
        ("12", {}, "times: expected a list"),
        ([[1, 2], [3]], {}, "job 2: expected a list of 2"),
        ([[1, -2]], {}, "job 1, machine 2: expected zero or more"),
        (np.array([[1, -2]]), {}, "job 1, machine 2: expected zero or more"),
        ([[1]], {"setups": [[[None]]]}, "next job 1: the time is missing"),
        (np.array([[1, np.nan]]), {}, "machine 2: expected a finite number"),
        ([[1, True]], {}, "machine 2: expected a finite number"),
        ([[1, [2]]], {}, "machine 2: expected a finite number"),
        ([[Fraction(1, 3)]], {}, "over 18 decimals"),
        ([[2**63]], {}, "does not fit in 63 bits"),
        ([[2**62, 2**62]], {}, "sum passes 63 bits"),
        ([[0.1 + 0.2, 1000]], {}, "round the data"),
        ([["1:30", 5]], {}, "could be hours or minutes"),
        (np.broadcast_to(1, (10**6, 10**6)), {}, "the limit is 10,000"),
        (TIMES, {"due": [1]}, "due: expected a list of 2"),
        (TIMES, {"weights": [1, "1:30"]}, "weights, job 2"),
        (TIMES, {"setups": [[[0, 1], [2, 0]]]}, "setups: expected a list of 2"),
        (TIMES, {"job_names": "ab"}, "job_names: expected a list of 2"),
    ],
)
def test_bad_data_is_refused_with_its_place(times, fields, expected):
    with pytest.raises(InputError, match=expected):
        Instance(times, **fields)
