"""A network as arrays for compiled code, and the state of a node of the general space.

The arrays name a job by its *number*, which counts from 1 so that 0 is no job. That is their last
axis, and it runs on past the last job with the first ones again. So a vector can hold one job in
every lane, or a run of jobs.

Compiled code holds a state as one vector for each field, with a node in each lane. A field is
therefore named by its place.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.nodes.record import round_up
from gpu_pfsp.spaces.network.arcs import Arcs
from gpu_pfsp.spaces.network.network import Network

# The state of a node. With two ends, the free jobs' time on each machine comes last, as `rest`.
FREE_WEIGHT = 0  # the sum of the free jobs' weights
COST = 1  # under a sum, of the placed jobs. For a longest path, the node's bound
ENDS_AT = 2  # from here on, the state of an end for each direction
# The state of an end. Where jobs skip machines that have set-ups, each machine's last job follows.
# Where a longest path is among the extras of a sum, its reach comes last.
LAST_JOB = 0  # its number
DEPARTURES = 1  # from here on, when that job leaves each machine: C(j,k), unless it is blocked
# The fields of a child while it is bounded. Its COST is at the same place as a node's.
FREE = 0  # the mask of the nodes in which its job is free
OWN, AHEAD = 2, 3  # a relaxation's value for this job, and for the jobs before it
CHILD_ENDS_AT = 4  # from here on, the state of an end for each direction
# The fields of an event in `Shop.cells`, as in `Arcs`, and those of a job in `Shop.facts`.
SPAN, TIME, MAX_SPAN, VISITS, RELEASE, SINK = range(6)
EVENT_FIELDS = 6
NUMBER, DATE, WEIGHT = range(3)
SECOND_DATE, SECOND_WEIGHT, LATE_DATE, LATE_WEIGHT, TAIL = range(3, 8)  # as in `Extras`


class Shop(NamedTuple):
    machines: int
    fields: int  # in the state of one end
    summed: bool  # the cost is a sum of terms, and not the largest
    extras: bool  # the terms have those of network/costs.py, with the next two
    setup_factor: int
    reach_factor: int
    blocking: bool
    last_by_machine: bool  # the last job on each machine follows the departures
    held: bool  # `append_job` needs its stage 1, for set-ups, skips or windows
    detailed: bool  # it needs its stage 3, for skips, windows, lags, waits, closed times or a rule
    time_dependent: bool  # by a rule or by closed times
    rule: int  # the address of the compiled rule, or 0
    latest_end: int
    cells: np.ndarray  # [direction, event, field, number]
    facts: np.ndarray  # [field, number]
    setups: np.ndarray  # [end, number before, machine, number], or empty
    closed: np.ndarray  # [machine, period, from | to], filled up with periods past any time


def shop_of(network: Network, directions: list[Arcs], lane: int, rule: int) -> Shop:
    arcs, kind, width = network.forward, np.dtype(f"u{lane}"), VECTOR_BYTES // lane
    (jobs, machines), full = arcs.times.shape, np.iinfo(kind).max
    numbered = (np.arange(round_up(jobs + width, width)) - 1) % jobs

    def by_number(values: np.ndarray) -> np.ndarray:
        """The job, which is the last axis, becomes the number."""
        table = aligned((*values.shape[:-1], len(numbered)), kind)
        table[..., 1:] = values[..., numbered[1:]]
        return table

    cells = np.zeros((len(directions), machines + 1, EVENT_FIELDS, jobs), kind)
    for own, arc in zip(cells, directions, strict=True):
        own[:, RELEASE], own[:, SINK], starts = arc.releases.T, arc.sinks.T, own[:-1]
        starts[:, SPAN], starts[:, TIME] = arc.spans.T, arc.times.T
        starts[:, MAX_SPAN] = arc.max_spans.T
        starts[:, MAX_SPAN][network.latest_end < arc.max_spans.T] = full
        starts[:, VISITS][arc.visits.T] = full
    ends = [each.setups.transpose(1, 0, 2) for each in directions[:2] if each.setups is not None]
    setups = np.zeros((len(ends), jobs + 1 if ends else 0, machines, jobs), kind)
    for end, values in enumerate(ends):
        setups[end, 1:] = values

    numbered_setups, extras = by_number(setups), network.extras
    if arcs.first_setups is not None:  # In the mirror image, no job comes after the first.
        numbered_setups[0, 0] = by_number(arcs.first_setups)
        numbered_setups[1:, 1:, :, 0] = arcs.first_setups[::-1].T
    facts = [np.arange(1, jobs + 1), network.dates, network.weights, *(extras or ())[:5]]

    skips = not arcs.visits.all()
    windows = bool(arcs.releases[:, 1:].any() or arcs.sinks[:, :-1].any())
    timed = bool((arcs.spans != arcs.times).any() or (arcs.max_spans != NEVER).any())
    return Shop(
        machines=machines,
        fields=DEPARTURES
        + machines * (2 if skips and ends else 1)
        + bool(extras and extras.reach_factor),
        summed=network.summed,
        extras=extras is not None,
        setup_factor=extras.setup_factor if extras else 0,
        reach_factor=extras.reach_factor if extras else 0,
        blocking=arcs.blocking,
        last_by_machine=skips and bool(ends),
        held=bool(ends) or skips or windows,
        detailed=skips or windows or timed or network.time_dependent,
        time_dependent=network.time_dependent,
        rule=rule,
        latest_end=network.latest_end,
        cells=by_number(cells),
        facts=by_number(np.stack(facts)),
        setups=numbered_setups,
        closed=closed_table(network.closed or (), network.latest_end, kind),
    )


def closed_table(calendars: Sequence[np.ndarray], latest_end: int, kind: np.dtype) -> np.ndarray:
    """As `Shop.closed`."""
    longest = max(map(len, calendars), default=0)
    table = np.full((len(calendars), longest + 1, 2), np.iinfo(kind).max, kind)
    for own, periods in zip(table, calendars, strict=True):
        periods = periods[periods[:, 0] <= latest_end]
        own[: len(periods)] = np.minimum(periods, latest_end + 1)
    return table
