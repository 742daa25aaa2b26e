"""The weights of a beam that grows in stages: at the front, at the back, and at the front again.

A beam can revise only its last few choices, so it does best to spend them all on one end. That
gives up the choice of the end by the bound, which on a long line says little anyway.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.spaces.protocol import IDLE, LOAD, QUEUE, RESTING, SHARE, Weights

_PRICE_STAGES = 32
_NOISE = 0.08  # on each weight, so that passes of one width differ


class StagedGuide(NamedTuple):
    """Fitted constants. A `power` is of machines / 50, and a `jobs_power` of jobs / 100.

    A `slope` falls from the first machine to the last, and a `bow` is high on both. `late` grows
    with the depth, and `lead` with how much longer this end is than the other.
    """

    first_turn: float  # the fractions of the pass after which the end changes
    second_turn: float
    bound: float  # at 7 jobs for each machine
    bound_jobs_power: float  # here of the jobs for each machine
    late_bound: float
    late_bound_power: float
    distance: float
    late_distance: float
    idle: float
    late_idle: float
    lead_idle: float
    idle_slope: float
    late_idle_slope: float
    idle_bow: float
    work: float
    work_slope: float
    work_bow: float
    lead_work_slope: float
    lead_work_bow: float
    work_power: float
    share: float
    share_power: float
    share_jobs_power: float
    share_growth: float  # with the length of the end
    share_decay: float  # with the depth
    queue: float
    queue_power: float
    queue_jobs_power: float
    late_queue: float
    queue_slope: float
    resting_queue: float  # a factor, at the end that does not grow
    price: float  # of a job's uneven times
    price_power: float
    price_jobs_power: float


def staged_weights(times: np.ndarray, guide: StagedGuide, rng: np.random.Generator) -> Weights:
    """Draw the weights for one pass."""
    (jobs, machines), g = times.shape, guide
    long, many, noise = machines / 50, jobs / 100, rng.lognormal(0, _NOISE, 7)
    late = np.arange(1, jobs + 1) / jobs
    at_back = (g.first_turn * noise[0] < late) & (late <= g.second_turn * noise[1])
    growing = np.where(at_back, at_back.cumsum(), (~at_back).cumsum()) / jobs
    length = np.stack([growing, late - growing])[:, None]  # [side, 1, depth], as a fraction
    early, lead = 1 - late, length - late / 2
    slope = np.linspace(1, -1, machines)[:, None]
    bow = slope**2 - 1 / 3

    rules = np.where(at_back, Branching.BACKWARD, Branching.FORWARD).astype(np.int64)
    drawn = Weights.zeros(jobs, machines)._replace(rules=rules)
    trust = g.bound * (jobs / machines / 7) ** g.bound_jobs_power / long
    drawn.bound[:] = machines * (trust + g.late_bound * long**g.late_bound_power * late) * noise[2]
    drawn.distance[:] = g.distance + g.late_distance * late
    terms = drawn.terms.transpose(3, 1, 2, 0)  # [term, side, machine, depth]
    terms[IDLE] = g.idle + g.late_idle * late + g.lead_idle * lead + g.idle_bow * bow
    terms[IDLE] += (g.idle_slope + g.late_idle_slope * late) * slope
    terms[LOAD] = early * (g.work + g.work_slope * slope + g.work_bow * bow)
    terms[LOAD] += lead * (g.lead_work_slope * slope + g.lead_work_bow * bow)
    terms[LOAD] *= long**g.work_power * noise[3]
    terms[SHARE] = g.share * long**g.share_power * many**g.share_jobs_power * noise[4]
    terms[SHARE] *= np.exp(g.share_growth * length) * early ** abs(g.share_decay)
    terms[QUEUE] = g.queue * long**g.queue_power * many**g.queue_jobs_power * noise[5]
    terms[QUEUE] *= early * (1 + g.late_queue * late) * np.exp(g.queue_slope * slope)
    terms[QUEUE, RESTING] *= g.resting_queue

    # Jobs with uneven times fit least well where the two ends meet.
    unevenness = (times / max(times.mean(), 1e-9)).var(axis=1)
    stages = (np.arange(_PRICE_STAGES) + 0.5) / _PRICE_STAGES
    price = g.price * machines * long**g.price_power * many**g.price_jobs_power * noise[6]
    return drawn.priced(np.outer(price * stages * (1 - stages), unevenness - unevenness.mean()))
