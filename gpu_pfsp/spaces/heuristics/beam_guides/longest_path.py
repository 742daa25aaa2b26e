"""The weights of a beam's guide for a longest path.

They were fitted on random instances of 50 to 500 jobs and 5 to 60 machines.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.spaces.network.arcs import Course
from gpu_pfsp.spaces.protocol import IDLE, QUEUE, SAFE_DISTANCE, SHARE, WORK, Weights

_MOST_PAIRED_CELLS = 2 * 10**7


class PathGuide(NamedTuple):
    """Factors on the weights for plain makespan. A pair is for the start and the end of a pass."""

    bound: tuple[float, float] = (1, 1)
    idle: tuple[float, float] = (0.9, 0.4)
    idle_slope: tuple[float, float] = (1.4, 0.8)
    work_slope: float = 1
    share: float = 1
    queue: float = 1
    price: float = 0  # of the delay that a job has even beside its best neighbours


DATED = PathGuide(idle=(1.5, 1), share=0.4)  # dates force idle time that no order could avoid
# Where neighbours delay each other, idle time is most of the cost and the bound says little.
BLOCKING = PathGuide((0.14, 0.15), (4, 2.5), (1.7, -0.4), 0.95, 1.6, -1.2, 2.7)
SETUPS = PathGuide((1.2, 0.6), (2.9, 2.5), (3, -0.2), 1.6, 0.4, 0.7, 2.2)


def least_delays(course: Course) -> np.ndarray:
    """[job]: the idle time on all machines between it and its best few neighbours, either way."""
    times, jobs = course.times, len(course.times)
    if jobs < 2 or jobs * times.size > _MOST_PAIRED_CELLS:
        return np.zeros(jobs)
    delays = (
        np.zeros((jobs, jobs)) if course.setups is None else course.setups.sum(axis=0, dtype=float)
    )
    for k in range(times.shape[1] - 1 if course.blocking else 0):
        delays += np.maximum(times[:, [k + 1]] - times[:, k], 0)
    np.fill_diagonal(delays, np.inf)
    few = 1 + jobs // 20
    return np.sort([delays, delays.T])[:, :, :few].mean(axis=2).sum(axis=0)


def path_weights(
    times: np.ndarray, guide: PathGuide, rng: np.random.Generator, delays: np.ndarray | None = None
) -> Weights:
    """The bound says more when jobs far outnumber machines."""
    jobs, machines = times.shape
    late = np.arange(1, jobs + 1) / jobs
    early, slopes, noise = 1 - late, np.linspace(1, -1, machines), rng.lognormal(0, 0.15, 6)
    long = max(1, machines / 20)  # on a long line, the bound says less and idle time more
    trust = (jobs / machines / 7) ** 1.3 / long * 2 ** rng.uniform(-2, 1)
    drawn = Weights.zeros(jobs, machines)
    drawn.bound[:] = guide.bound[0] * trust + guide.bound[1] * 1.8 / long**2 * late
    drawn.bound[:] *= machines * noise[0]
    terms = drawn.terms.transpose(3, 1, 2, 0)  # [term, side, machine, depth]
    terms[WORK] = guide.work_slope * 1.8 * long**0.35 * np.outer(slopes, early) * noise[1]
    terms[SHARE] = guide.share * 24 * long**2.1 * early * noise[2]
    terms[QUEUE] = guide.queue * early * (long + 2.2 * late) / SAFE_DISTANCE * noise[3]
    level, slope = np.array([guide.idle, guide.idle_slope]) @ [early, late] * noise[4:, None]
    terms[IDLE] = level + np.outer(slopes, slope)
    if delays is None:
        return drawn
    return drawn.priced(guide.price * (delays - delays.mean())[None] / max(times.mean(), 1e-9))
