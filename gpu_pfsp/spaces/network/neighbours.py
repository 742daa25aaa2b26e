"""The *delay* between neighbouring jobs: the least time from one to the next on a machine.

Set-ups, blocking and no-wait make it depend on both jobs. An order is then a tour through a matrix
of delays, and the assignment problem bounds its length.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from gpu_pfsp.spaces.network.arcs import Arcs
from gpu_pfsp.spaces.network.assignment import assignment_duals


def never_waits(arcs: Arcs) -> bool:
    return bool((arcs.max_spans == arcs.spans)[:, :-1].all())


def raise_to_no_wait(
    delays: np.ndarray, starts: np.ndarray, held: np.ndarray, setups: Sequence[np.ndarray]
) -> Iterator[int]:
    """Raise `delays[i, j]` to the least time from i's first start to j's, if neither waits.

    A job starts on machine k `starts[job, k]` after its first start, and holds it for `held`.
    `setups` may be empty. This yields its work after each machine.
    """
    for k in range(held.shape[1]):
        needed = (starts[:, k] + held[:, k])[:, None] - starts[:, k]
        np.maximum(delays, needed + setups[k] if len(setups) else needed, out=delays)
        yield 40_000 + 6 * delays.size


def waiting_delays(arcs: Arcs, machine: int) -> np.ndarray:
    """[i, j]: the least time from i leaving the machine to j leaving it, if jobs may wait."""
    (jobs, machines), stays = arcs.times.shape, arcs.stays
    delays = np.zeros((jobs, jobs), np.int64) + stays[:, machine]
    if arcs.setups is not None:
        delays += arcs.setups[machine]
    if arcs.blocking and machine + 1 < machines:  # j leaves only when the next machine is ready.
        setups = 0 if arcs.setups is None else arcs.setups[machine + 1]
        np.maximum(delays, stays[:, [machine + 1]] + setups, out=delays)
    return delays


def delays_on(arcs: Arcs, machine: int) -> np.ndarray:
    """[i, j]: the least time from i leaving the machine to j leaving it. No job may skip any."""
    if not never_waits(arcs):
        return waiting_delays(arcs, machine)
    starts, delays = arcs.spans.cumsum(axis=1) - arcs.spans, np.zeros((len(arcs.times),) * 2, "i8")
    setups = [] if arcs.setups is None else list(arcs.setups)
    for _ in raise_to_no_wait(delays, starts, arcs.stays, setups):
        pass
    departures = starts[:, machine] + arcs.stays[:, machine]
    return delays + departures - departures[:, None]


def neighbour_prices(arcs: Arcs, machine: int, latest_end: int) -> tuple[np.ndarray, np.ndarray]:
    """Prices with `out[i] + into[j] <= delays_on(...)[i, j]`, which give a bound without an order.

    The dual of the assignment problem has the largest sum of them. They are shifted so that
    `out >= 0` and `out + into >= 0`. There must be at least two jobs.
    """
    delays, jobs = delays_on(arcs, machine), len(arcs.times)
    # One more node stands for the start and the end of the schedule, which closes it to a tour.
    costs = np.pad(delays, (0, 1))
    costs[jobs, :jobs] = arcs.spans[:, :machine].sum(axis=1) + arcs.stays[:, machine]
    costs[:jobs, jobs] = arcs.spans.sum(axis=1) - costs[jobs, :jobs]
    np.fill_diagonal(costs, 2 * latest_end + 1)

    out, delays = assignment_duals(costs)[0][:jobs], costs[:jobs, :jobs]
    out = np.clip(out - out.min(), 0, latest_end)
    while True:  # This settles as shortest paths do, because no delay is negative.
        into = (delays - out[:, None]).min(axis=0)
        if (out + into >= 0).all():
            return out, into
        out = np.maximum(out, -into)


def least_setups(arcs: Arcs) -> np.ndarray:
    """[job, machine]: the least set-up before it, or 0 where a skip can make any job first."""
    jobs = len(arcs.times)
    if arcs.setups is None or jobs == 1:
        return np.zeros_like(arcs.times)
    least = arcs.setups.min(axis=1, where=~np.eye(jobs, dtype=bool), initial=2**62)
    return least.T * arcs.visits.all(axis=0)
