"""Bounds of the children of one block of nodes, at both ends.

Each lane holds another node, so every step below is the scalar recursion. Neighbours on the stack
are close relatives with nearly the same free jobs, and only jobs that are free in one of them are
tried. A lane in which the job is not free holds a meaningless bound, which is masked later.
"""

from numba import uint64

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.pointers import Pointer, at, lowest_bit, recast, without_lowest_bit
from gpu_pfsp.compiled.shuffles import transpose
from gpu_pfsp.compiled.vectors import (
    VECTOR_BYTES,
    Vector,
    add,
    both,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    splat,
    store,
    tile,
    union_of_lanes,
)
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import BOUND_AT
from gpu_pfsp.spaces.longest_path.tables import JOBS_AT_ONCE, Tables

FORWARD = int(Branching.FORWARD)


@inline
def load_block(tables: Tables, block: Pointer, limit: Vector) -> int:
    """Transpose the records into `fields`. Returns a bit for each node below the limit."""
    fields, width = at(tables.fields, 0), lane_count(limit)
    source = recast(at(block, BOUND_AT), fields)
    stride = tables.layout.size // (VECTOR_BYTES // width)
    for field in range(0, len(tables.fields), width // 2):
        transpose(at(source, field), stride, at(fields, field * width))
    live = less(load(fields, 0), limit)
    for word in range(1, 1 + tables.words):
        store(fields, word * width, both(load(fields, word * width), live))
    return mask_bits(live)


@inline
def list_free_jobs(tables: Tables) -> int:
    """Fill `jobs`, padded to a whole group, and return how many there are."""
    fields, jobs, width = at(tables.fields, 0), at(tables.jobs, 0), lane_count(tables.fields)
    count = 0
    for word in range(tables.words):
        free = uint64(union_of_lanes(load(fields, (1 + word) * width)))
        while free:
            jobs[count] = word * (8 * VECTOR_BYTES // width) + lowest_bit(free)
            free = without_lowest_bit(free)
            count += 1
    for spare in range(JOBS_AT_ONCE):
        jobs[count + spare] = jobs[0]
    return count


@inline
def end_times(tables: Tables, end: int) -> Pointer:
    """`front` or `back` of the block; 2 gives `rest`."""
    return at(tables.fields, (1 + tables.words + end * tables.machines) * lane_count(tables.fields))


@inline
def sum_beyond(tables: Tables) -> None:
    """`rest + back` for children at the front, and `rest + front` for those at the back."""
    machines, width, beyond = tables.machines, lane_count(tables.fields), at(tables.beyond, 0)
    front, back, rest = end_times(tables, 0), end_times(tables, 1), end_times(tables, 2)
    for k in range(machines):
        here, mirrored = k * width, (machines - 1 - k) * width
        work = load(rest, here)
        store(beyond, here, add(work, load(back, mirrored)))
        store(beyond, machines * width + mirrored, add(work, load(front, here)))
    if tables.paper:
        for k in range(machines - 1):
            store(beyond, k * width, splat(beyond, 0))


@inline
def next_machine(
    ready: Vector, bound: Vector, free_from: Vector, beyond: Vector, time: int
) -> tuple[Vector, Vector]:
    """C(j,k) from C(j,k-1), and the bound raised by machine k."""
    start = maximum(ready, free_from)
    return add(start, tile(start, time)), maximum(bound, add(start, beyond))


@inline
def bound_end(tables: Tables, end: int, count: int) -> None:
    """Fill `bounds[job, end]`, four jobs at a time so that they share their loads."""
    machines, width = tables.machines, lane_count(tables.fields)
    free_from, beyond = end_times(tables, end), at(tables.beyond, end * machines * width)
    times = at(tables.tiled, end * tables.layout.jobs * machines)
    bounds = at(tables.bounds, end * width)
    for group in range(0, count, JOBS_AT_ONCE):
        jobs = at(tables.jobs, group)
        p0, p1 = at(times, jobs[0] * machines), at(times, jobs[1] * machines)
        p2, p3 = at(times, jobs[2] * machines), at(times, jobs[3] * machines)
        start = load(free_from, 0)
        c0, c1 = add(start, tile(start, p0[0])), add(start, tile(start, p1[0]))
        c2, c3 = add(start, tile(start, p2[0])), add(start, tile(start, p3[0]))
        b0 = b1 = b2 = b3 = add(start, load(beyond, 0))
        for k in range(1, machines):
            start, work = load(free_from, k * width), load(beyond, k * width)
            c0, b0 = next_machine(c0, b0, start, work, p0[k])
            c1, b1 = next_machine(c1, b1, start, work, p1[k])
            c2, b2 = next_machine(c2, b2, start, work, p2[k])
            c3, b3 = next_machine(c3, b3, start, work, p3[k])
        store(bounds, jobs[0] * 2 * width, b0)
        store(bounds, jobs[1] * 2 * width, b1)
        store(bounds, jobs[2] * 2 * width, b2)
        store(bounds, jobs[3] * 2 * width, b3)


@inline
def bound_children(tables: Tables) -> int:
    """Bound the loaded block at the ends that its rule can choose. Returns the count of `jobs`."""
    count = list_free_jobs(tables)
    sum_beyond(tables)
    for end in range(1 if tables.branching == FORWARD else 2):
        bound_end(tables, end, count)
    return count
