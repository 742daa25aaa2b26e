"""The tables that the compiled step reads, and the states that it writes.

Tables name a job by its *number*, which counts from 1 so that 0 is no job. That is their last
axis, and it runs on past the last job with the first ones again. So a vector can hold one job in
every lane, or a run of jobs.

The state of an end is its LAST job and its FRONT, the time at which each machine is left. Where
jobs skip machines that have set-ups, each machine's own last job follows.

The state of a record is its FREE_WEIGHT and its COST, and then ROWS: such a state for each course.
With two ends `rest[m]` comes last. Under a maximum COST is the node's bound, since no cost below
that matters.
"""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, aligned
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.nodes.record import round_up
from gpu_pfsp.spaces.network.arcs import Course, Model

FREE_WEIGHT, COST, ROWS = range(3)
LAST, FRONT = range(2)
GAP, TIME, WAIT, VISITS, OPENS, SINK, CELL = range(7)
NUMBER, DATE, WEIGHT = range(3)


class Shop(NamedTuple):
    machines: int
    fields: int  # in the state of one end
    summed: bool
    blocking: bool
    held: bool  # a machine is not simply ready when it is left: set-ups, skips or windows
    detailed: bool  # leaving a machine does not follow from the events as they come
    stretched: bool  # by a rule or by closed times
    rule: int  # the address of the compiled rule, or 0
    last_end: int
    cells: np.ndarray  # [row, event, GAP | TIME | WAIT | VISITS | OPENS | SINK, number]
    facts: np.ndarray  # [NUMBER | DATE | WEIGHT, number]
    setups: np.ndarray  # [end, number before, machine, number], or empty
    closed: np.ndarray  # [machine, period, from | to], filled up with periods past any time


def shop_of(model: Model, courses: list[Course], lane: int, rule: int) -> Shop:
    course, kind, width = model.forward, np.dtype(f"u{lane}"), VECTOR_BYTES // lane
    (jobs, machines), full = course.times.shape, np.iinfo(kind).max
    numbered = (np.arange(round_up(jobs + width, width)) - 1) % jobs

    def by_number(values: np.ndarray) -> np.ndarray:
        """The job, which is the last axis, becomes the number."""
        table = aligned((*values.shape[:-1], len(numbered)), kind)
        table[..., 1:] = values[..., numbered[1:]]
        return table

    cells = np.zeros((len(courses), machines + 1, CELL, jobs), kind)
    for row, each in zip(cells, courses, strict=True):
        row[:-1, GAP], row[:-1, TIME], row[:-1, WAIT] = each.gaps.T, each.times.T, each.waits.T
        row[:-1, WAIT][model.last_end < each.waits.T] = row[:-1, VISITS][each.visits.T] = full
        row[:, OPENS], row[:, SINK] = each.opens.T, each.sinks.T
    ends = [each.setups.transpose(1, 0, 2) for each in courses[:2] if each.setups is not None]
    setups = np.zeros((len(ends), jobs + 1 if ends else 0, machines, jobs), kind)
    for end, values in enumerate(ends):
        setups[end, 1:] = values
    periods = model.closed or ()
    closed = np.full((len(periods), 1 + max(map(len, periods), default=0), 2), full, kind)
    for machine, own in enumerate(periods):
        own = own[own[:, 0] <= model.last_end]
        closed[machine, : len(own)] = np.minimum(own, model.last_end + 1)

    skips = not course.visits.all()
    windows = bool(course.opens[:, 1:].any() or course.sinks[:, :-1].any())
    timed = bool((course.gaps != course.times).any() or (course.waits != NEVER).any())
    return Shop(
        machines=machines,
        fields=FRONT + machines * (2 if skips and ends else 1),
        summed=model.summed,
        blocking=course.blocking,
        held=bool(ends) or skips or windows,
        detailed=skips or windows or timed or model.stretched,
        stretched=model.stretched,
        rule=rule,
        last_end=model.last_end,
        cells=by_number(cells),
        facts=by_number(np.stack([np.arange(1, jobs + 1), model.dates, model.weights])),
        setups=by_number(setups),
        closed=closed,
    )
