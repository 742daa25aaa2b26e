"""What a search has achieved: all that it needs to go on, but for its open nodes."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpu_pfsp.nodes.incumbent import Order
from gpu_pfsp.search.run.history import History


@dataclass(frozen=True)
class Snapshot:
    """Values are objectives in ticks, and the counters cover every run so far."""

    floor: int
    objective: int | None
    orders: Sequence[Order]  # the best order, then the others that are as good
    nodes: int
    seconds: float
    search_seconds: float
    history: History
