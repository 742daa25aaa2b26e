"""The kernel of every space: expand a batch block by block, and write the surviving children."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import (
    Pointer,
    at,
    count_bits,
    location,
    lowest_bit,
    put,
    without_lowest_bit,
)
from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES, lane_count, mask_bits, splat
from gpu_pfsp.nodes.block import (
    FAMILY_FIELDS,
    Block,
    full_block,
    load_block,
    with_one_job,
)
from gpu_pfsp.nodes.branching import keep_chosen_end
from gpu_pfsp.nodes.fields import enter_job, header, next_entry
from gpu_pfsp.nodes.record import BACK_FLAG, BOUND_AT, FIRST, STOP, Records

# A family has a row of `Block.families` for each 64 jobs. These are the places of a row's fields,
# which the hottest loop walks with a pointer.
SURVIVORS = 0  # as bits
FIRST_JOB = 1  # that of the lowest bit
PARENT = 2  # its lane in the block
GROWING_END = 3
ORDER_OFFSET = 4  # of the entry of the order that a child fills

Place = tuple[int, int, int]  # the parent's lane in the block, the job, and the end


class SpaceKernels(NamedTuple):
    """What a space compiles into the search: `inline` functions that take its `data` first."""

    # (data, block, limit): fill `jobs`, `bounds`, `alive` and `ends`. Returns the count of jobs.
    bound_children: Callable[..., int]
    # (data, layout, child, parent, place, bound): the child, but for its bound and order.
    write_child: Callable[..., None]
    grow_child: Callable[..., None]  # the same, when the parent's block is gone
    # (data, at_back, job, machine, (earlier, free_from, time, unit)): for a beam's guide, when
    # the job leaves the machine at the chosen end, in reals. It left the last at `earlier`.
    leaving_time: Callable[..., Any]
    # (data, layout, target, children, count, limit, unfolded, single) copies the children that
    # must stay, and returns how many they are. Every leaf must.
    cut_children: Callable[..., int]
    # Dominance, where a space has it. (data, layout, records, count, limit) sets a dominated
    # parent's bound to the limit, so that it is dropped.
    cut_parents: Any = None


class Engine(NamedTuple):
    data: Any
    block: Block
    children: np.ndarray  # the records of the survivors, filled from the last row


@inline
def any_folded(block: Block, records: Pointer) -> bool:
    stops = 0
    for node in range(lane_count(block.fields)):
        stops |= header(at(records, node * block.layout.size))[STOP]
    return stops != 0


@inline
def unfold(block: Block, records: Pointer) -> int:
    """Hold folded nodes to their end and their jobs. Returns a bit for each of them."""
    size, width = block.layout.size, lane_count(block.fields)
    folded, bits = 0, 8 * VECTOR_BYTES // width
    if block.source.folded:
        for node in range(width):
            fields = header(at(records, node * size))
            if fields[STOP]:
                folded |= 1 << node
                end = 1 if fields[STOP] & BACK_FLAG else 0
                at(block.ends, 0)[node] = -end
                for job in range(block.layout.jobs):
                    if not fields[FIRST] <= job < fields[STOP] & ~BACK_FLAG:
                        alive = at(block.alive, (job // bits * 2 + end) * width)
                        alive[node] = int64(alive[node]) & ~(1 << job % bits)
    return folded


@inline
def list_families(block: Block, records: Pointer, parents: int) -> int:
    """Fill `families` for the parents given as bits. Returns how many children they have."""
    width, family = lane_count(block.fields), at(block.families, 0)
    bits, total = 8 * VECTOR_BYTES // width, 0
    while parents:
        node = lowest_bit(parents)
        parents = without_lowest_bit(parents)
        alive, first, end = at(block.alive, node), 0, int64(at(block.ends, 0)[node]) & 1
        entry = next_entry(block.layout, at(records, node * block.layout.size), end)
        while True:
            survivors = 0
            for word in range(64 // bits):
                survivors |= int64(alive[word * 2 * width]) << word * bits
            if survivors:
                family[SURVIVORS], family[FIRST_JOB], family[PARENT] = survivors, first, node
                family[GROWING_END], family[ORDER_OFFSET] = end, entry
                family, total = at(family, FAMILY_FIELDS), total + count_bits(survivors)
            alive, first = at(alive, 64 // bits * 2 * width), first + 64
            if first >= block.layout.jobs:
                break
    return total


@functools.cache
def expansion_with(steps: SpaceKernels) -> Callable[..., Any]:
    """`HostBackend.expand` as a kernel whose first argument is an `Engine`.

    With a last argument, `stride`, below `count`, it takes that many nodes at a time from the top,
    their children among them. The stack grows by `room` rows at most. It stops at the first leaves,
    and `base` is that of its last stride.
    """
    bound_children, write_child = steps.bound_children, steps.write_child
    cut_parents, cut_children = steps.cut_parents, steps.cut_children
    cuts = cut_parents is not None

    @inline
    def write_families(engine: Engine, records: Pointer, child: Pointer, total: int) -> None:
        """One flat loop: a loop for each parent would mispredict its end at almost every parent."""
        block, layout = engine.block, engine.block.layout
        width, family = lane_count(block.fields), at(block.families, 0)
        survivors = family[SURVIVORS]
        for _ in range(total):
            node, end, job = (
                family[PARENT],
                family[GROWING_END],
                family[FIRST_JOB] + lowest_bit(survivors),
            )
            parent, entry = at(records, node * layout.size), at(child, family[ORDER_OFFSET])
            others = int64(without_lowest_bit(survivors))
            survivors = others | family[FAMILY_FIELDS + SURVIVORS] & -int64(others == 0)
            family = at(family, FAMILY_FIELDS * (others == 0))
            bound = at(block.bounds, (job * 2 + end) * width)[node]
            write_child(engine.data, layout, child, parent, (node, job, end), bound)
            enter_job(layout, entry, job)
            put(at(child, BOUND_AT), bound)
            child = at(child, layout.size)

    @inline
    def expand_level(
        engine: Engine, stack: Records, top: int, count: int, room: int, limit: int
    ) -> tuple[int, int, int, int]:
        data, block, layout = engine.data, engine.block, engine.block.layout
        size, width, limits = layout.size, lane_count(block.fields), splat(block.fields, limit)
        bottom, spare, nodes, leaves, folded = top - count, room, 0, 0, 0
        while top > bottom:
            taken = min(width, top - bottom)
            records = at(stack, (top - taken) * size)
            if cuts:
                cut_parents(data, layout, records, taken, limit)
            source = block.source
            source.address, source.nodes, source.below = location(records), taken, top - taken
            records = full_block(block, records, taken)
            source.folded = any_folded(block, records)
            live = int64(load_block(block, records, limits))
            bound_children(data, block, limits)
            unfolded = unfold(block, records)
            parents, unfinished = keep_chosen_end(block), 0
            while True:
                total = list_families(block, records, parents)
                if total <= spare:
                    break
                unfinished = lowest_bit(parents) + 1
                parents = without_lowest_bit(parents)
            spare -= total
            write_families(engine, records, at(engine.children, spare * size), total)
            leaves += count_bits(parents & mask_bits(with_one_job(block)))
            nodes += count_bits((live & ~unfolded) >> unfinished)
            top, folded = top - taken + unfinished, folded | unfolded
            if unfinished:
                break
        target, children = at(stack, top * size), at(engine.children, spare * size)
        born, unfolded_any = room - spare, folded != 0
        kept = cut_children(data, layout, target, children, born, limit, unfolded_any, count == 1)
        return top, top + kept, nodes, leaves

    @kernel
    def expand(
        engine: Engine, stack: Records, top: int, count: int, room: int, limit: int, stride: int
    ) -> tuple[int, int, int, int]:
        ceiling, total = top + room, 0
        while True:
            taken, spare = min(stride, count, top), min(room, ceiling - top)
            bottom, count = top - taken, count - taken
            base, top, nodes, leaves = expand_level(engine, stack, top, taken, spare, limit)
            total += nodes
            full = base > bottom or ceiling - top < engine.block.layout.jobs
            if full or leaves or not count or not top:
                return base, top, total, leaves

    return expand
