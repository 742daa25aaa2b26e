"""Dominance between nodes with the same free jobs, in a hash table that a search's threads share.

Node A *covers* B if every feasible completion of B is feasible in A and costs no more. That holds
when A's ends are nowhere later and its cost no higher. A delay of d moves no later end by more than
d, so under a summed cost A may also be later by d if it is cheaper by d times the free weight;
deadlines, closed times, rules and most extras forbid that trade. Under set-ups the last jobs must
be the same.

No optimum is lost, by induction from the deepest level up:

- The table holds only nodes that went on a stack of this search. Each is still open, was expanded,
  was cut by its bound, or was cut by another such node.
- A new child is cut by any node that covers it. The first of several equals therefore stays.
- A node that may be in the table itself is cut only by a *strictly* better one: cheaper, or
  earlier somewhere and later nowhere. That order has no cycles.
- A folded record is never cut: its children are in the table, and may have cut their equals.

Forgetting is always safe, so a full bucket overwrites, a locked one is passed over, and the table
starts small and leaves its entries behind when it grows.
"""

from typing import NamedTuple

import numpy as np
from numba import boolean, int64, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.memory import prefetch, try_lock, unlock
from gpu_pfsp.jit.pointers import Pointer, at, lowest_bit, recast
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    aligned,
    both,
    capped_add,
    either,
    equal,
    excess,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    multiply,
    splat,
    unless,
)
from gpu_pfsp.nodes.fields import bound_of, copy_bytes, depth_of, header
from gpu_pfsp.nodes.record import BOUND_AT, STOP, Layout
from gpu_pfsp.parameters import (
    DOMINANCE_ENTRIES_PER_SET,
    DOMINANCE_ENTRIES_READ,
    MOST_DOMINANCE_BYTES,
)
from gpu_pfsp.spaces.general.shop import COST, DEPARTURES, ENDS_AT, FREE_WEIGHT, LAST_JOB, Shop
from gpu_pfsp.spaces.network.neighbours import never_waits
from gpu_pfsp.spaces.network.network import Network

_LOCK = FREE_WEIGHT  # the free jobs settle their weight, so its vector holds the bucket's lock
_FIRST_BUCKETS = 256
_GROWTH = 4
_ENTRIES_PER_NODE = 2  # the table grows when it is about half full
_TOUCH_EVERY = 16
_LOOK_AHEAD = 6  # records between the prefetch of a bucket and its use


class DominanceTable(NamedTuple):
    words: int
    machines: int
    end_fields: int
    by_last: bool  # only nodes with the same last jobs are compared
    margin: int  # by how much a node must be cheaper: 1 keeps every optimal order
    most_delay: int  # 0 forbids the trade; else it keeps the product within a lane
    added: np.ndarray  # one count, which threads update without a lock: it only steers the growth
    buckets: np.ndarray  # [bucket, word or field of the state, entry]; no job is free if empty


