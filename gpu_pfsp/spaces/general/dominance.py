"""Dominance between prefixes over the same jobs, in a hash table that a search's threads share.

Prefix A *covers* B if every feasible completion of B is feasible after A and costs no more. That
holds when A's front is nowhere later and its cost no higher. A delay of d moves no later end by
more than d, so under a summed cost A may also be later by d if it is cheaper by d times the free
weight; upper limits and rules forbid that trade. Under set-ups the last jobs must be the same.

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
from numba import int64, uint64

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.memory import prefetch, try_lock, unlock
from gpu_pfsp.compiled.pointers import Pointer, at, lowest_bit
from gpu_pfsp.compiled.vectors import (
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
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.spaces.general.data import Data
from gpu_pfsp.spaces.general.step import COST, FREE_WEIGHT, FRONT, LAST

_LOCK = FREE_WEIGHT  # the free jobs settle their weight, so its vector holds the bucket's lock
_SEARCHED = 64  # the most entries that one look-up reads
_FIRST_BUCKETS = 256
_GROWTH = 4
_ENTRIES_PER_NODE = 2  # the table grows when it is about half full
_TOUCH_EVERY = 16
_ENTRIES_PER_SET = 64
_MOST_BYTES = 1 << 32


class Table(NamedTuple):
    words: int
    by_last: bool  # only prefixes with the same last job are compared
    margin: int  # by how much a node must be cheaper: 1 keeps every optimal order
    most_delay: int  # 0 forbids the trade; else it keeps the product within a lane
    added: np.ndarray  # one count, which threads update without a lock: it only steers the growth
    buckets: np.ndarray  # [bucket, word or field of the state, entry]; LAST is 0 where empty


def table_for(data: Data, layout: Layout, memory: int = 0, keep_ties: bool = False) -> Table:
    """A table within this many bytes. Without buckets it cuts nothing."""
    fields, width = (layout.order_at - layout.free_at) // layout.lane, VECTOR_BYTES // layout.lane
    wanted = (_ENTRIES_PER_SET << min(layout.jobs, 40)) // width
    count = min(wanted, min(memory, _MOST_BYTES) // (fields * VECTOR_BYTES))
    if count <= _SEARCHED // width or (keep_ties and not data.summed):
        count = 0  # A worse prefix can still reach the same maximum.
    trades = data.summed and not data.limited and data.problem.rule is None
    most_delay = (256**layout.lane - 1) // 2 // max(1, int(data.weights.sum())) if trades else 0
    return Table(
        words=(layout.state_at - layout.free_at) // layout.lane,
        by_last=data.setups is not None or data.problem.no_wait,
        margin=int(keep_ties),
        most_delay=most_delay,
        added=np.zeros(1, np.int64),
        buckets=aligned((count, fields, width), layout.lane_type),
    )


@inline
def buckets_in_use(table: Table) -> int:
    """How many buckets a key can hash to. Zero means that there is no table."""
    width = lane_count(table.buckets)
    size = max(0, len(table.buckets) - _SEARCHED // width)
    while size // _GROWTH >= max(
        _FIRST_BUCKETS, _ENTRIES_PER_NODE * at(table.added, 0)[0] // width
    ):
        size //= _GROWTH
    return size


@inline
def count_added(table: Table, nodes: int) -> None:
    """Also touches the pages of the next size, a few at a time: all at once would delay a stop."""
    added, width, fields = at(table.added, 0), lane_count(table.buckets), table.buckets.shape[1]
    first = added[0] * _ENTRIES_PER_NODE * _GROWTH // width
    added[0] += nodes
    stop = first + nodes * _ENTRIES_PER_NODE * _GROWTH // width
    for bucket in range(first, min(stop, len(table.buckets)), _TOUCH_EVERY):
        lock = at(table.buckets, (bucket * fields + table.words + _LOCK) * width)
        if try_lock(lock):
            unlock(lock)


@inline
def home_of(table: Table, size: int, node: Pointer) -> Pointer:
    """The first bucket of a node, which is given as its free words and its state."""
    mixed = uint64(int64(node[table.words + LAST]) if table.by_last else 0)
    for word in range(table.words):
        mixed = (mixed * uint64(0x9E3779B97F4A7C15) ^ uint64(node[word])) * uint64(
            0xBF58476D1CE4E5B9
        )
        mixed = (mixed ^ mixed >> uint64(32)) * uint64(0x94D049BB133111EB)
    bucket = int64(mixed >> uint64(32)) * size >> 32
    return at(table.buckets, bucket * table.buckets.shape[1] * lane_count(node))


@inline
def look_ahead(table: Table, size: int, node: Pointer) -> None:
    bucket, fields = home_of(table, size, node), table.buckets.shape[1]
    for field in range(0, fields + 1, 2):
        prefetch(at(bucket, min(field, fields - 1) * lane_count(node)))


@inline
def compare(table: Table, bucket: Pointer, node: Pointer, strict: bool) -> tuple[int, int, int]:
    """As bits: the entries that cut the node, those that it covers, and the empty ones."""
    width, zero = lane_count(node), splat(node, 0)
    state, theirs = at(node, table.words), at(bucket, table.words * width)
    last = load(theirs, LAST * width)
    same = equal(last, splat(node, state[LAST])) if table.by_last else less(zero, last)
    for word in range(table.words):
        same = both(same, equal(load(bucket, word * width), splat(node, node[word])))
    later = sooner = zero
    for field in range(FRONT, table.buckets.shape[1] - table.words):
        front, own = load(theirs, field * width), splat(node, state[field])
        later, sooner = maximum(later, excess(front, own)), maximum(sooner, excess(own, front))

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
    return mask_bits(cutting), mask_bits(covered), mask_bits(equal(last, zero))


@inline
def dominated(table: Table, size: int, node: Pointer, strict: bool, enter: bool) -> bool:
    """Whether an entry cuts the node. If none does and `enter` is set, the node becomes one."""
    width, fields = lane_count(node), table.buckets.shape[1]
    bucket, lock = home_of(table, size, node), table.words + _LOCK
    for left in range(_SEARCHED // width - 1, -1, -1):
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
