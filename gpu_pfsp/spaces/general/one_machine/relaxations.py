"""The one-machine relaxations behind the bounds, prepared once for a problem.

A relaxation serves one end and keeps one machine, on which each free job takes its `hold`, in any
order. After child c the machine is free at `leave(c) + lead[c]`. A job that leaves it at time t
then has a term of at least `t - due[job]`: `due` takes in the job's time on the later machines.
Leads and dues share a bias that keeps every difference in the kernels from going negative.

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

from gpu_pfsp.spaces.network.arcs import Course, Model
from gpu_pfsp.spaces.network.neighbours import arc_prices, never_waits

SUM, MAX, LIMIT, HEADS = range(4)
# A row of the table: six numbers, the sorted jobs, and then three terms for each job.
KIND, END, MACHINE, LAST_DUE, LEAST_LEAD, FIRST_START, ORDER = range(7)
HOLD, LEAD, DUE, TERMS = range(4)
_MOST_PRICED_JOBS = 40  # beyond, a proof is out of reach, and the floors do better


class Relaxation(NamedTuple):
    kind: int
    end: int
    machine: int
    priced: bool  # by arcs.py
    first_start: int  # no job holds the machine before this
    order: np.ndarray
    hold: np.ndarray
    lead: np.ndarray
    due: np.ndarray

    def span(self, latest: int) -> int:
        """No time that the kernels form from this relaxation and an end's state is larger."""
        return latest + int(self.lead.max()) + int(self.hold.sum()) + int(self.due.max())

    def row(self) -> np.ndarray:
        terms = np.stack([self.hold, self.lead, self.due], axis=1).ravel()
        numbers = [self.due.max(), self.lead.min(), self.first_start]
        return np.concatenate([[self.kind, self.end, self.machine], numbers, self.order, terms])


def least_setups(course: Course) -> np.ndarray:
    """[job, machine]: before the job, wherever it is not the first. A skip can make it that."""
    jobs = len(course.times)
    if course.setups is None or jobs == 1:
        return np.zeros_like(course.times)
    least = course.setups.min(axis=1, where=~np.eye(jobs, dtype=bool), initial=2**62)
    return least.T * course.visits.all(axis=0)


def relaxations_of(model: Model, courses: list[Course]) -> list[Relaxation]:
    """For the front, and for the back if `courses` has its row."""
    found = []
    for end, course in enumerate(courses[:2]):
        tails = course.after_leaving(course.sinks if end else model.cost_sinks)
        due = model.dates[:, None] - tails if model.summed else -tails
        due[~course.visits] = model.last_end if model.summed else 0
        latest = model.last_end - course.after_leaving(course.sinks)
        leaves = course.visits * (course.earliest[:, :-1] + course.stays)
        limited, released = model.limited and not end, course.opens.any() and len(courses) == 1
        for machine, priced, out, into in _prices(course, model.last_end):
            hold, own_due, own_latest = out + into, due[:, machine] + out, latest[:, machine] + out
            bias = int(max(hold.max(), -own_due.min(), -own_latest.min() * limited))
            lead, own_due, own_latest = out + bias, own_due + bias, own_latest + bias
            starts = leaves[:, machine] + lead - hold
            make = functools.partial(
                Relaxation,
                end=end,
                machine=machine,
                priced=priced,
                first_start=int(starts.min()),
                hold=hold,
            )
            if model.summed:
                order = _by_ratio(hold, model.weights)
                found.append(make(kind=SUM, order=order, lead=lead, due=own_due))
            else:
                found.append(make(kind=MAX, order=_rising(own_due), lead=lead, due=own_due))
            if released and not model.summed:
                found.append(make(kind=HEADS, order=_rising(-starts), lead=starts, due=own_due))
            if limited:
                found.append(make(kind=LIMIT, order=_rising(own_latest), lead=lead, due=own_latest))
    return found


def least_cost(model: Model, relaxations: list[Relaxation]) -> int:
    """No feasible order costs less: by each job alone, and by each relaxation of all the jobs."""
    ends, weights = model.forward.earliest[:, -1], model.weights.astype(object)
    least = np.maximum(ends - model.dates, 0) @ weights if model.summed else max(ends + model.dates)
    for each in relaxations:
        late = each.first_start + each.hold[each.order].cumsum() - each.due[each.order]
        if each.kind in (SUM, MAX):
            least = max(least, late @ weights[each.order] if each.kind == SUM else late.max())
    return int(least)


def _prices(course: Course, last_end: int) -> Iterator[tuple[int, bool, np.ndarray, np.ndarray]]:
    """With `out` and `into`: job j leaves at least `out[i] + into[j]` after the job i before it."""
    (jobs, machines), into = course.times.shape, course.stays + least_setups(course)
    for machine in range(machines):
        yield machine, False, np.zeros(jobs, np.int64), into[:, machine]

    paired = range(0)
    if never_waits(course):  # Every machine has the same tours, so one stands for all.
        paired = (
            range(machines - 1, machines) if machines > 1 or course.setups is not None else paired
        )
    elif course.setups is not None or course.blocking:
        paired = range(machines if course.setups is not None else machines - 1)
    if 1 < jobs <= _MOST_PRICED_JOBS and course.visits.all():
        for machine in paired:
            yield machine, True, *arc_prices(course, machine, last_end)


def _rising(values: np.ndarray) -> np.ndarray:
    return values.argsort(kind="stable")


def _by_ratio(hold: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Rising hold over weight, compared exactly: a pair out of order would break the bound."""
    if (weights == weights[0]).all():
        return _rising(hold)
    scaled = (hold.astype(object) << 128) // np.maximum(weights, 1).astype(object)
    return _rising(np.where(weights > 0, scaled, np.array(1 << 256, object)))
