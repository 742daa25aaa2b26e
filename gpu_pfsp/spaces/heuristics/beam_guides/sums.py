"""The weights of a beam's guide for a sum, from the best schedule so far.

That schedule says how much weight is still late after each position, and so what a delay there
costs. Idle time has that price. A free job has the price of its cheapest later position: its own
term there, and the delay that its work brings to the jobs behind it, less the delay
that it would bring now.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.spaces.network.network import Network
from gpu_pfsp.spaces.network.paths import next_completions
from gpu_pfsp.spaces.protocol import IDLE, QUEUE, SHARE, Weights

_MOST_STAGES = 128
_MOST_EXACT_CELLS = 5000


class SumGuide(NamedTuple):
    """Fitted constants. `early` is for the start of a pass, and `late` for its end.

    A `power` is of machines / 10, and a `jobs_power` of jobs / 100.
    """

    early_idle: float
    late_idle: float
    idle_power: float
    idle_jobs_power: float
    early_idle_slope: (
        float  # how much dearer the first machine's idle time is than the middle one's
    )
    late_idle_slope: float
    work: float
    work_power: float
    work_slope: float
    load_power: float  # of a machine's load over the largest: a busy one is dearer
    share: float
    queue: float
    blur: float  # of the schedule's length: how sharply a job turns late
    own: float  # the factor on a job's own blurred tardiness
    base: float  # jobs that always count as late


def rough_ends(network: Network, order: np.ndarray) -> np.ndarray:
    """Each job's end. A large instance is taken as plain, which needs no loop over its cells."""
    times, ends = network.forward.times, np.zeros(len(order))
    if times.size <= _MOST_EXACT_CELLS:
        ends[order] = [row.end for row in network.problem.recursion.rows(order.tolist())]
        return ends
    done = network.forward.releases[order, 0]
    for column in times[order].T:
        done = next_completions(done, column)
    ends[order] = done
    return ends


def sum_weights(
    network: Network, ends: np.ndarray, guide: SumGuide, rng: np.random.Generator
) -> Weights:
    """`ends` has the end of each job in the best schedule."""
    times, (jobs, machines) = network.forward.times, network.forward.times.shape
    unit, noise = max(float(times.mean()), 1e-9), rng.lognormal(0, 0.05, 3)
    mean_weight, order = max(float(network.weights.mean()), 1e-9), ends.argsort()
    times, weights, ends, due = (
        times / unit,
        network.weights / mean_weight,
        ends / unit,
        network.dates / unit,
    )
    always_late = network.dates <= network.forward.earliest[:, -1]
    blur = abs(guide.blur) * ends.max() + 1e-9
    likelihood = np.where(always_late, 1, (1 + np.tanh((ends - due) / blur / 2)) / 2)
    behind = (weights * likelihood)[order][::-1].cumsum()[::-1]
    behind = np.append(behind[1:], 0) + guide.base  # the weight that a delay meets

    late, slopes = np.arange(1, jobs + 1)[:, None] / jobs, np.linspace(1, -1, machines)
    phases = np.hstack([1 - late, late])
    shares = (times.mean(axis=0) / max(times.mean(axis=0).max(), 1e-9)) ** guide.load_power + 1e-9
    shares /= shares.sum()
    size = (machines / 10) ** guide.idle_power * (jobs / 100) ** guide.idle_jobs_power
    level = phases @ [guide.early_idle, guide.late_idle] * size * behind * noise[0]
    slope = phases @ [guide.early_idle_slope, guide.late_idle_slope] * noise[1]
    idle = level[:, None] * shares * (1 + np.outer(slope, slopes))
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
