"""Bounds on what the free jobs will add to the extras of a sum: see network/costs.py.

    late jobs        Moore and Hodgson's rule on each machine gives a count, of the lightest jobs
    set-up time      the costs of the sets that are still to be entered: see network/entry_costs.py
    a longest path   the one-machine bound, less the reach

They are added to a child's bound on its tardiness. The kernel takes one node at a time.
"""

import numpy as np
from numba import int64

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import Pointer, at, integers_at, pointer_to
from gpu_pfsp.jit.simd.vectors import lane_count
from gpu_pfsp.jit.structs import OwnedStruct, struct_reader
from gpu_pfsp.spaces.general.shop import (
    CHILD_ENDS_AT,
    COST,
    DEPARTURES,
    ENDS_AT,
    FREE,
    LAST_JOB,
    Shop,
)
from gpu_pfsp.spaces.network.entry_costs import entry_costs
from gpu_pfsp.spaces.network.neighbours import least_setups
from gpu_pfsp.spaces.network.network import Network


class Tables:
    """A struct: see jit/structs.py."""

    jobs: int
    machines: int
    fields: int  # of an end's state
    last_by_machine: int
    counts_late: int
    sets: int
    reach_factor: int
    most: int  # no bound is set above this
    # The other fields are the addresses of arrays of integers.
    visits: int  # [machine, job], like the next four
    holds: int  # the job's time with its least set-up
    tails: int  # from leaving the machine to the reach
    dates: int  # by which the job must leave the machine, or it is late
    by_date: int  # the jobs in that order
    heads: int  # [2, machine]: no hold begins earlier, and the longest set-up in a hold
    late_weights: int  # [job]
    by_weight: int  # the jobs, lightest first
    entries: int  # [2, set]: its machine, and its cost with the factor
    members: int  # [job + 1]: where the job's sets begin in the next array
    sets_of: int
    free: int  # scratch [job]
    on_time: int  # scratch [job]: the holds of the jobs that Moore and Hodgson's rule keeps
    wanted: int  # scratch [set]: its cost if it has a free job, else 0
    sums: int  # scratch [3, machine]: set-ups that a skip saves, the free holds, the least tail


tables_at = struct_reader(Tables)


@inline
def _last_on(own: Tables, end: Pointer, k: int) -> int:
    """The job, or -1."""
    field = DEPARTURES + own.machines + k if own.last_by_machine else LAST_JOB
    return int64(end[field * lane_count(end)]) - 1


@inline
def _late_weight(own: Tables, end: Pointer) -> int:
    jobs, free, weights = own.jobs, integers_at(own.free, 0), integers_at(own.late_weights, 0)
    most, on_time = 0, integers_at(own.on_time, 0)
    for k in range(own.machines):
        head, setup = integers_at(own.heads, k)[0], integers_at(own.heads, own.machines + k)[0]
        clock, kept, late = head - setup, 0, 0
        if _last_on(own, end, k) >= 0:
            clock = max(clock, int64(end[(DEPARTURES + k) * lane_count(end)]))
        for position in range(jobs):
            job = integers_at(own.by_date, k * jobs)[position]
            if free[job] and weights[job] and integers_at(own.visits, k * jobs)[job]:
                on_time[kept] = integers_at(own.holds, k * jobs)[job]
                clock, kept = clock + on_time[kept], kept + 1
                if clock > integers_at(own.dates, k * jobs)[job]:
                    longest = kept = kept - 1
                    for index in range(kept):
                        longest = index if on_time[index] > on_time[longest] else longest
                    clock, late = clock - on_time[longest], late + 1
                    on_time[longest] = on_time[kept]
        most = max(most, late)
    total = 0
    for position in range(jobs):
        job = integers_at(own.by_weight, 0)[position]
        if most and free[job] and weights[job]:
            total, most = total + weights[job], most - 1
    return total


@inline
def _cost_of_sets(own: Tables, job: int, machine: int) -> int:
    """Of the wanted sets that have this job, on one machine or with -1 on all."""
    total, members = 0, integers_at(own.members, job)
    for index in range(members[0], members[1]):
        each = integers_at(own.sets_of, index)[0]
        if machine < 0 or integers_at(own.entries, 0)[each] == machine:
            total += integers_at(own.wanted, 0)[each]
    return total


@inline
def _want_sets(own: Tables, end: Pointer) -> int:
    """Fill `wanted` and what a skip saves. Returns the cost of all wanted sets."""
    wanted, saved, total = integers_at(own.wanted, 0), integers_at(own.sums, 0), 0
    for each in range(own.sets):
        wanted[each] = 0
    for k in range(own.machines):
        saved[k] = 0
    for job in range(own.jobs):
        members = integers_at(own.members, job)
        for index in range(members[0], members[1] * integers_at(own.free, job)[0]):
            each = integers_at(own.sets_of, index)[0]
            added = integers_at(own.entries, own.sets)[each] - wanted[each]
            wanted[each], total = wanted[each] + added, total + added
            saved[integers_at(own.entries, 0)[each]] += added
    for k in range(own.machines * own.last_by_machine):  # Without a last job, all of it is saved.
        if _last_on(own, end, k) >= 0:
            saved[k] = _cost_of_sets(own, _last_on(own, end, k), k)
    return total


