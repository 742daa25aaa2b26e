"""A *block*: as many nodes as a vector has lanes, one node in each lane.

Every step on a block is therefore the scalar recursion. Neighbours on the stack are close relatives
with nearly the same free jobs, and only jobs that are free in one of them are tried. `end` is 0 for
the front and 1 for the back.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, lowest_bit, recast, without_lowest_bit
from gpu_pfsp.jit.simd.shuffles import transpose
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    Vector,
    aligned,
    both,
    either,
    equal,
    lane_count,
    less,
    load,
    mask_bits,
    minimum,
    splat,
    store,
    subtract,
    tiled,
    union_of_lanes,
    unless,
)
from gpu_pfsp.jit.structs import new
from gpu_pfsp.nodes.fields import copy_bytes
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import BOUND_AT, Layout, round_up

JOBS_AT_ONCE = 4  # whose children are bounded together, so that they share their loads
FAMILY_FIELDS = 8  # in a row of `families`


class BlockSource:
    """Where a block's records lie on their stack. It is a struct: see jit/structs.py."""

    address: int  # of the first record
    nodes: int  # how many records the block has
    below: int  # how many more lie under them
    folded: int  # whether any of the block's is folded


class Block(NamedTuple):
    """One thread's scratch space. The last axis of a vector is the node."""

    layout: Layout
    words: int  # lanes in the mask of free jobs
    rule: np.ndarray  # one value, which a search may change: how a node chooses its end
    bit: np.ndarray  # [job]: the job's bit in its word, repeated to fill 64 bits
    short: np.ndarray  # a copy of records that are too few for a block
    fields: np.ndarray  # the records, transposed: bound, free, state
    jobs: np.ndarray  # the jobs that are free in any node
    bounds: np.ndarray  # [job, end]: the children's bounds; meaningless where the job is not free
    slacks: np.ndarray  # [job, end]: for MIN_SLACK, their `limit - bound`, summed over machines
    alive: np.ndarray  # [word, end]: the surviving children, as bits
    ends: np.ndarray  # the mask of the nodes that grow at the back
    families: np.ndarray  # [node, and each 64 jobs with survivors]: see `list_families`
    source: BlockSource  # a beam leaves it empty


def block_for(layout: Layout, branching: Branching) -> Block:
    jobs, kind = layout.jobs, layout.lane_type
    width, bits = VECTOR_BYTES // layout.lane, 8 * layout.lane
    words = round_up(jobs, bits) // bits
    fields = round_up((layout.order_at - BOUND_AT) // layout.lane, width // 2)
    return Block(
        layout=layout,
        words=words,
        rule=np.array([branching], np.int64),
        bit=tiled(np.uint64(1) << (np.arange(jobs) % bits).astype(np.uint64), layout.lane),
        short=aligned((width + 1, layout.size), np.uint8),
        fields=aligned((fields, width), kind),
        jobs=np.zeros(jobs + JOBS_AT_ONCE, np.int64),
        bounds=aligned((jobs + 1, 2, width), kind),
        slacks=aligned((jobs, 2, width), kind),
        alive=aligned((round_up(jobs, 64) // bits, 2, width), kind),
        ends=aligned(width, kind),
        families=aligned((round_up(jobs, 64) // 64 * width + 1, FAMILY_FIELDS), np.int64),
        source=new(BlockSource),
    )


@inline
def full_block(block: Block, records: Pointer, nodes: int) -> Pointer:
    """The records themselves, or a copy of too few whose spare lanes are past any limit."""
    size, width = block.layout.size, lane_count(block.fields)
    if nodes == width:
        return records
    copy = at(block.short, 0)
    copy_bytes(copy, records, nodes * size)
    for spare in range(nodes, width):
        recast(at(copy, spare * size), uint64)[0] = 0
        recast(at(copy, spare * size + BOUND_AT), int64)[0] = -1
    return copy


@inline
def load_block(block: Block, records: Pointer, limit: Vector) -> int:
    """Transpose the records into `fields`. Returns a bit for each node below the limit."""
    fields, width = at(block.fields, 0), lane_count(limit)
    source = recast(at(records, BOUND_AT), fields)
    stride = block.layout.size // (VECTOR_BYTES // width)
    for field in range(0, len(block.fields), width // 2):
        transpose(at(source, field), stride, at(fields, field * width))
    live = less(load(fields, 0), limit)
    for word in range(1, 1 + block.words):
        store(fields, word * width, both(load(fields, word * width), live))
    return mask_bits(live)


@inline
def state_of(block: Block) -> Pointer:
    return at(block.fields, (1 + block.words) * lane_count(block.fields))


@inline
def with_one_job(block: Block) -> Vector:
    """The mask of the nodes that have a single free job, so that their children are leaves."""
    width, one = lane_count(block.fields), splat(block.fields, 1)
    zero = some = more = splat(one, 0)
    for word in range(1, 1 + block.words):
        free = load(at(block.fields, 0), word * width)
        more = either(more, either(both(free, subtract(free, one)), minimum(free, some)))
        some = either(some, free)
    return unless(equal(more, zero), equal(some, zero))


@inline
def list_free_jobs(block: Block) -> int:
    """Fill `jobs`, padded to a whole group, and return how many there are."""
    fields, jobs, width = at(block.fields, 0), at(block.jobs, 0), lane_count(block.fields)
    count = 0
    for word in range(block.words):
        free = uint64(union_of_lanes(load(fields, (1 + word) * width)))
        while free:
            jobs[count] = word * (8 * VECTOR_BYTES // width) + lowest_bit(free)
            free = without_lowest_bit(free)
            count += 1
    for spare in range(JOBS_AT_ONCE):
        jobs[count + spare] = jobs[0]
    return count
