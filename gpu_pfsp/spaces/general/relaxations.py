"""The one-machine relaxations behind the bounds, prepared once for a problem.

A relaxation keeps one machine, on which each free job takes its `hold`, in any order. After child
c the machine is free at `leave(c) + lead[c]`. A job that the machine finishes at time t then has a
term of at least `t - due[job]`: `due` takes in the job's time on the later machines. Leads and
dues share a bias that keeps every difference in the kernels from going negative.

A plain relaxation holds the machine for the job's time and its least set-up. Where neighbouring
jobs delay each other, a second one uses the prices of arcs.py. The jobs come sorted for the
rule that solves the relaxation, which is its *kind*:

    SUM     weighted shortest first, over the jobs that it finds late (Smith)
    MAX     earliest due date first (Jackson)
    LIMIT   the same with the upper limits as due dates: any lateness makes the child infeasible
    HEADS   latest release first: the jobs from one release on, whatever the prefix.
            Here `lead` is the job's earliest start
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_pfsp.spaces.general.arcs import arc_prices
from gpu_pfsp.spaces.general.data import Data

SUM, MAX, LIMIT, HEADS = range(4)
# A row of the table: five numbers, the sorted jobs, and then three terms for each job.
KIND, MACHINE, LAST_DUE, LEAST_LEAD, FIRST_START, ORDER = range(6)
HOLD, LEAD, DUE, TERMS = range(4)
_MOST_ASSIGNMENT_WORK = 3 * 10**8


class Relaxation(NamedTuple):
    kind: int
    machine: int
    first_start: int  # no job holds the machine before this
    order: np.ndarray
    hold: np.ndarray
    lead: np.ndarray
    due: np.ndarray

    def span(self, last_end: int) -> int:
        """No time that the kernels form from this relaxation is larger."""
        return last_end + int(self.lead.max()) + int(self.hold.sum()) + int(self.due.max())

    def row(self) -> np.ndarray:
        terms = np.stack([self.hold, self.lead, self.due], axis=1).ravel()
        numbers = [self.kind, self.machine, self.due.max(), self.lead.min(), self.first_start]
        return np.concatenate([numbers, self.order, terms])


def relaxations_of(data: Data) -> list[Relaxation]:
    tails, earliest = data.tails, data.earliest_ends
    leave_by = np.minimum.accumulate((data.closes + tails)[:, ::-1], axis=1)[:, ::-1] - tails
    if data.blocking:  # A job may stay past its own limit, until the next machine must start it.
        leave_by[:, :-1] = leave_by[:, 1:] - data.times[:, 1:]
    limited, released = data.limited, data.release.any() or data.opens.any()

    found = []
    for machine, out, into in _prices(data):
        hold, due = out + into, data.due + out - tails[:, machine]
        latest = leave_by[:, machine] + out
        bias = int(max(hold.max(), -due.min(), -latest.min()))
        lead, due, latest = out + bias, due + bias, latest + bias
        starts = earliest[:, machine] + lead - hold
        make = functools.partial(
            Relaxation, machine=machine, first_start=int(starts.min()), hold=hold
        )
        if data.summed:
            found.append(make(kind=SUM, order=_by_ratio(hold, data.weights), lead=lead, due=due))
        else:
            found.append(make(kind=MAX, order=_rising(due), lead=lead, due=due))
        if released and not data.summed:
            found.append(make(kind=HEADS, order=_rising(-starts), lead=starts, due=due))
        if limited:
            found.append(make(kind=LIMIT, order=_rising(latest), lead=lead, due=latest))
    return sorted(found, key=lambda relaxation: relaxation.machine)


def least_cost(data: Data, relaxations: list[Relaxation]) -> int:
    """No feasible order costs less: by each job alone, and by each relaxation of all the jobs."""
    alone = data.weights * np.maximum(data.earliest_ends[:, -1] - data.due, 0)
    least = int(alone.sum() if data.summed else alone.max())
    for kind, _, first_start, order, hold, _, due in relaxations:
        late = (first_start + hold[order].cumsum() - due[order]).astype(object)
        if kind in (SUM, MAX):
            least = max(
                least, late @ data.weights[order].astype(object) if kind == SUM else late.max()
            )
    return least


def _prices(data: Data) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """(machine, out, into): job j leaves at least `out[i] + into[j]` after the job i before it."""
    jobs, machines = data.times.shape
    zeros = np.zeros(jobs, np.int64)
    others = ~np.eye(jobs if data.setups is not None else 0, dtype=bool)
    for machine in range(machines):
        into = data.times[:, machine]
        if data.setups is not None and jobs > 1:
            into = into + data.setups[machine].min(axis=0, where=others, initial=data.last_end)
        yield machine, zeros, into

    paired = range(0)
    if data.problem.no_wait:  # Every machine has the same tours, so one stands for all.
        paired = range(machines - 1, machines)
    elif data.setups is not None or data.blocking:
        paired = range(machines if data.setups is not None else machines - 1)
    if jobs > 1 and len(paired) * jobs**3 <= _MOST_ASSIGNMENT_WORK:
        for machine in paired:
            yield machine, *arc_prices(data, machine)


def _rising(values: np.ndarray) -> np.ndarray:
    return values.argsort(kind="stable")


def _by_ratio(hold: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Rising hold over weight, compared exactly: a pair out of order would break the bound."""
    if (weights == weights[0]).all():
        return _rising(hold)
    scaled = (hold.astype(object) << 128) // np.maximum(weights, 1).astype(object)
    return _rising(np.where(weights > 0, scaled, np.array(1 << 256, object)))
