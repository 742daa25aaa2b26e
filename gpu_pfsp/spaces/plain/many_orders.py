"""The makespans of many whole orders, with an order in each lane."""

import numpy as np

from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.simd.shuffles import transpose
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    add,
    aligned,
    lane_count,
    load,
    maximum,
    splat,
    store,
)
from gpu_pfsp.nodes.record import lane_bytes, round_up
from gpu_pfsp.spaces.plain.backend import longest_makespan


@kernel
def _complete(
    times: np.ndarray, machines: int, orders: np.ndarray, scratch: np.ndarray, found: np.ndarray
) -> None:
    """`orders` is a whole number of vectors long.

    It takes half a vector of machines at a time along the whole order, so that the steps of
    neighbouring positions overlap. The lanes' times there are copied below each other, and
    transposed into a vector for each machine.
    """
    width, stride, jobs = lane_count(times), times.shape[1], orders.shape[1]
    rows, columns = at(scratch, 0), at(scratch, width * width)
    ends, arrivals = at(scratch, 2 * width * width), at(scratch, 3 * width * width)
    for first in range(0, len(orders), width):
        for position in range(jobs):
            store(arrivals, position * width, splat(ends, 0))
        for low in range(0, machines, width // 2):
            for k in range(width // 2):
                store(ends, k * width, splat(ends, 0))
            for position in range(jobs):
                own = at(orders, first * jobs + position)
                for lane in range(width):
                    store(rows, lane * width, load(at(times, low), own[lane * jobs] * stride))
                transpose(rows, width, columns)
                end = load(arrivals, position * width)
                for k in range(width // 2):
                    end = add(maximum(end, load(ends, k * width)), load(columns, k * width))
                    store(ends, k * width, end)
                store(arrivals, position * width, end)
        for lane in range(width):
            found[first + lane] = arrivals[(jobs - 1) * width + lane]


class ManyPlainOrders:
    def __init__(self, times: np.ndarray) -> None:
        (jobs, self._machines), lane = times.shape, lane_bytes(longest_makespan(times))
        self._width = VECTOR_BYTES // lane
        self._times = aligned((jobs, self._machines + self._width), f"u{lane}")  # and spare zeros
        self._times[:, : self._machines] = times

    def values(self, orders: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `ManyOrders.values`. No order has an overrun."""
        count, width = len(orders), self._width
        if count % width:
            orders = np.resize(orders, (round_up(count, width), orders.shape[1]))
        found, overruns = np.zeros((2, len(orders)), np.int64)
        scratch = aligned((3 * width + len(self._times), width), self._times.dtype)
        _complete(self._times, self._machines, orders, scratch, found)
        return found[:count], overruns[:count]
