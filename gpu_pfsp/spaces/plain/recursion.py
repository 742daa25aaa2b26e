"""C(j,k) for plain makespan, the paper's equation 5:

    C(j,k) = max(C(j-1,k), C(j,k-1)) + p(j,k)

It is computed twice. To bound children, `next_operation` takes one machine at a time, with a node
in each lane. Few children survive, and `write_child` computes the whole row of one of those, with a
machine in each lane. With P(k) the job's time on the machines up to k, the recursion unrolls to

    C(j,k) = P(k) + the largest C(j-1,i) - P(i-1) over i <= k

whose second term is the job's *offset* on machine k: a running maximum.
"""

from numba import uint32

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, opaque, recast
from gpu_pfsp.jit.simd.reals import Reals, larger
from gpu_pfsp.jit.simd.shuffles import last_lane, running_maximum
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    Vector,
    add,
    both,
    either,
    excess,
    lane_count,
    load,
    maximum,
    splat,
    store,
    tile,
    unless,
)
from gpu_pfsp.nodes.expansion import Place
from gpu_pfsp.nodes.fields import copy_bytes
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.spaces.plain.data import BEFORE, THROUGH, PlainData


@inline
def next_operation(ready: Vector, free_from: Vector, time: int) -> tuple[Vector, Vector]:
    """The start and C(j,k), from C(j,k-1), C(j-1,k), and p(j,k) repeated to fill 64 bits."""
    start = maximum(ready, free_from)
    return start, add(start, tile(start, time))


@inline
def leaving_time(
    data: PlainData, at_back: Vector, job: int, k: int, times: tuple[Reals, Reals, Reals, Reals]
) -> Reals:
    """C(j,k) in floats, as `SpaceKernels.leaving_time`."""
    ready, free_from, time, _ = times
    return larger(ready, free_from) + time


@inline
def offset_after(offset: Vector, before: Vector, sums: Pointer, k: int) -> Vector:
    """The offsets on a vector of machines from k on, given their C(j-1,.) and the offset on k-1."""
    waits = excess(before, load(sums, 2 * k + BEFORE * lane_count(offset)))
    return maximum(offset, running_maximum(waits))


@inline
def write_child(
    data: PlainData, layout: Layout, child: Pointer, parent: Pointer, place: Place, bound: int
) -> None:
    """Add the job's changes to the parent's record, and then compute the grown end again."""
    (_, job, end), machines, width = place, data.machines, lane_count(data.changes)
    change = recast(at(data.changes, (2 * job + end) * data.changes.shape[2]), child)
    byte, changing = 0, (data.changes.shape[2] - 2 * len(data.inside)) * VECTOR_BYTES // width
    while True:
        before = load(recast(at(parent, byte), data.changes), 0)
        after = add(before, load(recast(at(change, byte), before), 0))
        store(recast(at(child, byte), before), 0, after)
        byte = opaque(byte + VECTOR_BYTES)
        if byte >= changing:
            break
    sums = recast(at(change, byte), data.changes)
    while byte < layout.size:
        store(child, byte, load(parent, byte))
        byte = opaque(byte + VECTOR_BYTES)
    old = at(recast(at(parent, layout.state_at), sums), machines & -end)
    new = at(recast(at(child, layout.state_at), sums), machines & -end)
    offset, k = splat(old, 0), 0
    while True:
        before, inside = load(old, k), load(at(data.inside, 0), k)
        offset = offset_after(offset, before, sums, k)
        start = either(both(offset, inside), unless(before, inside))
        store(new, k, add(start, load(sums, 2 * k + THROUGH * width)))
        k += width
        if k >= machines:
            break
        offset = last_lane(offset)
    recast(child, uint32)[1] = 0  # not folded


@inline
def cut_children(
    data: PlainData,
    layout: Layout,
    target: Pointer,
    children: Pointer,
    count: int,
    limit: int,
    unfolded: bool,
    single: bool,
) -> int:
    """As `SpaceKernels.cut_children`. Plain makespan has no dominance, so all stay."""
    copy_bytes(target, children, count * layout.size)
    return count
