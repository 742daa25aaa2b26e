"""The records of plain makespan's children. Lanes are machines here.

With P(k) the job's time on machines up to k, the recursion unrolls to C(j,k) = P(k) + the job's
*delay*: the largest C(j-1,i) - P(i-1) over i <= k.
"""

from numba import uint32

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, opaque, recast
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
    unless,
)
from gpu_pfsp.nodes.expansion import Place
from gpu_pfsp.nodes.fields import copy_bytes
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.spaces.plain.data import BEFORE, THROUGH, Tables


@inline
def delay_after(delay: Vector, before: Vector, sums: Pointer, k: int) -> Vector:
    """For the machines from k on, which are free from `before`. `delay` is that of machine k-1."""
    waits = excess(before, load(sums, 2 * k + BEFORE * lane_count(delay)))
    return maximum(delay, running_maximum(waits))


@inline
def write_child(
    tables: Tables, layout: Layout, child: Pointer, parent: Pointer, place: Place, bound: int
) -> None:
    (_, job, end), machines, width = place, tables.machines, lane_count(tables.changes)
    change = recast(at(tables.changes, (2 * job + end) * tables.changes.shape[2]), child)
    offset, changing = 0, (tables.changes.shape[2] - 2 * len(tables.inside)) * VECTOR_BYTES // width
    while True:
        before = load(recast(at(parent, offset), tables.changes), 0)
        after = add(before, load(recast(at(change, offset), before), 0))
        store(recast(at(child, offset), before), 0, after)
        offset = opaque(offset + VECTOR_BYTES)
        if offset >= changing:
            break
    sums = recast(at(change, offset), tables.changes)
    while offset < layout.size:
        store(child, offset, load(parent, offset))
        offset = opaque(offset + VECTOR_BYTES)
    old = at(recast(at(parent, layout.state_at), sums), machines & -end)
    new = at(recast(at(child, layout.state_at), sums), machines & -end)
    delay, k = splat(old, 0), 0
    while True:
        before, inside = load(old, k), load(at(tables.inside, 0), k)
        delay = delay_after(delay, before, sums, k)
        start = either(both(delay, inside), unless(before, inside))
        store(new, k, add(start, load(sums, 2 * k + THROUGH * width)))
        k += width
        if k >= machines:
            break
        delay = last_lane(delay)
    recast(child, uint32)[1] = 0  # not folded


@inline
def cut_children(
    tables: Tables,
    layout: Layout,
    target: Pointer,
    children: Pointer,
    count: int,
    limit: int,
    unfolded: bool,
    single: bool,
) -> int:
    copy_bytes(target, children, count * layout.size)
    return count
