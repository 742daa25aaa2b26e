"""The weights of a beam's guide for a longest path.

They were fitted on random instances of 50 to 500 jobs and 5 to 60 machines.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.spaces.protocol import BOUND, QUEUE, SAFE_DISTANCE, SHARE, TERMS, WORK_SLOPE, Weights


class PathGuide(NamedTuple):
    """Factors on the weights for plain makespan. A pair is for the start and the end of a pass."""

    bound: tuple[float, float] = (1, 1)
    idle: tuple[float, float] = (0.9, 0.4)
    idle_slope: tuple[float, float] = (1.4, 0.8)
    work_slope: float = 1
    share: float = 1
    queue: float = 1


# Where neighbours delay each other, idle time is most of the cost and the bound says little.
BLOCKING = PathGuide((0.05, 0.3), (1, 1), (0.2, 0.1), 0.1, 0.1, 0)
SETUPS = PathGuide((0.1, 0.5), (1, 1), (0.3, 0.2), 0.2, 0.2, 0.1)


def path_weights(times: np.ndarray, guide: PathGuide, rng: np.random.Generator) -> Weights:
    """The bound says more when jobs far outnumber machines."""
    jobs, machines = times.shape
    late = np.arange(1, jobs + 1) / jobs
    early, terms, noise = 1 - late, np.zeros((jobs, TERMS)), rng.lognormal(0, 0.15, TERMS + 2)
    long = max(1, machines / 20)  # on a long line, the bound says less and idle time more
    trust = (jobs / machines / 7) ** 1.3 / long * 2 ** rng.uniform(-2, 1)
    terms[:, BOUND] = machines * (guide.bound[0] * trust + guide.bound[1] * 1.8 / long**2 * late)
    terms[:, WORK_SLOPE] = guide.work_slope * 1.8 * long**0.35 * early
    terms[:, SHARE] = guide.share * 24 * long**2.1 * early
    terms[:, QUEUE] = guide.queue * early * (long + 2.2 * late) / SAFE_DISTANCE
    level, slope = np.array([guide.idle, guide.idle_slope]) @ [early, late] * noise[TERMS:, None]
    idle = level[:, None] + slope[:, None] * np.linspace(1, -1, machines)
    return Weights(terms * noise[:TERMS], idle, np.zeros((0, jobs)))
