"""The weights of a beam's guide for a sum, from the best schedule so far.

That schedule says how much weight is still late after each position, and so what a delay there
costs. Idle time has that price. A free job has the price of its cheapest later position: its own
term there, and the delay that its work brings to the jobs behind it, less the delay
that it would bring now.

The constants were fitted on random instances of 50 to 500 jobs and 5 to 50 machines.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.spaces.network.arcs import Model
from gpu_pfsp.spaces.protocol import IDLE, QUEUE, SHARE, Weights

_MOST_STAGES = 128
_MOST_EXACT_CELLS = 5000


class SumGuide(NamedTuple):
    """A pair is for the start and the end of a pass. Powers are of machines / 10 and jobs / 100."""

    idle: tuple[float, float]
    idle_powers: tuple[float, float]
    slope: tuple[float, float]  # how much dearer the first machine is than the middle
    work: float
    work_power: float
    work_slope: float
    load_power: float  # a busy machine is dearer
    share: float
    queue: float
    blur: float  # of the schedule's length: how sharply a job turns late
    own: float
    base: float  # jobs that always count as late


FLOW_TIME = SumGuide(
    (1.08, 1.1), (-0.33, 0.25), (0.75, -0.36), 0.87, -0.07, 0.42, 8, 0.8, 0.06, 0.05, 1, 3.5
)
TARDINESS = SumGuide((0.9, 0.7), (0.2, 0.4), (1.1, -0.7), 1.1, -0.25, 0.5, 9, 2, 0.4, 0.03, 1.15, 3)


def rough_ends(model: Model, order: np.ndarray) -> np.ndarray:
    """Each job's end. A large instance is taken as plain, which needs no loop over its cells."""
    times, ends = model.forward.times, np.zeros(len(order))
    if times.size <= _MOST_EXACT_CELLS:
        ends[order] = [row.end for row in model.problem.recursion.rows(order.tolist())]
        return ends
    done = model.forward.opens[order, 0]
    for column in times[order].T:
        through = column.cumsum()
        done = through + np.maximum.accumulate(done - through + column)
    ends[order] = done
    return ends


def sum_weights(
    model: Model, ends: np.ndarray, guide: SumGuide, rng: np.random.Generator
) -> Weights:
    """`ends` has the end of each job in the best schedule."""
    times, (jobs, machines) = model.forward.times, model.forward.times.shape
    unit, noise = max(float(times.mean()), 1e-9), rng.lognormal(0, 0.05, 3)
    mean_weight, order = max(float(model.weights.mean()), 1e-9), ends.argsort()
    times, weights, ends, due = (
        times / unit,
        model.weights / mean_weight,
        ends / unit,
        model.dates / unit,
    )
    always_late = model.dates <= model.forward.earliest[:, -1]
    blur = guide.blur * ends.max() + 1e-9
    chance = np.where(always_late, 1, (1 + np.tanh((ends - due) / blur / 2)) / 2)
    behind = (weights * chance)[order][::-1].cumsum()[::-1]
    behind = np.append(behind[1:], 0) + guide.base  # the weight that a delay meets

    late, slopes = np.arange(1, jobs + 1)[:, None] / jobs, np.linspace(1, -1, machines)
    phases = np.hstack([1 - late, late])
    shares = (times.mean(axis=0) / max(times.mean(axis=0).max(), 1e-9)) ** guide.load_power + 1e-9
    shares /= shares.sum()
    size = (machines / 10) ** guide.idle_powers[0] * (jobs / 100) ** guide.idle_powers[1]
    level = phases @ guide.idle * size * behind * noise[0]
    idle = level[:, None] * shares * (1 + np.outer(phases @ guide.slope, slopes) * noise[1])
    drawn = Weights.zeros(jobs, machines)
    drawn.bound[:], drawn.terms[..., IDLE] = 1 / mean_weight, idle[:, None]
    drawn.terms[..., [SHARE, QUEUE]] = (
        behind[:, None, None, None] * [guide.share, guide.queue] / machines
    )

    stages = min(jobs, _MOST_STAGES)
    places = np.arange(stages) * jobs // stages
    lateness = ends[order][places, None] - due
    own = np.where(always_late, lateness, guide.own * blur * np.logaddexp(0, lateness / blur))
    work = guide.work * (machines / 10) ** guide.work_power * noise[2]
    sizes = times @ (shares * (1 + guide.work_slope * slopes)) * work
    prices = weights * own + behind[places, None] * sizes
    prices = np.minimum.accumulate(prices[::-1], axis=0)[::-1] - behind[places, None] * sizes
    return drawn.priced(prices - prices.mean(axis=1, keepdims=True))
