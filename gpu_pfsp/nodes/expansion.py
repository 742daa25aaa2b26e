"""The makespan kernel: expand a batch block by block, and write the surviving children."""

from numba import int64, uint64

from gpu_pfsp.compiled.jit import inline, kernel
from gpu_pfsp.compiled.pointers import (
    Pointer,
    at,
    count_bits,
    lowest_bit,
    recast,
    without_lowest_bit,
)
from gpu_pfsp.compiled.shuffles import last_lane, running_maximum
from gpu_pfsp.compiled.vectors import (
    VECTOR_BYTES,
    add,
    excess,
    lane_count,
    load,
    maximum,
    select,
    splat,
    store,
    subtract,
)
from gpu_pfsp.nodes.branching import choose_end, keep_chosen_end
from gpu_pfsp.nodes.fields import copy_bytes, depth_of, header, place_job
from gpu_pfsp.nodes.record import BACK_FLAG, BOUND_AT, FIRST, STOP, Records
from gpu_pfsp.spaces.longest_path.bounding import bound_children, load_block
from gpu_pfsp.spaces.longest_path.tables import BEFORE, THROUGH, TIME, Tables


@inline
def append_job(tables: Tables, child: Pointer, parent: Pointer, job: int, end: int) -> None:
    """Write the child that has the job next at one end, all but its bound.

    Lanes are machines here. With P(k) the job's time on machines up to k, the recursion unrolls to
    C(j,k) = P(k) + the largest C(j-1,i) - P(i-1) over i <= k.
    """
    layout, machines, width = tables.layout, tables.machines, lane_count(tables.sums)
    copy_bytes(child, parent, layout.size)
    old = recast(at(parent, layout.state_at), tables.sums)
    new = recast(at(child, layout.state_at), tables.sums)
    padded = len(tables.inside)
    sums = at(tables.sums, (end * layout.jobs + job) * 3 * padded)
    delay = splat(old, 0)
    k = 0
    while k < machines:
        before = load(old, end * machines + k)
        waits = excess(before, load(sums, 3 * k + BEFORE * width))
        delay = maximum(delay, running_maximum(waits))
        after = add(delay, load(sums, 3 * k + THROUGH * width))
        store(new, end * machines + k, select(load(at(tables.inside, 0), k), after, before))
        delay = last_lane(delay)
        k += width
    sums = at(tables.sums, job * 3 * padded)
    k = 0
    while k < machines:
        rest = subtract(load(old, 2 * machines + k), load(sums, 3 * k + TIME * width))
        store(new, 2 * machines + k, rest)
        k += width
    place_job(layout, child, parent, job, end)


@inline
def full_block(tables: Tables, block: Pointer, nodes: int) -> Pointer:
    """The block itself, or a copy of a short one whose spare lanes are past any limit."""
    size, width = tables.layout.size, lane_count(tables.fields)
    if nodes == width:
        return block
    copy = at(tables.short_block, 0)
    copy_bytes(copy, block, nodes * size)
    for spare in range(nodes, width):
        recast(at(copy, spare * size), uint64)[0] = 0
        recast(at(copy, spare * size + BOUND_AT), int64)[0] = -1
    return copy


@inline
def unfold(tables: Tables, block: Pointer) -> int:
    """Hold folded nodes to their end and their jobs. Returns a bit for each of them."""
    size, width = tables.layout.size, lane_count(tables.fields)
    stops = 0
    for node in range(width):
        stops |= header(at(block, node * size))[STOP]
    folded, bits = 0, 8 * VECTOR_BYTES // width
    if stops:
        for node in range(width):
            fields = header(at(block, node * size))
            if fields[STOP]:
                folded |= 1 << node
                end = 1 if fields[STOP] & BACK_FLAG else 0
                at(tables.ends, 0)[node] = -end
                for job in range(tables.layout.jobs):
                    if not fields[FIRST] <= job < fields[STOP] & ~BACK_FLAG:
                        alive = at(tables.alive, (job // bits * 2 + end) * width)
                        alive[node] = int64(alive[node]) & ~(1 << job % bits)
    return folded


@inline
def list_families(tables: Tables, parents: int) -> int:
    """Fill `families` for the parents given as bits. Returns how many children they have."""
    width, families = lane_count(tables.fields), at(tables.families, 0)
    used = total = 0
    while parents:
        node = lowest_bit(parents)
        parents = without_lowest_bit(parents)
        for word in range(tables.words):
            survivors = at(tables.alive, word * 2 * width)[node]
            families[used] = survivors
            families[used + 1] = word * (8 * VECTOR_BYTES // width) << 8 | node
            used += 2 * (survivors != 0)
            total += count_bits(survivors)
    return total


@inline
def write_children(tables: Tables, block: Pointer, child: Pointer, total: int) -> int:
    """Write the children in `families`. Returns how many are leaves."""
    size, width, family = tables.layout.size, lane_count(tables.fields), at(tables.families, 0)
    leaves = 0
    # One flat loop: a loop for each parent would mispredict its end at almost every parent.
    for _ in range(total):
        survivors, place = family[0], int64(family[1])
        node, job = place & 255, (place >> 8) + lowest_bit(survivors)
        family[0] = survivors = without_lowest_bit(survivors)
        family = at(family, 2 * (survivors == 0))
        parent, end = at(block, node * size), int64(at(tables.ends, 0)[node]) & 1
        append_job(tables, child, parent, job, end)
        bound = at(tables.bounds, (job * 2 + end) * width)[node]
        recast(at(child, BOUND_AT), tables.bounds)[0] = bound
        leaves += depth_of(parent) + 1 == tables.layout.jobs
        child = at(child, size)
    return leaves


@kernel
def expand_makespan(
    tables: Tables, stack: Records, top: int, count: int, room: int, limit: int
) -> tuple[int, int, int, int, int]:
    """`Backend.expand` for plain makespan."""
    size, width, limits = tables.layout.size, lane_count(tables.fields), splat(tables.fields, limit)
    bottom, spare, nodes, leaves = top - count, room, 0, 0
    while top > bottom:
        taken = min(width, top - bottom)
        block = full_block(tables, at(stack, (top - taken) * size), taken)
        live = int64(load_block(tables, block, limits))
        choose_end(tables, bound_children(tables), limits)
        fresh = live & ~unfold(tables, block)
        parents = keep_chosen_end(tables)
        unfinished = 0
        while True:
            total = list_families(tables, parents)
            if total <= spare:
                break
            unfinished = lowest_bit(parents) + 1
            parents = without_lowest_bit(parents)
        spare -= total
        leaves += write_children(tables, block, at(tables.children, spare * size), total)
        nodes += count_bits(fresh >> unfinished)
        top -= taken - unfinished
        if unfinished:
            break
    copy_bytes(at(stack, top * size), at(tables.children, spare * size), (room - spare) * size)
    return top, top + room - spare, nodes, leaves, 0
