"""Johnson's bound for the free jobs of every node of a block.

Johnson's order of all jobs is also that of any subset. So for machines k < l one pass over the
jobs, with those masked that are not free in a lane, gives

    T(k,l) = the free jobs' time on l  +  the largest over free j of
             (j's time from its start on k to that on l
              +  the sum over free jobs before j of (their time on k - their time on l))

and the node's bound is the largest `front(k) + T(k,l) + back(l)`.
"""

import numpy as np
from numba import int64, uint64

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at, pointer_to
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    add,
    aligned,
    both,
    excess,
    lane_count,
    less,
    load,
    maximum,
    splat,
    store,
    subtract,
    tile,
    tiled,
)
from gpu_pfsp.jit.structs import OwnedStruct, new, struct_reader
from gpu_pfsp.nodes.backend import LookUp
from gpu_pfsp.nodes.block import BlockSource
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.parameters import FEWEST_NODE_PAIRS, MOST_NODE_PAIR_CELLS
from gpu_pfsp.spaces.bounds.two_machines.johnson import Johnson


class Pairs:
    """A struct: see jit/structs.py. Its times are repeated to fill 64 bits."""

    jobs: int
    machines: int
    pairs: int
    words: int  # lanes of the free jobs' bits, which lie just before the state
    front_at: int  # the field of the state at which the front's departures begin
    back_at: int  # the same for the back, or 0 if there is none
    # The other fields are the addresses of arrays.
    machine_pairs: int  # [pair]: k, l, and the longest time on l
    steps: int  # [pair, job from Johnson's last to his first]: its place in `free`, its two terms
    times: int  # [machine, job], and then each machine's head and tail
    free: int  # scratch [job, lane]: the mask of the nodes in which it is free
    loads: int  # scratch [machine, lane]: the free jobs' time


pairs_at = struct_reader(Pairs)


@kernel
def look_up_johnson(address: int, source: BlockSource, state: int, beyond: np.ndarray) -> int:
    """Raise `beyond[end, machine]`: what the cost exceeds a child's start on that machine by."""
    own, fields, raised = pairs_at(address), pointer_to(state, beyond), at(beyond, 0)
    jobs, machines, width, zero = own.jobs, own.machines, lane_count(fields), splat(fields, 0)
    free, loads, bits = pointer_to(own.free, fields), pointer_to(own.loads, fields), 256 // width
    times, step = pointer_to(own.times, uint64), pointer_to(own.steps, uint64)
    for job in range(jobs):
        word = load(fields, (job // bits - own.words) * width)
        store(free, job * width, less(zero, both(word, splat(word, 1 << job % bits))))
    for k in range(machines):
        total = zero
        for job in range(jobs):
            total = add(total, both(load(free, job * width), tile(zero, times[k * jobs + job])))
        store(loads, k * width, total)
    ends, bound = at(times, machines * jobs), zero
    for index in range(own.pairs):
        pair = at(pointer_to(own.machine_pairs, uint64), 3 * index)
        k, mirrored, bias = int64(pair[0]), machines - 1 - int64(pair[1]), tile(zero, pair[2])
        largest = bias  # It keeps the sums from going negative.
        for _ in range(jobs):
            mask = load(free, step[0])
            largest = add(largest, both(mask, tile(zero, step[1])))
            largest, step = maximum(largest, both(mask, tile(zero, step[2]))), at(step, 3)
        length = add(subtract(largest, bias), load(loads, int64(pair[1]) * width))
        front = maximum(load(fields, (own.front_at + k) * width), tile(zero, ends[k]))
        back = tile(zero, ends[machines + int64(pair[1])])
        if own.back_at:
            back = maximum(back, load(fields, (own.back_at + mirrored) * width))
        at_front, at_back = k * width, (machines + mirrored) * width
        store(raised, at_front, maximum(load(raised, at_front), add(length, back)))
        store(raised, at_back, maximum(load(raised, at_back), add(length, front)))
        bound = maximum(bound, add(add(length, front), back))
    # Any child starts on its end's first machine as soon as that is free.
    after_front = excess(bound, load(fields, own.front_at * width))
    store(raised, 0, maximum(load(raised, 0), after_front))
    if own.back_at:
        before_back = excess(bound, load(fields, own.back_at * width))
        store(raised, machines * width, maximum(load(raised, machines * width), before_back))
    return address


class JohnsonInNodes:
    """What the backends of one search share. Only machines that every job visits make pairs."""

    def __init__(self, johnson: Johnson, layout: Layout, front_at: int, back_at: int) -> None:
        line, lane, common = johnson.line, layout.lane, johnson.line.visits.min(axis=0)
        (jobs, machines), self._layout = line.times.shape, layout
        chosen = np.flatnonzero(common[johnson.first] & common[johnson.last])
        chosen = chosen[: max(FEWEST_NODE_PAIRS, MOST_NODE_PAIR_CELLS // jobs)]
        first, last = johnson.first[chosen, None], johnson.last[chosen, None]
        order, bias = johnson.orders[chosen, ::-1], line.times.max(axis=0)[last]
        gain = line.times[order, first] - line.times[order, last]
        reach = line.starts[order, last] - line.starts[order, first] + bias
        steps = [
            order * (VECTOR_BYTES // lane),
            *(tiled(x.astype(f"u{lane}"), lane) for x in (gain, reach)),
        ]
        self.line, self.first, self.last, self.bias = line, first, last, bias  # [pair, 1]
        self.order, self.gain, self.reach = order, gain, reach  # [pair, position]
        self.work = (len(chosen) + machines // 2) * jobs * lane // 16  # for each node
        self._fields = {
            "jobs": jobs,
            "machines": machines,
            "pairs": len(chosen),
            "words": (layout.state_at - layout.free_at) // lane,
            "front_at": front_at,
            "back_at": back_at,
            "machine_pairs": _side_by_side([first[:, 0], last[:, 0], tiled(bias[:, 0], lane)]),
            "steps": _side_by_side(steps),
            "times": tiled(np.concatenate([line.times.T, line.heads, line.tails], axis=None), lane),
        }

    def compile(self) -> int:
        beyond = np.zeros((1, 1, 1), self._layout.lane_type)
        return address_of(look_up_johnson, 0, new(BlockSource), 0, beyond)

    def look_up(self) -> LookUp:
        """With scratch space of its own, for one backend or beam."""
        width, kind = VECTOR_BYTES // self._layout.lane, self._layout.lane_type
        free, loads = (aligned((self._fields[n], width), kind) for n in ("jobs", "machines"))
        pairs = OwnedStruct(Pairs, **self._fields, free=free, loads=loads)
        return LookUp(
            self.compile(), reader=pairs.address, owner=pairs, work=self.work, source=self
        )


def _side_by_side(arrays: list[np.ndarray]) -> np.ndarray:
    return np.ascontiguousarray(np.stack([each.astype(np.uint64) for each in arrays], axis=-1))
