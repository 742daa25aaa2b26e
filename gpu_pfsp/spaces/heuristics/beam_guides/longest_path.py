"""The weights of a beam's guide for a longest path, as functions of the instance's size."""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.spaces.network.arcs import Arcs
from gpu_pfsp.spaces.network.neighbours import waiting_delays
from gpu_pfsp.spaces.protocol import IDLE, LOAD, QUEUE, SAFE_DISTANCE, SHARE, Weights

_MOST_PAIRED_CELLS = 2 * 10**7
_NOISE = 0.15  # on each weight, so that passes of one width differ


class PathGuide(NamedTuple):
    """Fitted constants. `early` is for the start of a pass, and `late` for its end.

    A `power` is that of the line's length: the machines over 20, but at least 1.
    """

    bound: float  # at 7 jobs for each machine
    bound_jobs_power: float  # of the jobs for each machine
    late_bound: float
    late_bound_power: float
    early_idle: float
    late_idle: float
    early_idle_slope: (
        float  # how much dearer the first machine's idle time is than the middle one's
    )
    late_idle_slope: float
    work_slope: float
    work_power: float
    share: float
    share_power: float
    queue: float
    late_queue: float
    price: float  # of the idle time that a job causes even beside its best neighbours


def least_delays(arcs: Arcs) -> np.ndarray:
    """[job]: the idle time on all machines between it and its best few neighbours, either way."""
    times, jobs = arcs.times, len(arcs.times)
    if jobs < 2 or jobs * times.size > _MOST_PAIRED_CELLS:
        return np.zeros(jobs)
    delays = np.zeros((jobs, jobs))
    for k in range(times.shape[1]):
        delays += waiting_delays(arcs, k) - arcs.stays[:, k]
    np.fill_diagonal(delays, np.inf)
    few = 1 + jobs // 20
    return np.sort([delays, delays.T])[:, :, :few].mean(axis=2).sum(axis=0)


def path_weights(
    times: np.ndarray, guide: PathGuide, rng: np.random.Generator, delays: np.ndarray | None = None
) -> Weights:
    """Draw the weights for one pass. `delays` are the jobs' `least_delays`."""
    jobs, machines = times.shape
    late = np.arange(1, jobs + 1) / jobs
    early, slopes, noise = 1 - late, np.linspace(1, -1, machines), rng.lognormal(0, _NOISE, 6)
    long = max(1, machines / 20)  # On a long line, the bound says less and idle time more.
    trust = (jobs / machines / 7) ** guide.bound_jobs_power / long * 2 ** rng.uniform(-2, 1)
    drawn = Weights.zeros(jobs, machines)
    drawn.bound[:] = guide.bound * trust + guide.late_bound * long**guide.late_bound_power * late
    drawn.bound[:] *= machines * noise[0]
    terms = drawn.terms.transpose(3, 1, 2, 0)  # [term, side, machine, depth]
    terms[LOAD] = guide.work_slope * long**guide.work_power * np.outer(slopes, early) * noise[1]
    terms[SHARE] = guide.share * long**guide.share_power * early * noise[2]
    terms[QUEUE] = guide.queue * early * (long + guide.late_queue * late) / SAFE_DISTANCE * noise[3]
    level = (guide.early_idle * early + guide.late_idle * late) * noise[4]
    slope = (guide.early_idle_slope * early + guide.late_idle_slope * late) * noise[5]
    terms[IDLE] = level + np.outer(slopes, slope)
    if delays is None:
        return drawn
    return drawn.priced(guide.price * (delays - delays.mean())[None] / max(times.mean(), 1e-9))