@inline
def _sum_free_jobs(own: Tables) -> None:
    for k in range(own.machines):
        rest, tail = 0, own.most
        for job in range(own.jobs):
            place = k * own.jobs + job
            if integers_at(own.free, job)[0] and integers_at(own.visits, place)[0]:
                rest += integers_at(own.holds, place)[0]
                tail = min(tail, integers_at(own.tails, place)[0])
        integers_at(own.sums, own.machines + k)[0] = rest
        integers_at(own.sums, 2 * own.machines + k)[0] = tail


@inline
def _after_child(own: Tables, job: int, end: Pointer, setups: int) -> int:
    """The bound on the set-ups and the reach. `end` is the child's state."""
    machines, width, sums, longest = own.machines, lane_count(end), integers_at(own.sums, 0), 0
    setups -= _cost_of_sets(own, job, int64(-1))
    for k in range(machines):
        place = k * own.jobs + job
        setups -= sums[k] * (1 - integers_at(own.visits, place)[0])
        rest = sums[machines + k] - integers_at(own.holds, place)[0]
        if own.reach_factor and rest > 0:
            departure = int64(end[(DEPARTURES + k) * width])
            longest = max(longest, departure + rest + sums[2 * machines + k])
    reach = int64(end[(own.fields - 1) * width])
    return max(setups, 0) + own.reach_factor * max(longest - reach, 0)


@kernel
def add_extras(
    address: int, state: int, children: np.ndarray, jobs: np.ndarray, count: int, bounds: np.ndarray
) -> int:
    """Raise the bounds at the front of the first `count` jobs, whose states are in `children`."""
    own, width = tables_at(address), lane_count(bounds)
    stride, free = children.shape[1] * width, integers_at(own.free, 0)
    for lane in range(width):
        node = at(pointer_to(state, bounds), lane)
        for job in range(own.jobs):
            free[job] = 0
        for index in range(count):
            job = at(jobs, 0)[index]
            free[job] = at(children, job * stride + lane)[FREE * width] != 0
        late = _late_weight(own, at(node, ENDS_AT * width)) if own.counts_late else 0
        setups = _want_sets(own, at(node, ENDS_AT * width))
        if own.reach_factor:
            _sum_free_jobs(own)
        for job in range(own.jobs):
            bound = at(bounds, 2 * job * width + lane)
            if free[job] and 0 <= int64(bound[0]) < own.most:  # The widest all ones is negative.
                end = at(children, job * stride + lane + CHILD_ENDS_AT * width)
                later = _after_child(own, job, end, setups)
                others_late = max(late - integers_at(own.late_weights, job)[0], 0)
                by_parent = int64(node[COST * width]) + late
                bound[0] = min(max(int64(bound[0]) + others_late, by_parent) + later, own.most)
    return count


class ExtraBounds:
    """What the backends of one search share."""

    def __init__(self, network: Network, shop: Shop) -> None:
        arcs, extras = network.forward, network.extras
        assert extras is not None
        (jobs, machines), setups = arcs.times.shape, least_setups(arcs)
        after = arcs.after_leaving(arcs.sinks * 0)
        dates, sets = (extras.late_dates[:, None] - after).T, _sets(network, extras.setup_factor)
        members = np.concatenate([np.zeros(0, np.int64), *(own for _, _, own in sets)])
        numbers = np.arange(len(sets)).repeat([len(own) for _, _, own in sets])
        arrays = {
            "visits": arcs.visits.T,
            "holds": (arcs.stays + setups).T * arcs.visits.T,
            "tails": (after + extras.tails[:, None]).T,
            "dates": dates,
            "by_date": dates.argsort(axis=1, kind="stable"),
            "heads": [arcs.earliest[:, :-1].min(axis=0), setups.max(axis=0)],
            "late_weights": extras.late_weights,
            "by_weight": extras.late_weights.argsort(kind="stable"),
            "entries": [[machine for machine, _, _ in sets], [cost for _, cost, _ in sets]],
            "members": np.sort(members).searchsorted(np.arange(jobs + 1)),
            "sets_of": numbers[members.argsort(kind="stable")],
        }
        self._scratch = {"free": jobs, "on_time": jobs, "wanted": len(sets), "sums": 3 * machines}
        self._fields = {
            **{name: np.array(array, np.int64, order="C") for name, array in arrays.items()},
            "jobs": jobs,
            "machines": machines,
            "fields": shop.fields,
            "last_by_machine": shop.last_by_machine,
            "counts_late": bool(extras.late_weights.any()),
            "sets": len(sets),
            "reach_factor": extras.reach_factor,
            "most": network.max_cost + 1,
        }
        self.work = 8 * jobs * machines + 4 * len(members)  # for each node
        like = np.zeros((0, 0, 0), shop.facts.dtype)
        self.kernel = address_of(add_extras, 0, 0, like, np.zeros(0, np.int64), 0, like)

    def for_one_backend(self) -> OwnedStruct:
        scratch = {name: np.zeros(size, np.int64) for name, size in self._scratch.items()}
        return OwnedStruct(Tables, **self._fields, **scratch)


def _sets(network: Network, factor: int) -> list[tuple[int, int, np.ndarray]]:
    """Each with its machine, its cost and its jobs."""
    arcs, found = network.forward, []
    for machine, setups in enumerate(arcs.setups if factor and arcs.setups is not None else ()):
        jobs = np.flatnonzero(arcs.visits[:, machine])
        sets = entry_costs(setups[np.ix_(jobs, jobs)])
        found += [(machine, factor * cost, jobs[members]) for cost, members in sets]
    return found
