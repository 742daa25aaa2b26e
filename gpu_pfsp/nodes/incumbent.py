"""What all parts of a search know together: the best schedule, and the proved floor."""

import threading
from collections.abc import Callable, Iterable

Order = tuple[int, ...]


class Incumbent:
    """Values are objectives in ticks. Attributes may be read without the lock.

    Only schedules below `limit` are still wanted. Every schedule below `floor` has been offered.
    The limit only falls and the floor only rises; the proof is complete when they meet.
    """

    def __init__(
        self, floor: int, limit: int, keep: int = 0, changed: Callable[[bool], None] | None = None
    ) -> None:
        """`keep` is how many equally good orders to collect, if any.

        `changed` is called under the lock, with True for a better schedule.
        """
        self.floor, self.limit, self.keep = min(floor, limit), limit, keep
        self.best: tuple[int, Order] | None = None
        self.ties: set[Order] = set()  # one more than `keep` shows that the list is cut
        self._changed = changed or (lambda _better: None)
        self._lock = threading.RLock()

    @property
    def proved(self) -> bool:
        return self.floor >= self.limit

    @property
    def lower_bound(self) -> int:
        with self._lock:
            return min(self.floor, self.best[0] if self.best else self.limit)

    def offer(self, value: int, order: Iterable[int]) -> None:
        with self._lock:
            if value >= self.limit:
                return
            order = tuple(order)
            better = self.best is None or value < self.best[0]
            if better:
                self.best, self.ties = (value, order), set()
            self.ties.add(order)
            self.limit = value + (len(self.ties) <= self.keep)
            self._changed(better)

    def raise_floor(self, floor: int) -> None:
        """Say that every schedule below both `floor` and the limit has been offered."""
        with self._lock:
            floor = min(floor, self.limit)
            if floor > self.floor:
                self.floor = floor
                self._changed(False)
