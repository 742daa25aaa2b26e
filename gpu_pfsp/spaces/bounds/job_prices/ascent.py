"""The prices, by subgradient ascent: a job's price rises if the path leaves it out."""

from collections.abc import Callable, Generator, Iterator

import numpy as np

from gpu_pfsp.parameters import PRICE_ASCENT, PRICED_MACHINES
from gpu_pfsp.spaces.bounds.job_prices.in_nodes import PricesInNodes
from gpu_pfsp.spaces.bounds.job_prices.machine import (
    BARRED,
    PRICE_UNIT,
    PricedMachine,
    priced_machine,
)
from gpu_pfsp.spaces.bounds.job_prices.path import cheapest_paths, compile_paths
from gpu_pfsp.spaces.bounds.root.rising import ROUND_WORK, RootBound
from gpu_pfsp.spaces.network.network import Network

MOST_COST = 2**36  # so that no path's sum of prices overflows


class PriceBound(RootBound):
    """It tries the busiest machines. The `nodes` get the best prices, if they beat `to_beat`."""

    def __init__(
        self,
        network: Network,
        limit: Callable[[], int],
        to_beat: int,
        nodes: PricesInNodes,
    ) -> None:
        """`limit` gives the cost of the best schedule so far, at which the steps aim."""
        self._network, self._limit, self._to_beat, self._nodes = network, limit, to_beat, nodes
        super().__init__(0)

    def _compile(self) -> None:
        self._nodes.compile()
        compile_paths()

    def _rise(self) -> Iterator[int]:
        arcs = self._network.forward
        reach = arcs.earliest[:, :-1].min(axis=0) + arcs.times.sum(axis=0)
        for machine in (-reach).argsort(kind="stable")[:PRICED_MACHINES].tolist():
            priced = yield from priced_machine(self._network, machine)
            value, prices = yield from self._ascend(priced)
            if value > self._to_beat:
                self._to_beat = value
                self._nodes.publish(priced, prices)

    def _ascend(self, priced: PricedMachine) -> Generator[int, None, tuple[int, np.ndarray]]:
        """Polyak's steps from the best prices, along a moving average of the subgradients."""
        highest = np.where(priced.lengths > 0, priced.terms[-1], priced.alone)
        best_prices = prices = np.clip(_first_prices(priced), priced.alone, highest)
        best = -BARRED
        direction, factor, fruitless = np.zeros(len(prices)), PRICE_ASCENT.first_factor, 0
        for _ in range(PRICE_ASCENT.most_rounds):
            costs, runs = cheapest_paths(priced, prices)
            value = int(costs[0] + prices.sum())
            direction += PRICE_ASCENT.trend_rate * (1 - runs - direction)
            fruitless += 1
            if value > best:
                best, best_prices, fruitless = value, prices, 0
                factor = min(1.1 * factor, PRICE_ASCENT.first_factor)
                self.value = max(self.value, -(-best // PRICE_UNIT))
            elif fruitless % PRICE_ASCENT.patience == 0:
                factor *= 0.7
            yield ROUND_WORK + 5 * priced.terms.size
            step = (
                factor
                * (PRICE_UNIT * self._limit() - best)
                / max(float(direction @ direction), 1e-3)
            )
            if step * np.abs(direction).max() < 1:
                break
            moved = np.clip(best_prices + step * direction, priced.alone, highest)
            prices = np.minimum(moved.round().astype(np.int64), highest)
        return -(-best // PRICE_UNIT), best_prices


def _first_prices(priced: PricedMachine) -> np.ndarray:
    """What each job adds to a list schedule that takes next the job with most to lose."""
    terms, lengths, last = priced.terms, priced.lengths, len(priced.terms) - 1
    releases = (terms < BARRED).argmax(axis=0)
    waiting, clock, runs = np.flatnonzero(lengths).tolist(), 0, []
    while waiting:
        clock = max(clock, int(releases[waiting].min()))
        now = terms[min(clock, last), waiting]
        job = waiting.pop(int(((terms[last, waiting] - now) / lengths[waiting]).argmax()))
        runs.append((job, min(clock, last)))
        clock += int(lengths[job])
    prices, behind = priced.alone.copy(), 0
    for job, start in reversed(runs):
        prices[job] = terms[start, job] + lengths[job] * behind
        behind += int(terms[min(start + 1, last), job] - terms[start, job])
    return prices
