"""The guide by which a beam ranks children: lower is better.

Like the guides of Libralesso, Focke, Secardin and Jost (2022) it mixes the bound with idle time,
and shifts from one to the other with depth. Beside the bound, each machine adds at each end:

    idle time        dearer on the machines that come first, seen from that end
    work done        so that an end takes jobs that are short at first and long later
    idle share       idle time over completion time, which counts most for a short end
    lack of a queue  the square of how far a machine is from a safe distance behind the last one

Times are in units of the mean time. The weights were fitted on random instances of 50 to 500 jobs
and 20 to 60 machines.
"""

from typing import NamedTuple

import numpy as np
from numba import float32

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.pointers import Pointer, at
from gpu_pfsp.compiled.reals import Reals, larger, load_reals, spread, store_reals, to_reals
from gpu_pfsp.compiled.vectors import VECTOR_BYTES, Vector, aligned, lane_count, load, select
from gpu_pfsp.spaces.longest_path.bounding import end_times
from gpu_pfsp.spaces.longest_path.tables import Tables

REST, FRONT_WORK = 2, 3  # parts of a beam record's state, after `front` and `back`
BOUND, IDLE, IDLE_SLOPE, WORK_SLOPE, SHARE, QUEUE = range(6)
_SAFE_DISTANCE = 2.2
_TINY = 1e-3  # keeps the idle share finite at an empty end


class Guide(NamedTuple):
    scale: float
    times: np.ndarray  # [end, job, machine]
    totals: np.ndarray  # [machine]
    slopes: np.ndarray  # [machine]: from 1 down to -1
    job_slopes: np.ndarray  # [job]: its times, weighted by `slopes`
    weights: np.ndarray  # [depth, term]
    idle_weights: np.ndarray  # [machine], at the current depth
    growing: np.ndarray  # [machine, completion | work, node]: the chosen end of a block


def guide_tables(times: np.ndarray, lane: int) -> Guide:
    jobs, machines = times.shape
    scale = 1 / max(float(times.mean()), 1e-9)
    scaled = (times * scale).astype("f4", order="C")
    slopes = np.linspace(1, -1, machines, dtype="f4")
    return Guide(
        scale=scale,
        times=np.stack([scaled, scaled[:, ::-1]]),
        totals=(times.sum(axis=0) * scale).astype("f4"),
        slopes=slopes,
        job_slopes=(scaled * slopes).sum(axis=1),
        weights=np.zeros((jobs, QUEUE + 1), "f4"),
        idle_weights=np.zeros(machines, "f4"),
        growing=aligned((machines, 2, VECTOR_BYTES // lane), "f4"),
    )


def set_weights(guide: Guide, rng: np.random.Generator) -> None:
    """Draw the weights of one pass. The bound says more when jobs far outnumber machines."""
    _, jobs, machines = guide.times.shape
    late = np.arange(1, jobs + 1) / jobs
    early, weights = 1 - late, guide.weights
    long = max(1, machines / 20)  # on a long line, the bound says less and idle time more
    trust = (jobs / machines / 7) ** 1.3 / long * 2 ** rng.uniform(-2, 1)
    weights[:, BOUND] = machines * (trust + 1.8 / long**2 * late) * guide.scale
    weights[:, IDLE] = 0.9 * early + 0.4 * late
    weights[:, IDLE_SLOPE] = 1.4 * early + 0.8 * late
    weights[:, WORK_SLOPE] = 1.8 * long**0.35 * early
    weights[:, SHARE] = 24 * long**2.1 * early
    weights[:, QUEUE] = early * (long + 2.2 * late) / _SAFE_DISTANCE
    weights *= rng.lognormal(0, 0.15, weights.shape[1])


@inline
def machine_terms(
    guide: Guide, weights: Pointer, k: int, earlier: Reals, done: Reals, idle: Reals
) -> Reals:
    """All but the work term of machine k, whose predecessor completes at `earlier`."""
    lack = larger(earlier + spread(done, _SAFE_DISTANCE) - done, spread(done, 0))
    idle_weight = spread(done, at(guide.idle_weights, k)[0]) + spread(done, weights[SHARE]) / done
    return idle * idle_weight + lack * lack * spread(done, weights[QUEUE])


@inline
def open_block(guide: Guide, tables: Tables, weights: Pointer, at_back: Vector) -> Reals:
    """Fill `growing`, and return the terms that all children of a node share."""
    machines, width = tables.machines, lane_count(at_back)
    scale, tiny = spread(at_back, guide.scale), spread(at_back, _TINY)
    front, back, rest = end_times(tables, 0), end_times(tables, 1), end_times(tables, REST)
    work = end_times(tables, FRONT_WORK)
    shared, earlier = spread(at_back, 0), spread(at_back, -_SAFE_DISTANCE)
    for k in range(machines):
        slope = at(guide.slopes, k)[0]
        at(guide.idle_weights, k)[0] = weights[IDLE] + slope * weights[IDLE_SLOPE]
        here, mirrored = k * width, machines - 1 - k
        front_done = to_reals(load(front, here)) * scale + tiny
        back_done = to_reals(load(back, here)) * scale + tiny
        front_work = to_reals(load(work, here)) * scale
        elsewhere = to_reals(load(rest, mirrored * width)) + to_reals(load(work, mirrored * width))
        back_work = spread(at_back, at(guide.totals, mirrored)[0]) - elsewhere * scale
        growing = at(guide.growing, 2 * here)
        store_reals(growing, 0, select(at_back, back_done, front_done))
        store_reals(growing, width, select(at_back, back_work, front_work))
        done = select(at_back, front_done, back_done)
        idle = done - select(at_back, front_work, back_work)
        shared = shared + machine_terms(guide, weights, k, earlier, done, idle)
        shared = shared + (front_work + back_work) * spread(done, slope * weights[WORK_SLOPE])
        earlier = done
    return shared


@inline
def child_terms(guide: Guide, weights: Pointer, at_back: Vector, job: int, bound: Vector) -> Reals:
    """The terms that depend on the job that each node of the open block takes."""
    (_, jobs, machines), width = guide.times.shape, lane_count(at_back)
    forward, mirrored = at(guide.times, job * machines), at(guide.times, (jobs + job) * machines)
    slope = float32(at(guide.job_slopes, job)[0] * weights[WORK_SLOPE])
    total = select(at_back, spread(at_back, -slope), spread(at_back, slope))
    total = total + to_reals(bound) * spread(total, weights[BOUND])
    earlier = spread(total, -_SAFE_DISTANCE)
    for k in range(machines):
        growing = at(guide.growing, 2 * k * width)
        start = larger(earlier, load_reals(total, growing, 0))
        done = start + select(at_back, spread(total, mirrored[k]), spread(total, forward[k]))
        idle = start - load_reals(total, growing, width)
        total = total + machine_terms(guide, weights, k, earlier, done, idle)
        earlier = done
    return total
