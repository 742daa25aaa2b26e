"""The weights of a beam's guide for a sum, from the best schedule so far.

That schedule says how much weight is still late after each position, and so what a delay there
costs. Idle time has that price. A free job has the price of its cheapest later position: its own
term there, and the delay that its work brings to the jobs behind it.

The constants were fitted on random instances of 50 to 500 jobs and 5 to 50 machines.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.spaces.course import Model
from gpu_pfsp.spaces.protocol import BOUND, QUEUE, SHARE, TERMS, WORK_SLOPE, Weights

_MOST_STAGES = 128


class SumGuide(NamedTuple):
    idle: float = 1
    slope: float = 0.3  # of the machines' weights, from the first to the last
    late_slope: float = 0
    work: float = 1
    work_slope: float = 0
    share: float = 0
    queue: float = 0
    blur: float = 0.05  # of the schedule's length: how sharply a job turns late
    own: float = 1


def sum_weights(
    model: Model, ends: np.ndarray, guide: SumGuide, rng: np.random.Generator
) -> Weights:
    """`ends` has the end of each job in the best schedule."""
    times, (jobs, machines) = model.forward.times, model.forward.times.shape
    unit, noise = max(float(times.mean()), 1e-9), rng.lognormal(0, 0.1, 3)
    weights = model.weights / max(float(model.weights.mean()), 1e-9)
    times, ends, due, order = times / unit, ends / unit, model.dates / unit, ends.argsort()
    blur = guide.blur * ends.max() + 1e-9
    lateness = np.clip((ends - due) / blur, -30, 30)
    pressure = np.where(model.dates > model.forward.opens[:, 0], 1 / (1 + np.exp(-lateness)), 1)
    behind = (weights * pressure)[order][::-1].cumsum()[::-1]
    behind = np.append(behind[1:], 0) + 0.5  # the weight that a delay after each position meets

    depth = np.arange(1, jobs + 1)[:, None] / jobs
    slopes = np.linspace(1, -1, machines)
    shares = (1 + (guide.slope * noise[0] + guide.late_slope * depth) * slopes) / machines
    terms = np.zeros((jobs, TERMS))
    terms[:, BOUND] = 1 / max(float(model.weights.mean()), 1e-9)
    terms[:, WORK_SLOPE] = 0
    terms[:, SHARE] = guide.share * behind / machines
    terms[:, QUEUE] = guide.queue * behind / machines

    stages = min(jobs, _MOST_STAGES)
    places = np.arange(stages) * jobs // stages
    sizes = times @ (1 + guide.work_slope * slopes) / machines * guide.work * noise[1]
    own = guide.own * weights * blur * np.logaddexp(0, (ends[order][places, None] - due) / blur)
    own = np.where(
        model.dates > model.forward.opens[:, 0], own, weights * ends[order][places, None]
    )
    prices = own + behind[places, None] * sizes
    prices = np.minimum.accumulate(prices[::-1], axis=0)[::-1]
    prices -= prices.mean(axis=1, keepdims=True)
    return Weights(terms, guide.idle * noise[2] * behind[:, None] * shares, prices)
