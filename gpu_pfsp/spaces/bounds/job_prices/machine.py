"""One machine of a network, on a grid of its own open time."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from gpu_pfsp.parameters import MOST_PRICED_CELLS
from gpu_pfsp.spaces.network.neighbours import least_setups
from gpu_pfsp.spaces.network.network import Network

BARRED = 2**60
PRICE_UNIT = 16  # Prices count this fraction of the cost's unit.


class Calendar:
    """As `OpenTime`, for arrays."""

    def __init__(self, periods: np.ndarray) -> None:
        self._begins, self._ends = np.append(periods[:, 0], BARRED), periods[:, 1]
        self._lost = np.append(0, (self._ends - periods[:, 0]).cumsum())
        self._worked = self._begins - self._lost

    def worked(self, moments: np.ndarray) -> np.ndarray:
        passed = self._ends.searchsorted(moments, "right")
        return np.minimum(moments - self._lost[passed], self._worked[passed])

    def moments(self, worked: np.ndarray) -> np.ndarray:
        """The first at which so much open time has passed."""
        return worked + self._lost[self._worked.searchsorted(worked)]


class PricedMachine(NamedTuple):
    """Every time is rounded down to the grid, so no job completes later than it really does."""

    machine: int
    calendar: Calendar
    origin: int  # the open time 0 is so many ticks into the grid
    shift: int  # a step of the grid is 2^shift ticks
    lengths: np.ndarray  # [job]: in steps. A job with 0 is left out, and has its `alone` as price
    terms: np.ndarray  # [start, job]: in PRICE_UNITs, or BARRED. Later starts are as the last one
    alone: np.ndarray  # [job]: the least of its terms


def priced_machine(network: Network, machine: int) -> Generator[int, None, PricedMachine]:
    """This yields its work. A job's run begins with its least set-up."""
    arcs, (jobs, machines) = network.forward, network.forward.times.shape
    calendars = [Calendar(each) for each in network.closed or [np.zeros((0, 2), int)] * machines]
    own, visits, setups = (
        calendars[machine],
        arcs.visits[:, machine],
        least_setups(arcs)[:, machine],
    )
    # The first job has no set-up, so the grid begins the longest one before time 0.
    origin, holds = int(setups.max()), (arcs.times[:, machine] + setups) * visits
    releases = (own.worked(arcs.earliest[:, machine]) + origin - setups) * visits
    span = int(releases.max() + holds.sum() + holds.max())
    shift = (span * jobs // MOST_PRICED_CELLS).bit_length()
    starts = np.arange((span >> shift) + 1, dtype=np.int64)[:, None] << shift
    ends = own.moments(np.maximum(starts, releases) + holds - origin)
    for k in range(machine + 1, machines):
        ends += arcs.spans[:, k - 1] - arcs.times[:, k - 1]
        done = calendars[k].moments(calendars[k].worked(ends) + arcs.times[:, k])
        ends = np.maximum(ends, done)
        yield 40 * ends.size
    ends = np.maximum(ends * visits, arcs.earliest[:, -1])
    terms = PRICE_UNIT * network.weights * np.maximum(ends - network.dates, 0)
    alone = terms[0].copy()
    terms[starts >> shift < releases >> shift] = BARRED
    return PricedMachine(
        machine, own, origin, shift, holds >> shift, np.ascontiguousarray(terms), alone
    )
