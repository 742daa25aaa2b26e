"""What the walker does with the children of a single node: put the best on top, or fold them."""

from numba import int64, uint16

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, recast
from gpu_pfsp.nodes.fields import bound_of, copy_bytes, header
from gpu_pfsp.nodes.record import (
    BACK_FLAG,
    BOUND_AT,
    FIRST,
    PREFIX_LENGTH,
    STOP,
    SUFFIX_LENGTH,
    Layout,
    Records,
)
from gpu_pfsp.parameters import SORTED_CHILDREN

# The last rows of a stack are scratch space: one for swaps, and the parent of a single step.
SWAP_ROW, PARENT_ROW = -2, -1
FOLDED_RECORDS = 3


@inline
def _row(stack: Records, index: int) -> Pointer:
    return at(stack, (index + len(stack) * (index < 0)) * stack.shape[1])


@inline
def _copy(stack: Records, target: int, source: int) -> None:
    copy_bytes(_row(stack, target), _row(stack, source), stack.shape[1])


@inline
def _best(layout: Layout, stack: Records, base: int, top: int) -> int:
    best = base
    for index in range(base + 1, top):
        if bound_of(layout, _row(stack, index)) < bound_of(layout, _row(stack, best)):
            best = index
    return best


@inline
def _write_range(
    layout: Layout, stack: Records, target: int, first: int, stop: int, bound: int
) -> None:
    _copy(stack, target, PARENT_ROW)
    record = _row(stack, target)
    header(record)[FIRST], header(record)[STOP] = first, stop
    for byte in range(layout.lane):
        record[BOUND_AT + byte] = bound >> 8 * byte


@inline
def _fold(layout: Layout, stack: Records, base: int, top: int) -> int:
    """Keep one child, and below it the ranges of jobs on either side of its job.

    A folded parent gives up its last child, so that no level ever holds more than two ranges.
    """
    parent = header(_row(stack, PARENT_ROW))
    kept = top - 1 if parent[STOP] else _best(layout, stack, base, top)
    _copy(stack, SWAP_ROW, kept)
    child = _row(stack, SWAP_ROW)
    flag = BACK_FLAG if header(child)[PREFIX_LENGTH] == parent[PREFIX_LENGTH] else 0
    position = (
        layout.jobs - 1 - int64(parent[SUFFIX_LENGTH]) if flag else int64(parent[PREFIX_LENGTH])
    )
    entry = at(child, layout.order_at + position * layout.entry)
    job = int64(entry[0] if layout.entry == 1 else recast(entry, uint16)[0])
    written = base
    for low, high, first, stop in (
        (base, kept, int64(parent[FIRST]), job),
        (kept + 1, top, job + 1, layout.jobs),
    ):
        if low < high:
            bound = bound_of(layout, _row(stack, _best(layout, stack, low, high)))
            _write_range(layout, stack, written, first, stop | flag, bound)
            written += 1
    _copy(stack, written, SWAP_ROW)
    return written + 1


@inline
def arrange_children(layout: Layout, stack: Records, base: int, top: int, keep: int) -> int:
    """Order `stack[base:top]` for a dive, folded if they number over `keep`. Returns the top."""
    if top - base > max(keep, FOLDED_RECORDS):
        return _fold(layout, stack, base, top)
    for place in range(top - 1, max(base, top - 1 - SORTED_CHILDREN), -1):
        best = _best(layout, stack, base, place + 1)
        _copy(stack, SWAP_ROW, best)
        _copy(stack, best, place)
        _copy(stack, place, SWAP_ROW)
    return top


@inline
def keep_parent(stack: Records, index: int) -> None:
    _copy(stack, PARENT_ROW, index)
