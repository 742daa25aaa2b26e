"""The weights of a beam that grows in stages: at the front, at the back, and at the front again.

A beam can revise only its last few choices, so it does best to spend them all on one end. That
gives up the choice of the end by the bound, which on a long line says little anyway.

The constants were fitted on random instances of 50 to 200 jobs and 20 to 60 machines.
"""

import numpy as np

from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.spaces.protocol import IDLE, QUEUE, RESTING, SHARE, WORK, Weights

_TURNS = np.array([0.15, 0.54])  # the parts of the pass after which the end changes
_PRICE_STAGES = 32
_NOISE = 0.08


def staged_weights(times: np.ndarray, rng: np.random.Generator) -> Weights:
    jobs, machines = times.shape
    long, many, noise = machines / 50, jobs / 100, rng.lognormal(0, _NOISE, 7)
    late = np.arange(1, jobs + 1) / jobs
    at_back = (_TURNS * noise[:2]).searchsorted(late) == 1
    growing = np.where(at_back, at_back.cumsum(), (~at_back).cumsum()) / jobs
    length = np.stack([growing, late - growing])[:, None]  # [side, 1, depth], as a part of the jobs
    early, lead = 1 - late, length - late / 2
    slope = np.linspace(1, -1, machines)[:, None]
    bow = slope**2 - 1 / 3

    rules = np.where(at_back, Branching.BACKWARD, Branching.FORWARD).astype(np.int64)
    drawn = Weights.zeros(jobs, machines)._replace(rules=rules)
    trust = 0.25 * (jobs / machines / 7) ** 1.3 / long
    drawn.bound[:] = machines * (trust + 0.5 * long**-1.6 * late) * noise[2]
    drawn.distance[:] = 2.15 + late
    terms = drawn.terms.transpose(3, 1, 2, 0)  # [term, side, machine, depth]
    terms[IDLE] = 1.5 - late + 1.4 * lead + (2.15 - 1.65 * late) * slope - 0.2 * bow
    work = early * (0.05 + 1.55 * slope + 0.9 * bow) + lead * (0.45 * slope - 1.5 * bow)
    terms[WORK] = 2.5 * long**0.8 * work * noise[3]
    terms[SHARE] = 108 * long**1.75 * many**-0.17 * np.exp(4 * length) * early**1.25 * noise[4]
    terms[QUEUE] = 0.93 * long**0.4 * many**0.2 * early * (1.14 + late) * np.exp(0.6 * slope)
    terms[QUEUE] *= noise[5]
    terms[QUEUE, RESTING] *= 6

    # Jobs with uneven times fit least well where the two ends meet.
    unevenness = (times / max(times.mean(), 1e-9)).var(axis=1)
    stages = (np.arange(_PRICE_STAGES) + 0.5) / _PRICE_STAGES
    price = 5.5 * machines * long**0.5 * many**-0.36 * stages * (1 - stages) * noise[6]
    return drawn.priced(np.outer(price, unevenness - unevenness.mean()))
