"""The general kernel: expand a batch block by block, and keep the children that nothing cuts."""

from typing import NamedTuple

import numpy as np
from numba import boolean, int64, uint64

from gpu_pfsp.compiled.jit import inline, kernel
from gpu_pfsp.compiled.pointers import Pointer, at, recast
from gpu_pfsp.compiled.vectors import lane_count
from gpu_pfsp.nodes.fields import bound_of, copy_bytes, depth_of, header, place_job
from gpu_pfsp.nodes.record import BOUND_AT, FIRST, STOP, Layout, Records
from gpu_pfsp.spaces.general.bounding import (
    BOUND,
    JOBS,
    SORTED,
    STATE,
    Block,
    bound_children,
    child_of,
    list_of,
)
from gpu_pfsp.spaces.general.dominance import (
    Table,
    buckets_in_use,
    count_added,
    dominated,
    look_ahead,
)
from gpu_pfsp.spaces.general.step import Shop

_LOOK_AHEAD = 6  # records between the prefetch of a bucket and its use


class Engine(NamedTuple):
    layout: Layout
    shop: Shop
    relaxations: np.ndarray
    table: Table
    block: Block
    rows: np.ndarray  # [lane]: the row of the stack that the lane's node came from
    children: np.ndarray  # the records of the survivors, filled from the last row


@inline
def node_at(layout: Layout, table: Table, records: Records, row: int) -> Pointer:
    """The free words and the state of a record."""
    return recast(at(records, row * layout.size + layout.free_at), table.buckets)


@inline
def list_family(
    layout: Layout, block: Block, parent: Pointer, lane: int, count: int, limit: int
) -> int:
    """Put the jobs of the parent's surviving children in SORTED. Returns how many they are."""
    jobs, family, width = list_of(block, JOBS), list_of(block, SORTED), lane_count(block.parents)
    first, stop = int64(header(parent)[FIRST]), int64(header(parent)[STOP]) or layout.jobs
    size = 0
    for index in range(count):
        family[size] = job = jobs[index]
        bound = uint64(child_of(block, job)[BOUND * width + lane])
        size += (bound < uint64(limit)) & (first <= job) & (job < stop)
    return size


@inline
def write_child(
    layout: Layout, block: Block, record: Pointer, parent: Pointer, lane: int, job: int
) -> None:
    child, width = at(child_of(block, job), lane), lane_count(block.parents)
    copy_bytes(record, parent, layout.size)
    place_job(layout, record, parent, job, 0)
    recast(at(record, BOUND_AT), child)[0] = child[BOUND * width]
    state = recast(at(record, layout.state_at), child)
    for field in range(len(block.parents) - block.words):
        state[field] = child[(STATE + field) * width]


@kernel
def expand_general(
    engine: Engine, stack: Records, top: int, count: int, room: int, limit: int
) -> tuple[int, int, int, int, int]:
    """`Backend.expand` for any model. A dominated parent is dropped and not counted."""
    layout, table, block, children = engine.layout, engine.table, engine.block, engine.children
    size, width, rows = layout.size, lane_count(block.parents), at(engine.rows, 0)
    buckets = buckets_in_use(table)
    yes, no = boolean(True), boolean(False)  # Numba compiles a callee anew for each literal
    bottom, spare, nodes, leaves, unfolded = top - count, room, 0, 0, no
    while top > bottom:
        lanes = 0
        while top > bottom and lanes < width:
            top -= 1
            node, record = node_at(layout, table, stack, top), at(stack, top * size)
            if bound_of(layout, record) >= limit:
                continue
            if buckets and not header(record)[STOP]:
                look_ahead(table, buckets, node_at(layout, table, stack, max(top - _LOOK_AHEAD, 0)))
                if dominated(table, buckets, node, yes, no):
                    continue
            for field in range(len(block.parents)):
                at(block.parents, field * width)[lanes] = node[field]
            rows[lanes] = top
            lanes += 1
        if not lanes:
            break
        for field in range(len(block.parents)):  # Spare lanes repeat a node, to list no more jobs.
            values = at(block.parents, field * width)
            for lane in range(lanes, width):
                values[lane] = values[0]

        listed = bound_children(engine.shop, engine.relaxations, block)
        for lane in range(lanes):
            parent = at(stack, rows[lane] * size)
            family = list_family(layout, block, parent, lane, listed, limit)
            if family > spare:
                top = bottom = rows[lane] + 1
                break
            spare -= family
            for index in range(family):
                record = at(children, (spare + index) * size)
                write_child(layout, block, record, parent, lane, list_of(block, SORTED)[index])
            nodes += header(parent)[STOP] == 0
            unfolded |= header(parent)[STOP] != 0

    # The children of a folded record may be in the table already. Those of a single node may be
    # folded next, and then the bound of a range must hold for every job in it, so they all stay.
    base = top
    for row in range(spare, room):
        record = at(children, row * size)
        if depth_of(record) == layout.jobs:
            leaves += 1
        elif buckets:
            ahead = node_at(layout, table, children, min(row + _LOOK_AHEAD, room - 1))
            look_ahead(table, buckets, ahead)
            node = node_at(layout, table, children, row)
            if dominated(table, buckets, node, unfolded, yes) and count > 1:
                continue
        copy_bytes(at(stack, top * size), record, size)
        top += 1
    count_added(table, top - base)
    return base, top, nodes, leaves, 0
