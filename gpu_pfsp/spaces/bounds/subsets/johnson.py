"""Rows that need no other set's: for each pair of machines, the best order for those two alone.

The machines between them are lags (Johnson 1954, Mitten 1959). With the jobs in that order,
T(S,k,l) is the set's time on l, plus the largest over its jobs j of

    j's times on k..l-1  +  the sum over the jobs before j of (their time on k - their time on l)
"""

import numpy as np
from numba import int64, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, pointer_to
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    add,
    both,
    lane_count,
    load,
    maximum,
    splat,
    store,
    subtract,
    tile,
    tiled,
)
from gpu_pfsp.spaces.bounds.subsets.reader import Reader
from gpu_pfsp.spaces.bounds.subsets.table_rows import store_rows


def johnson_steps(times: np.ndarray, lane: int) -> np.ndarray:
    """[entry, job from the last to the first]: its place in `members`, and its two terms.

    The longest time on l is added to the times on k..l-1, so that no sum is negative.
    """
    last, gap = np.tril_indices(times.shape[1], -1)
    first, through = last - 1 - gap, times.cumsum(axis=1).T
    difference = (times[:, first] - times[:, last]).T
    head = through[last - 1] - through[first] + times.T[first]
    late = difference >= 0
    order = np.lexsort([np.where(late, difference - head, head), late])[:, ::-1]
    terms = np.stack([difference, head + times.max(axis=0)[last, None]], axis=2)
    terms = np.take_along_axis(terms, order[:, :, None], axis=1).astype(f"u{lane}")
    places = order[:, :, None].astype(np.uint64) * np.uint64(VECTOR_BYTES // lane)
    return np.ascontiguousarray(np.concatenate([places, tiled(terms, lane)], axis=2))


@inline
def write_new_rows(reader: Reader, like: Pointer) -> None:
    """Fill the rows of `new_sets`. `like` points to lanes."""
    jobs, machines, width = reader.jobs, reader.machines, lane_count(like)
    sets, times = pointer_to(reader.new_sets, int64), pointer_to(reader.times, uint64)
    members, loads = pointer_to(reader.members, like), pointer_to(reader.earlier, like)
    for job in range(jobs):
        for lane in range(width):
            members[job * width + lane] = -(sets[lane] >> job & 1)
    entries, step, entry = pointer_to(reader.entries, like), pointer_to(reader.johnson, uint64), 0
    for last in range(machines):
        total, longest = splat(like, 0), tile(like, times[jobs * machines + last])
        for job in range(jobs):
            time = tile(like, times[job * machines + last])
            total = add(total, both(load(members, job * width), time))
        store(loads, last * width, total)
        for _ in range(last):
            largest = longest
            for _ in range(jobs):
                member = load(members, step[0])
                largest = add(largest, both(member, tile(like, step[1])))
                largest = maximum(largest, both(member, tile(like, step[2])))
                step = at(step, 3)
            store(entries, entry * width, add(subtract(largest, longest), total))
            entry += 1
    rows, packed = pointer_to(reader.new_rows, int64), pointer_to(reader.packed, like)
    store_rows(rows, reader.row_bytes, machines, reader.shift, entries, loads, packed)
