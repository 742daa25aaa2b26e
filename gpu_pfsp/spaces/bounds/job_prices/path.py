"""The cheapest use of a priced machine: a shortest path through time."""

import numpy as np

from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.spaces.bounds.job_prices.machine import (
    PricedMachine,
)

_LEAST, _NEXT_LEAST, _FIRST_RUN, _NEXT_FIRST_RUN = range(4)  # of the paths from a time on
_IDLE = -1  # in the place of a first run, which is `job << _START_BITS | start`
_START_BITS = 24


@kernel
def _cheapest_path(
    terms: np.ndarray, lengths: np.ndarray, prices: np.ndarray, paths: np.ndarray, runs: np.ndarray
) -> None:
    """Fill `paths[start]`, and count each job's `runs` on the cheapest path from the start.

    No job runs twice in a row, so each time also has the cheapest path with another first job. No
    price is above its job's last term, so past the grid the cheapest path is empty.
    """
    steps, jobs = terms.shape
    for start in range(steps - 1, -1, -1):
        later, own = at(paths, 4 * start + 4), at(paths, 4 * start)
        least, next_least = later[_LEAST], later[_NEXT_LEAST]
        first, next_first = later[_FIRST_RUN], later[_NEXT_FIRST_RUN]
        for job in range(jobs):
            after = at(paths, 4 * min(start + at(lengths, 0)[job], steps))
            rest = after[_NEXT_LEAST] if after[_FIRST_RUN] >> _START_BITS == job else after[_LEAST]
            cost = at(terms, start * jobs)[job] - at(prices, 0)[job] + rest
            if cost < next_least and at(lengths, 0)[job]:
                if cost < least and first >> _START_BITS != job:
                    next_least, next_first = least, first
                if cost < least:
                    least, first = cost, job << _START_BITS | start
                elif first >> _START_BITS != job:
                    next_least, next_first = cost, job << _START_BITS | start
        own[_LEAST], own[_NEXT_LEAST] = least, next_least
        own[_FIRST_RUN], own[_NEXT_FIRST_RUN] = first, next_first
    run = at(paths, 0)[_FIRST_RUN]
    while run != _IDLE:
        job = run >> _START_BITS
        at(runs, 0)[job] += 1
        after = at(paths, 4 * min((run & (1 << _START_BITS) - 1) + at(lengths, 0)[job], steps))
        run = (
            after[_NEXT_FIRST_RUN] if after[_FIRST_RUN] >> _START_BITS == job else after[_FIRST_RUN]
        )


def cheapest_paths(priced: PricedMachine, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least cost from each step of the grid on, and each job's runs on the path from step 0."""
    paths = np.zeros((len(priced.terms) + 1, 4), np.int64)
    paths[-1, _FIRST_RUN:], runs = _IDLE, (priced.lengths == 0).astype(np.int64)
    _cheapest_path(priced.terms, priced.lengths, prices, paths, runs)
    return paths[:, _LEAST], runs


def compile_paths() -> None:
    one = np.zeros(1, np.int64)
    _cheapest_path(one[None], one, one, np.full((2, 4), _IDLE, np.int64), one)
