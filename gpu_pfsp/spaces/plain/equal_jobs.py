"""The rule for equal jobs in plain makespan's tree. Only a shop that has some compiles it."""

import numpy as np

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.simd.vectors import either, lane_count, less, load, splat, store
from gpu_pfsp.nodes.block import Block, block_for
from gpu_pfsp.nodes.branching import children_of
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import Layout


@kernel
def bar_equal_jobs(equals: np.ndarray, seen: np.ndarray, block: Block, count: int) -> int:
    """Set the bounds of a job to all ones wherever an equal job with a lower number is free."""
    width, zero = lane_count(seen), splat(seen, 0)
    for number in range(len(seen)):
        store(at(seen, 0), number * width, zero)
    for index in range(count):
        job = at(block.jobs, 0)[index]
        number = at(equals, 0)[job]
        if number >= 0:
            front, back, bit, _ = children_of(block, index)
            barred, bounds = load(at(seen, 0), number * width), at(block.bounds, 2 * job * width)
            store(bounds, 0, either(front, barred))
            store(bounds, width, either(back, barred))
            store(at(seen, 0), number * width, either(barred, less(zero, bit)))
    return count


def compile_bar(layout: Layout) -> int:
    equals, seen = np.zeros(1, np.int64), np.zeros((1, 1), layout.lane_type)
    return address_of(bar_equal_jobs, equals, seen, block_for(layout, Branching.FORWARD), 0)
