"""A child's price bound: its cost, its free jobs' prices, and the cheapest path from then on."""

import numpy as np
from numba import int64

from gpu_pfsp.jit.calls import address_of
from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.jit.pointers import at, integers_at
from gpu_pfsp.jit.simd.vectors import lane_count
from gpu_pfsp.jit.structs import OwnedStruct, new, struct_reader
from gpu_pfsp.spaces.bounds.job_prices.machine import PRICE_UNIT, PricedMachine
from gpu_pfsp.spaces.bounds.job_prices.path import cheapest_paths

_TIME_BITS = 17  # of the index of `paths`


class Prices:
    """A struct: see jit/structs.py. It never changes once a backend can see it."""

    free_at: int  # these three are fields of a child
    cost_at: int
    departure_at: int  # from the priced machine
    shift: int  # of a departure, to give its place in `paths`
    last: int  # the last place, which serves all later departures
    most: int  # no bound is set above this
    prices: int  # the address of [job]
    paths: int  # the address of [departure]: the cost of the cheapest path from then on


class CurrentPrices:
    """A struct that all backends of a search share. Both addresses are 0 until there are prices."""

    kernel: int
    prices: int


prices_at = struct_reader(Prices)


@kernel
def raise_by_prices(
    address: int, children: np.ndarray, jobs: np.ndarray, count: int, bounds: np.ndarray
) -> int:
    """Raise the bounds at the front of the first `count` jobs, whose states are in `children`."""
    own, width = prices_at(address), lane_count(bounds)
    prices, paths = integers_at(own.prices, 0), integers_at(own.paths, 0)
    stride, free_at = children.shape[1] * width, own.free_at * width
    for lane in range(width):
        total = 0
        for index in range(count):
            job = at(jobs, 0)[index]
            total += prices[job] if at(children, job * stride + lane)[free_at] else 0
        for index in range(count):
            job = at(jobs, 0)[index]
            child, bound = at(children, job * stride + lane), at(bounds, 2 * job * width + lane)
            if child[free_at]:
                path = paths[min(int64(child[own.departure_at * width]) >> own.shift, own.last)]
                rest = (max(total - prices[job] + path, 0) + PRICE_UNIT - 1) // PRICE_UNIT
                value = min(int64(child[own.cost_at * width]) + rest, own.most)
                if 0 <= int64(bound[0]) < value:  # All ones, in the widest lane, is negative.
                    bound[0] = value
    return count


class PricesInNodes:
    """Lets the prices reach the backends while they run."""

    def __init__(self, lane_type: np.dtype, max_cost: int, **fields: int) -> None:
        """`fields` are those of `Prices` that place a child's, with machine 0's departure."""
        self.current = new(CurrentPrices)
        self._like, self._most, self._fields = np.zeros((0, 0, 0), lane_type), max_cost + 1, fields
        self._published: list[OwnedStruct] = []  # A backend may still be reading an old one.

    def compile(self) -> int:
        return address_of(raise_by_prices, 0, self._like, np.zeros(0, np.int64), 0, self._like)

    def publish(self, priced: PricedMachine, prices: np.ndarray) -> None:
        costs, _ = cheapest_paths(priced, prices)
        end = int(priced.calendar.moments(np.array([len(costs) << priced.shift]))[0])
        shift = max(0, end.bit_length() - _TIME_BITS)
        departures = np.arange((end >> shift) + 1, dtype=np.int64) << shift
        steps = priced.calendar.worked(departures) + priced.origin >> priced.shift
        paths = costs[np.minimum(steps, len(costs) - 1)]
        paths[0] = costs[0]  # The machine may not have had a job yet, and then needs no set-up.
        fields = self._fields | {"departure_at": self._fields["departure_at"] + priced.machine}
        given = {"shift": shift, "last": len(paths) - 1, "most": self._most}
        self._published.append(OwnedStruct(Prices, **fields, **given, prices=prices, paths=paths))
        self.current.kernel, self.current.prices = self.compile(), self._published[-1].address
