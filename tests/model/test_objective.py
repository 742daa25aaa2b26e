"""Each property that an objective claims is checked against its terms."""

import random

import pytest

from gpu_pfsp.model.objective import OBJECTIVES
from tests.shops import random_shop


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)
def test_the_properties_hold(objective):
    for seed in range(40):
        problem = random_shop(seed, 5, objective=objective.name, constraints=["release"])
        ticks, order = problem.instance.ticks, random.Random(seed).sample(range(5), 5)
        ends = [row.end for row in sorted(problem.recursion.rows(order))]
        dates, weights = objective.dates(ticks).tolist(), objective.weights(ticks).tolist()
        late, value = (
            [end - date for end, date in zip(ends, dates, strict=True)],
            problem.value(order),
        )
        linear = sum(weight * max(0, by) for weight, by in zip(weights, late, strict=True))
        assert value == linear or not objective.is_weighted_tardiness
        assert value == max(late) or not objective.is_longest_path
        assert value == max(ends) or not objective.is_last_end
        assert min(late) >= 0 or not objective.has_every_job_late
        assert value >= 0 or objective.may_be_negative
        assert objective.value(ticks, enumerate(end + 1 for end in ends)) >= value