def dominance_table(
    network: Network,
    shop: Shop,
    layout: Layout,
    directions: int,
    memory: int = 0,
    keep_ties: bool = False,
) -> DominanceTable:
    """A table within this many bytes. Without buckets it cuts nothing."""
    words, width = (layout.state_at - layout.free_at) // layout.lane, VECTOR_BYTES // layout.lane
    fields = words + ENDS_AT + directions * shop.fields
    wanted = (DOMINANCE_ENTRIES_PER_SET << min(layout.jobs, 40)) // width
    count = min(wanted, min(memory, MOST_DOMINANCE_BYTES) // (fields * VECTOR_BYTES))
    if count <= DOMINANCE_ENTRIES_READ // width or (keep_ties and not network.summed):
        count = 0  # A worse prefix can still reach the same maximum.
    problem = network.problem
    count *= problem.constraints.all(lambda each: each.is_memoryless)
    parts = (part for part, _ in problem.objective.parts)
    trades = all(part.is_weighted_tardiness or part.is_setup_time for part in parts)
    trades &= not (
        network.has_deadlines or (network.extras and network.extras.second_weights.any())
    )
    trades &= problem.constraints.all(lambda c: c.has_fixed_durations) or not network.weights.any()
    most_delay = (256**layout.lane - 1) // 2 // max(1, int(network.weights.sum())) if trades else 0
    return DominanceTable(
        words=words,
        machines=shop.machines,
        end_fields=shop.fields,
        by_last=len(shop.setups) > 0 or (shop.machines > 1 and never_waits(network.forward)),
        margin=int(keep_ties),
        most_delay=most_delay,
        added=np.zeros(1, np.int64),
        buckets=aligned((count, fields, width), layout.lane_type),
    )


@inline
def buckets_in_use(table: DominanceTable) -> int:
    """How many buckets a key can hash to. Zero means that there is no table."""
    width = lane_count(table.buckets)
    size = max(0, len(table.buckets) - DOMINANCE_ENTRIES_READ // width)
    while size // _GROWTH >= max(
        _FIRST_BUCKETS, _ENTRIES_PER_NODE * at(table.added, 0)[0] // width
    ):
        size //= _GROWTH
    return size


@inline
def count_added(table: DominanceTable, nodes: int) -> None:
    """Count new entries, and touch a few pages of the next size: all at once would delay a stop."""
    added, width, fields = at(table.added, 0), lane_count(table.buckets), table.buckets.shape[1]
    first = added[0] * _ENTRIES_PER_NODE * _GROWTH // width
    added[0] += nodes
    stop = first + nodes * _ENTRIES_PER_NODE * _GROWTH // width
    for bucket in range(first, min(stop, len(table.buckets)), _TOUCH_EVERY):
        lock = at(table.buckets, (bucket * fields + table.words + _LOCK) * width)
        if try_lock(lock):
            unlock(lock)


@inline
def home_of(table: DominanceTable, size: int, node: Pointer) -> Pointer:
    """The first bucket of a node, which is given as its free words and its state."""
    mixed = uint64(int64(node[table.words + ENDS_AT + LAST_JOB]) if table.by_last else 0)
    for word in range(table.words):
        mixed = (mixed * uint64(0x9E3779B97F4A7C15) ^ uint64(node[word])) * uint64(
            0xBF58476D1CE4E5B9
        )
        mixed = (mixed ^ mixed >> uint64(32)) * uint64(0x94D049BB133111EB)
    bucket = int64(mixed >> uint64(32)) * size >> 32
    return at(table.buckets, bucket * table.buckets.shape[1] * lane_count(node))


@inline
def look_ahead(table: DominanceTable, size: int, node: Pointer) -> None:
    bucket, fields = home_of(table, size, node), table.buckets.shape[1]
    for field in range(0, fields + 1, 2):
        prefetch(at(bucket, min(field, fields - 1) * lane_count(node)))


@inline
def compare(
    table: DominanceTable, bucket: Pointer, node: Pointer, strict: bool
) -> tuple[int, int, int]:
    """As bits: the entries that cut the node, those that it covers, and the empty ones."""
    width, zero = lane_count(node), splat(node, 0)
    state, theirs = at(node, table.words), at(bucket, table.words * width)
    same, used = equal(zero, zero), zero
    for word in range(table.words):
        free = load(bucket, word * width)
        same, used = both(same, equal(free, splat(node, node[word]))), either(used, free)
    later = sooner = zero
    for direction in range(ENDS_AT, table.buckets.shape[1] - table.words, table.end_fields):
        if table.by_last:
            last = load(theirs, (direction + LAST_JOB) * width)
            same = both(same, equal(last, splat(node, state[direction + LAST_JOB])))
        for field in range(direction + DEPARTURES, direction + DEPARTURES + table.machines):
            front, own = load(theirs, field * width), splat(node, state[field])
            later, sooner = maximum(later, excess(front, own)), maximum(sooner, excess(own, front))
        for field in range(direction + DEPARTURES + table.machines, direction + table.end_fields):
            same = both(same, equal(load(theirs, field * width), splat(node, state[field])))

    weight, most = splat(node, state[FREE_WEIGHT]), splat(node, table.most_delay)
    cost, own = load(theirs, COST * width), splat(node, state[COST])
    margin = splat(node, table.margin)
    too_dear = less(own, capped_add(capped_add(cost, margin), multiply(weight, later)))
    cutting = unless(same, either(less(most, later), too_dear))
    if strict:
        earlier = both(equal(later, zero), less(zero, sooner))
        cutting = both(cutting, either(less(cost, own), earlier))
    too_dear = less(cost, capped_add(own, multiply(weight, sooner)))
    covered = unless(same, either(less(most, sooner), too_dear))
    return mask_bits(cutting), mask_bits(covered), mask_bits(equal(used, zero))


@inline
def dominated(table: DominanceTable, size: int, node: Pointer, strict: bool, enter: bool) -> bool:
    """Whether an entry cuts the node. If none does and `enter` is set, the node becomes one."""
    width, fields = lane_count(node), table.buckets.shape[1]
    bucket, lock = home_of(table, size, node), table.words + _LOCK
    for left in range(DOMINANCE_ENTRIES_READ // width - 1, -1, -1):
        if not try_lock(at(bucket, lock * width)):
            break
        cutting, covered, empty = compare(table, bucket, node, strict)
        last = covered or empty or not left
        if enter and last and not cutting:
            places = covered or empty or uint64(1 << int64(node[table.words + COST]) % width)
            entry = at(bucket, lowest_bit(places))
            for field in range(fields):
                if field != lock:
                    entry[field * width] = node[field]
        unlock(at(bucket, lock * width))
        if cutting or last:
            return cutting != 0
        bucket = at(bucket, fields * width)
    return False


@inline
def node_at(table: DominanceTable, layout: Layout, records: Pointer, index: int) -> Pointer:
    """The free words and the state of a record."""
    return recast(at(records, index * layout.size + layout.free_at), table.buckets)


@inline
def drop_dominated(
    table: DominanceTable, layout: Layout, records: Pointer, count: int, limit: int
) -> None:
    """Set the bound of each record that a strictly better entry covers to the limit, to drop it."""
    size = buckets_in_use(table)
    yes, no = boolean(True), boolean(False)  # Numba compiles a callee anew for each literal
    for index in range(count if size else 0):
        look_ahead(table, size, node_at(table, layout, records, index))
    for index in range(count if size else 0):
        record = at(records, index * layout.size)
        fresh = bound_of(layout, record) < limit and not header(record)[STOP]
        if fresh and dominated(table, size, node_at(table, layout, records, index), yes, no):
            recast(at(record, BOUND_AT), table.buckets)[0] = limit


@inline
def copy_undominated(
    table: DominanceTable,
    layout: Layout,
    target: Pointer,
    children: Pointer,
    count: int,
    unfolded: bool,
    single: bool,
) -> int:
    """Enter the children, and copy those that nothing cuts. Returns how many they are.

    The children of a folded record may be in the table already. Those of a single node may be
    folded next, and then the bound of a range must hold for every job in it, so they all stay.
    """
    size, kept, yes = buckets_in_use(table), 0, boolean(True)
    for index in range(count):
        record = at(children, index * layout.size)
        if size and depth_of(record) < layout.jobs:
            ahead = node_at(table, layout, children, min(index + _LOOK_AHEAD, count - 1))
            look_ahead(table, size, ahead)
            node = node_at(table, layout, children, index)
            if dominated(table, size, node, unfolded, yes) and not single:
                continue
        copy_bytes(at(target, kept * layout.size), record, layout.size)
        kept += 1
    if size:
        count_added(table, kept)
    return kept
