"""`evaluate_many` beside `evaluate`."""

import math

import numpy as np
import pytest

from gpu_pfsp import InputError, Instance, evaluate, evaluate_many
from tests.oracles import MAINTENANCE, random_times
from tests.shops import random_shop


def compare(instance, count, seed, **model):
    draw = np.random.default_rng(seed)
    orders = [draw.permutation(instance.jobs).tolist() for _ in range(count)]
    values = [evaluate(instance, order, **model).objective for order in orders]
    expected = [math.inf if value is None else float(value) for value in values]
    assert evaluate_many(instance, orders, **model).tolist() == expected, seed


@pytest.mark.parametrize("high", [99, 10**6, 10**13])
def test_plain_makespans_in_every_width_of_lane(high):
    for seed, machines in enumerate((1, 2, 7, 8, 9, 16, 17, 33)):
        compare(Instance(random_times(seed, 1 + seed, machines, high)), 19 + seed, seed)


def test_every_constraint_and_objective():
    for seed in range(200):
        problem = random_shop(seed, rule=MAINTENANCE if seed % 10 == 0 else None)
        compare(problem.instance, 6, seed, objective=problem.objective.name, **problem.flags)


def test_values_are_in_the_users_units():
    shop = Instance([[0.1, 0.25], [1.3, 0.7], [2, 0.01]], weights=[0.5, 1, 2], due=[1, 1, 9])
    for objective in "makespan", "tardiness", "late-jobs":
        compare(shop, 6, 0, objective=objective)


def test_any_array_of_whole_numbers_will_do():
    orders = np.tile(np.array([[0, 1], [1, 0]], np.uint8), (40_000, 1))
    assert evaluate_many([[3, 2], [1, 4]], orders[:, ::-1]).tolist() == [7, 9] * 40_000
    assert evaluate_many([[3, 2], [1, 4]], []).shape == (0,)


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ([[0, 1], [1, 1]], "row 1 of orders .* job 1 appears twice"),
        ([[0, 2]], "no job 2"),
        ([[0, -1]], "no job -1"),
        ([0, 1], "a row for each order"),
        ([[0, 1], [0]], "a row for each order"),
        ([[0.0, 1.0]], "whole numbers"),
    ],
)
def test_bad_orders_are_refused(orders, message):
    with pytest.raises(InputError, match=message):
        evaluate_many([[1], [2]], orders)
