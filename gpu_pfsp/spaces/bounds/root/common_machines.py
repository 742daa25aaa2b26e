"""The part of a problem that the floors use: least times between starts, on the common machines.

A machine that some job skips becomes time between its neighbours. Upper limits, windows, longest
waits, closed times, precedence and rules only delay jobs or forbid orders, so they are left out.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from gpu_pfsp.model.problem import Problem
from gpu_pfsp.spaces.bounds.root.rising import ROUND_WORK

MOST_JOBS = 1_000  # for tables of jobs by jobs


@dataclass(frozen=True)
class Shop:
    """Arrays are indexed by job and common machine. Time counts from `origin`."""

    origin: int
    release: np.ndarray
    starts: np.ndarray  # of a job that never waits, with its end as one more column
    held: np.ndarray  # the least time from the start until the job leaves the machine
    blocks: np.ndarray  # by machine: no job leaves it before it starts on the next common one
    setups: list[np.ndarray]  # by machine, or empty


def common_shop(problem: Problem) -> Shop | None:
    """None if every machine is skipped by some job."""
    ticks = problem.instance.ticks
    times, jobs = ticks.times, len(ticks.times)
    visits = np.ones(times.shape, bool) if ticks.skips is None else ticks.skips == 0
    common = np.flatnonzero(visits.all(axis=0))
    if not len(common):
        return None
    lags = np.zeros_like(times) if ticks.lags is None else ticks.lags * visits
    release = np.zeros(jobs, np.int64) if ticks.release is None else ticks.release
    origin = int(release.min())
    through = np.pad((times + lags).cumsum(axis=1), ((0, 0), (1, 0)))
    starts = through[:, [*common, -1]] + (release - origin)[:, None]

    goes_on = visits.sum(axis=1, keepdims=True) > visits.cumsum(axis=1)
    held = (times + lags * goes_on if problem.blocking else times)[:, common]
    if problem.no_wait:
        blocks = (held == np.diff(starts)).all(axis=0)[:-1]
    else:
        blocks = (np.diff(common) == 1) & problem.blocking
    setups = [] if ticks.setups is None else [ticks.setups[k] for k in common]
    return Shop(origin, release - origin, starts, held, np.append(blocks, False), setups)


def shift_below(largest: int, bits: int) -> int:
    """By how many bits to shift values right, so that they fit in this many."""
    return max(0, largest.bit_length() - bits)


def no_wait_delays(shop: Shop) -> Generator[int, None, np.ndarray]:
    """The least time between two neighbours' first starts, if none waits. Yields its work."""
    heads = shop.starts[:, :-1] - shop.starts[:, :1]
    delays = np.zeros((len(heads),) * 2, np.int64)
    for k, (head, held) in enumerate(zip(heads.T, shop.held.T, strict=True)):
        gaps = (head + held)[:, None] - head
        if shop.setups:
            gaps += shop.setups[k]
        np.maximum(delays, gaps, out=delays)
        yield ROUND_WORK // 4 + 6 * delays.size
    return delays
