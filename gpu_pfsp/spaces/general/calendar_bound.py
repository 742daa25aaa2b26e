"""The one-machine bound on a longest path, with the closed times that lie ahead.

After a child has left machine k, the other free jobs' work there is laid on that machine's
calendar. The last of them then needs at least the shortest time that a free job has on the later
machines, which stands still whenever all of those are closed.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.simd.vectors import (
    add,
    both,
    either,
    equal,
    lane_count,
    less,
    load,
    maximum,
    minimum,
    select,
    splat,
    store,
    subtract,
)
from gpu_pfsp.model.closed import common_periods
from gpu_pfsp.spaces.general.shop import CHILD_ENDS_AT, DEPARTURES, FREE, closed_table
from gpu_pfsp.spaces.general.time_dependent import past_closed
from gpu_pfsp.spaces.network.neighbours import least_setups
from gpu_pfsp.spaces.network.network import Network

_HOLD, _AFTER, _TAIL = range(3)


class Calendars(NamedTuple):
    kernel: int  # the address of `bound_by_calendars`, or 0 if it is not used
    closed: np.ndarray  # as `Shop.closed`: each machine's, and then those of all after each
    # [machine, job]: its time with its least set-up, its time on the later machines, and its date
    # as a tail. The last two are all ones where it skips the machine.
    times: np.ndarray


def calendars_for(network: Network, kind: np.dtype, wanted: bool) -> Calendars:
    arcs, own, none = network.forward, network.closed, np.zeros((0, 0, 0), kind)
    if not wanted or own is None or not network.problem.objective.is_longest_path:
        return Calendars(0, none, none)
    later = [own[-1]]  # from the last machine back
    for periods in own[:0:-1]:
        shared = common_periods([later[-1].tolist(), periods.tolist()])
        later.append(np.array(shared, np.int64).reshape(-1, 2))
    after = arcs.times.sum(axis=1, keepdims=True) - arcs.times.cumsum(axis=1)
    tails = [np.where(arcs.visits, each, -1) for each in (after, network.dates[:, None])]
    times = np.stack([arcs.times + least_setups(arcs), *tails], axis=2).transpose(1, 0, 2)
    address = address_of(
        bound_by_calendars, Calendars(0, none, none), none, np.zeros(0, "i8"), 0, none
    )
    closed = closed_table([*own, *later[::-1]], network.latest_end, kind)
    return Calendars(address, closed, times.astype(kind, order="C"))


@kernel
def bound_by_calendars(
    calendars: Calendars, children: np.ndarray, jobs: np.ndarray, count: int, bounds: np.ndarray
) -> int:
    """Raise the bounds at the front of the first `count` jobs, whose states are in `children`."""
    machines, width, zero = len(calendars.times), lane_count(bounds), splat(bounds, 0)
    stride = children.shape[1] * width
    for k in range(machines):
        times = at(calendars.times, k * calendars.times.shape[1] * 3)
        rest, after, tail = zero, splat(zero, -1), splat(zero, -1)
        for index in range(count):
            job = at(jobs, 0)[index]
            free, own = load(at(children, job * stride), FREE * width), at(times, 3 * job)
            rest = add(rest, both(free, splat(zero, own[_HOLD])))
            after = minimum(after, either(splat(zero, own[_AFTER]), equal(free, zero)))
            tail = minimum(tail, either(splat(zero, own[_TAIL]), equal(free, zero)))
        after = both(after, less(zero, rest))
        for index in range(count):
            job = at(jobs, 0)[index]
            child, own = at(children, job * stride), at(bounds, 2 * job * width)
            work = both(
                load(child, FREE * width), subtract(rest, splat(zero, times[3 * job + _HOLD]))
            )
            departure = load(child, (CHILD_ENDS_AT + DEPARTURES + k) * width)
            done = past_closed(calendars.closed, k, departure, work)[1]
            end = past_closed(calendars.closed, machines + k, done, after)[1]
            bound = add(select(less(zero, after), end, done), tail)
            store(own, 0, maximum(load(own, 0), both(bound, less(zero, work))))
    return count
