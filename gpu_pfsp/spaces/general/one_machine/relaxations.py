"""The one-machine relaxations behind the bounds, prepared once for a problem.

A relaxation serves one end and keeps one machine. Free job j occupies it for `hold[j]`, in any
order. After child c the others start from `departure(c) + lead[c]`. A job that is done there at t
is late by at least `t - due[j]`, which takes in its time on the later machines. One constant is
added to `lead` and `due`, since lanes are unsigned.

A job holds the machine for its time and its least set-up. Where neighbouring jobs delay each other,
a second relaxation holds it for their prices: see network/neighbours.py. The jobs come sorted for
the rule that solves the relaxation, which is its *kind*:

    SUM         weighted shortest first, over the jobs that it finds late (Smith)
    MAX         earliest due date first (Jackson)
    DEADLINES   the same with deadlines as due dates: any lateness makes the child infeasible
    HEADS       latest release first: the jobs from one release on, whatever the prefix.
                Here `lead` is the job's earliest start
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_pfsp.parameters import MOST_PRICED_JOBS
from gpu_pfsp.spaces.network.arcs import Arcs
from gpu_pfsp.spaces.network.neighbours import least_setups, neighbour_prices, never_waits
from gpu_pfsp.spaces.network.network import Network

SUM, MAX, DEADLINES, HEADS = range(4)
# Compiled code reads a relaxation packed into lanes: six numbers, the sorted jobs from ORDER on,
# and then three fields for each job. LAST_DUE is the largest `due`, and LEAST_LEAD the least
# `lead`.
KIND, END, MACHINE, LAST_DUE, LEAST_LEAD, FIRST_START, ORDER = range(7)
HOLD, LEAD, DUE = range(3)
JOB_FIELDS = 3


class Relaxation(NamedTuple):
    kind: int
    end: int
    machine: int
    priced: bool  # by the delays between neighbours
    first_start: int  # no job holds the machine before this
    order: np.ndarray
    hold: np.ndarray
    lead: np.ndarray
    due: np.ndarray

    def largest_time(self, latest: int) -> int:
        """No time that the kernels form from this relaxation and an end's state is larger."""
        return latest + int(self.lead.max()) + int(self.hold.sum()) + int(self.due.max())

    def packed(self) -> np.ndarray:
        terms = np.stack([self.hold, self.lead, self.due], axis=1).ravel()
        numbers = [self.due.max(), self.lead.min(), self.first_start]
        return np.concatenate([[self.kind, self.end, self.machine], numbers, self.order, terms])


def relaxations_of(network: Network, directions: list[Arcs]) -> list[Relaxation]:
    """For the front, and for the back if `directions` has its arcs."""
    found = []
    for end, arcs in enumerate(directions[:2]):
        tails = arcs.after_leaving(arcs.sinks if end else network.cost_sinks)
        due = network.dates[:, None] - tails if network.summed else -tails
        due[~arcs.visits] = network.latest_end if network.summed else 0
        latest = network.latest_end - arcs.after_leaving(arcs.sinks)
        departures = arcs.visits * (arcs.earliest[:, :-1] + arcs.stays)
        limited, released = (
            network.has_deadlines and not end,
            arcs.releases.any() and len(directions) == 1,
        )
        for machine, priced, out, into in _prices(arcs, network.latest_end):
            hold, own_due, own_latest = out + into, due[:, machine] + out, latest[:, machine] + out
            bias = int(max(hold.max(), -own_due.min(), -own_latest.min() * limited))
            lead, own_due, own_latest = out + bias, own_due + bias, own_latest + bias
            starts = departures[:, machine] + lead - hold
            make = functools.partial(
                Relaxation,
                end=end,
                machine=machine,
                priced=priced,
                first_start=int(starts.min()),
                hold=hold,
            )
            if network.has_tardiness:
                order = _by_ratio(hold, network.weights)
                found.append(make(kind=SUM, order=order, lead=lead, due=own_due))
            elif network.problem.objective.is_longest_path:
                found.append(make(kind=MAX, order=_rising(own_due), lead=lead, due=own_due))
            if released and network.problem.objective.is_longest_path:
                found.append(make(kind=HEADS, order=_rising(-starts), lead=starts, due=own_due))
            if limited:
                found.append(
                    make(kind=DEADLINES, order=_rising(own_latest), lead=lead, due=own_latest)
                )
    return found


def first_floor(network: Network, relaxations: list[Relaxation]) -> int:
    """No feasible order costs less: by each job alone, and by each relaxation of all the jobs."""
    ends, weights = network.forward.earliest[:, -1], network.weights.astype(object)
    least = (
        np.maximum(ends - network.dates, 0) @ weights
        if network.summed
        else max(ends + network.dates)
    )
    for each in relaxations:
        late = each.first_start + each.hold[each.order].cumsum() - each.due[each.order]
        if each.kind in (SUM, MAX):
            least = max(least, late @ weights[each.order] if each.kind == SUM else late.max())
    factor = network.extras.setup_factor if network.extras else 0
    return int(least) + (factor and factor * network.problem.least_setup_time)


def _prices(arcs: Arcs, latest_end: int) -> Iterator[tuple[int, bool, np.ndarray, np.ndarray]]:
    """With `out` and `into`: job j leaves at least `out[i] + into[j]` after the job i before it."""
    (jobs, machines), into = arcs.times.shape, arcs.stays + least_setups(arcs)
    for machine in range(machines):
        yield machine, False, np.zeros(jobs, np.int64), into[:, machine]

    paired = range(0)
    if never_waits(arcs):  # Every machine has the same tours, so one stands for all.
        paired = (
            range(machines - 1, machines) if machines > 1 or arcs.setups is not None else paired
        )
    elif arcs.setups is not None or arcs.blocking:
        paired = range(machines if arcs.setups is not None else machines - 1)
    if 1 < jobs <= MOST_PRICED_JOBS and arcs.visits.all():
        for machine in paired:
            yield machine, True, *neighbour_prices(arcs, machine, latest_end)


def _rising(values: np.ndarray) -> np.ndarray:
    return values.argsort(kind="stable")


def _by_ratio(hold: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Rising hold over weight, compared exactly: a pair out of order would break the bound."""
    if (weights == weights[0]).all():
        return _rising(hold)
    scaled = (hold.astype(object) << 128) // np.maximum(weights, 1).astype(object)
    return _rising(np.where(weights > 0, scaled, np.array(1 << 256, object)))
