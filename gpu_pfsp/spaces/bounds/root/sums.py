"""The *flow bound* for tardiness and flow time. Its name is from the network flows of flows.py.

A weighted sum is a sum of layers: for each weight, the unweighted tardiness of the jobs that weigh
at least as much. The other jobs only delay them, so each layer is bounded as a shop of its own.
"""

from collections.abc import Generator, Iterator

import numpy as np

from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.parameters import MOST_WEIGHT_LAYERS
from gpu_pfsp.spaces.bounds.root.flows import LayerBound, compile_flows
from gpu_pfsp.spaces.bounds.root.rising import ROUND_WORK, RootBound, shift_below
from gpu_pfsp.spaces.network.common_machines import CommonMachines
from gpu_pfsp.spaces.network.network import Network


class FlowBound(RootBound):
    def __init__(self, network: Network, shop: CommonMachines) -> None:
        ends, due = shop.starts[:, -1], network.dates - shop.origin
        self._shop, self._longest = shop, network.problem.latest_end - shop.origin + 1
        self._weights = np.where(network.dates < network.latest_end, network.weights, 0)
        # What a job costs even alone is set aside, which moves its due date up to that end.
        late, self._due = (ends - due).astype(object), np.maximum(due, ends)
        self._alone = int((np.maximum(late, 0) * self._weights.astype(object)).sum())
        super().__init__(self._alone)

    def _compile(self) -> None:
        compile_flows()

    def _rise(self) -> Iterator[int]:
        shop = self._shop
        out, into = yield from _least_setups(shop)
        across = np.diff(shop.starts, prepend=0)
        shift = shift_below(self._longest, 29)
        weights = np.where(self._due < self._longest, self._weights, 0)

        layers, below = [], 0
        for level in _levels(weights):
            jobs = weights >= level
            times = [x[jobs] >> shift for x in (across, shop.held, out, into)]
            bound = LayerBound(shop.blocks, -(-self._due[jobs] >> shift), *times)
            layers.append(((level - below) << shift, bound))
            below = level
            yield ROUND_WORK + 100 * across.size

        rising = [bound.rise() for _, bound in layers]
        while rising:
            pieces = rising.pop(0)
            if (work := next(pieces, None)) is not None:
                rising.append(pieces)
                self.value = self._alone + sum(factor * bound.value for factor, bound in layers)
                yield work


def _least_setups(shop: CommonMachines) -> Generator[int, None, tuple[np.ndarray, np.ndarray]]:
    """Times, by job and machine, with `out[before] + into[after]` at most the set-up."""
    out, into = np.zeros_like(shop.held), np.zeros_like(shop.held)
    for k, setups in enumerate(shop.setups):
        others = ~np.eye(len(setups), dtype=bool)
        into[:, k] = setups.min(axis=0, where=others, initial=NEVER)
        out[:, k] = (setups - into[:, k]).min(axis=1, where=others, initial=NEVER)
        yield ROUND_WORK + 15 * setups.size
    return out, into


def _levels(weights: np.ndarray) -> list[int]:
    """The weights that bound the layers. If there are many, the others round down to these."""
    weights = np.sort(weights[weights > 0])
    if len(np.unique(weights)) > MOST_WEIGHT_LAYERS:
        weights = weights[np.arange(MOST_WEIGHT_LAYERS) * len(weights) // MOST_WEIGHT_LAYERS]
    return np.unique(weights).tolist()
