"""The kernel of every space: expand a batch block by block, and write the surviving children."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.compiled.jit import inline, kernel
from gpu_pfsp.compiled.pointers import (
    Pointer,
    at,
    count_bits,
    lowest_bit,
    put,
    without_lowest_bit,
)
from gpu_pfsp.compiled.vectors import VECTOR_BYTES, lane_count, splat
from gpu_pfsp.nodes.block import Block, full_block, load_block
from gpu_pfsp.nodes.branching import keep_chosen_end
from gpu_pfsp.nodes.fields import copy_bytes, depth_of, header, place_job
from gpu_pfsp.nodes.record import BACK_FLAG, BOUND_AT, FIRST, STOP, Layout, Records

Place = tuple[int, int, int]  # the parent's lane in the block, the job, and the end


class Steps(NamedTuple):
    """What a space compiles into the search: `inline` functions that take its `tables` first."""

    # (tables, block, limit): fill `jobs`, `bounds`, `alive` and `ends`. Returns the count of jobs.
    bound_children: Callable[..., int]
    # (tables, layout, child, parent, place, bound): in a copy of the parent, the child's state.
    write_state: Callable[..., None]
    grow_state: Callable[..., None]  # the same, when the parent's block is gone
    # (tables, at_back, job, machine, (earlier, free_from, time, unit)): for a beam's guide, when
    # the job leaves the machine at the chosen end, in reals. It left the last at `earlier`.
    leaving_time: Callable[..., Any]
    # Dominance, where a space has it. (tables, layout, records, count, limit) raises the bound of
    # parents that can be dropped to the limit.
    cut_parents: Any = None
    # (tables, layout, target, children, count, unfolded, single) copies the children that must
    # stay, and returns how many they are.
    cut_children: Any = None


class Engine(NamedTuple):
    tables: Any
    block: Block
    children: np.ndarray  # the records of the survivors, filled from the last row


@inline
def unfold(block: Block, records: Pointer) -> int:
    """Hold folded nodes to their end and their jobs. Returns a bit for each of them."""
    size, width = block.layout.size, lane_count(block.fields)
    stops = 0
    for node in range(width):
        stops |= header(at(records, node * size))[STOP]
    folded, bits = 0, 8 * VECTOR_BYTES // width
    if stops:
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
def list_families(block: Block, parents: int) -> int:
    """Fill `families` for the parents given as bits. Returns how many children they have."""
    width, families = lane_count(block.fields), at(block.families, 0)
    used = total = 0
    while parents:
        node = lowest_bit(parents)
        parents = without_lowest_bit(parents)
        for word in range(block.words):
            survivors = at(block.alive, word * 2 * width)[node]
            families[used] = survivors
            families[used + 1] = word * (8 * VECTOR_BYTES // width) << 8 | node
            used += 2 * (survivors != 0)
            total += count_bits(survivors)
    return total


@functools.cache
def child_writer(write_state: Callable[..., None]) -> Callable[..., None]:
    @inline
    def write_child(
        tables: Any, layout: Layout, child: Pointer, parent: Pointer, place: Place, bound: int
    ) -> None:
        copy_bytes(child, parent, layout.size)
        write_state(tables, layout, child, parent, place, bound)
        place_job(layout, child, parent, place[1], place[2])
        put(at(child, BOUND_AT), bound)

    return write_child


@functools.cache
def expansion_with(steps: Steps) -> Callable[..., Any]:
    """`HostBackend.expand` as a kernel whose first argument is an `Engine`."""
    bound_children, write_child = steps.bound_children, child_writer(steps.write_state)
    cut_parents, cut_children = steps.cut_parents, steps.cut_children
    cuts = cut_parents is not None

    @kernel
    def expand(
        engine: Engine, stack: Records, top: int, count: int, room: int, limit: int
    ) -> tuple[int, int, int, int]:
        tables, block, layout = engine.tables, engine.block, engine.block.layout
        size, width, limits = layout.size, lane_count(block.fields), splat(block.fields, limit)
        bottom, spare, nodes, leaves, folded = top - count, room, 0, 0, 0
        while top > bottom:
            taken = min(width, top - bottom)
            records = at(stack, (top - taken) * size)
            if cuts:
                cut_parents(tables, layout, records, taken, limit)
            records = full_block(block, records, taken)
            live = int64(load_block(block, records, limits))
            bound_children(tables, block, limits)
            unfolded = unfold(block, records)
            parents, unfinished = keep_chosen_end(block), 0
            while True:
                total = list_families(block, parents)
                if total <= spare:
                    break
                unfinished = lowest_bit(parents) + 1
                parents = without_lowest_bit(parents)
            spare -= total
            child, family = at(engine.children, spare * size), at(block.families, 0)
            # One flat loop: a loop for each parent would mispredict its end at almost every parent.
            for _ in range(total):
                survivors, place = family[0], int64(family[1])
                node, job = place & 255, (place >> 8) + lowest_bit(survivors)
                family[0] = survivors = without_lowest_bit(survivors)
                family = at(family, 2 * (survivors == 0))
                parent, end = at(records, node * size), int64(at(block.ends, 0)[node]) & 1
                bound = at(block.bounds, (job * 2 + end) * width)[node]
                write_child(tables, layout, child, parent, (node, job, end), bound)
                leaves += depth_of(parent) + 1 == layout.jobs
                child = at(child, size)
            nodes += count_bits((live & ~unfolded) >> unfinished)
            top, folded = top - taken + unfinished, folded | unfolded
            if unfinished:
                break
        target, children, kept = (
            at(stack, top * size),
            at(engine.children, spare * size),
            room - spare,
        )
        if cuts:
            kept = cut_children(tables, layout, target, children, kept, folded != 0, count == 1)
        else:
            copy_bytes(target, children, kept * size)
        return top, top + kept, nodes, leaves

    return expand
