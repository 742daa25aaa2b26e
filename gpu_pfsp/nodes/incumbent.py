"""What all parts of a search know together: the best schedule, and the proved floor."""

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence

Order = tuple[int, ...]


class Incumbent:
    """Values are objectives in ticks. Attributes may be read without the lock.

    Only schedules below `limit` are still wanted. Every schedule below `floor` has been offered.
    The limit only falls and the floor only rises; the proof is complete when they meet.
    """

    def __init__(
        self,
        floor: int,
        limit: int,
        keep: int = 0,
        changed: Callable[[bool], None] | None = None,
        equal_jobs: Sequence[Sequence[int]] = (),
    ) -> None:
        """`keep` is how many equally good orders to collect, if any.

        `changed` is called under the lock, with True for a better schedule. An order stands for
        all that differ from it only within the classes of `equal_jobs`.
        """
        self._equal_jobs = equal_jobs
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
            for each in () if order in self.ties else _equivalents(order, self._equal_jobs):
                self.ties.add(each)
                if len(self.ties) > self.keep:
                    break
            self.limit = value + (len(self.ties) <= self.keep)
            self._changed(better)

    def raise_floor(self, floor: int) -> None:
        """Say that every schedule below both `floor` and the limit has been offered."""
        with self._lock:
            floor = min(floor, self.limit)
            if floor > self.floor:
                self.floor = floor
                self._changed(False)


def _equivalents(order: Order, classes: Sequence[Sequence[int]]) -> Iterator[Order]:
    """The order itself, and then one by one those in which equal jobs have changed places."""
    yield order
    place = {job: position for position, job in enumerate(order)}
    places = [[place[job] for job in jobs] for jobs in classes]
    current, arrangements = list(order), [itertools.permutations(jobs) for jobs in classes]
    for each in arrangements:
        next(each)
    turning = 0  # The classes turn like the wheels of a counter.
    while turning < len(classes):
        if (jobs := next(arrangements[turning], None)) is None:
            arrangements[turning] = itertools.permutations(classes[turning])
        for position, job in zip(places[turning], jobs or next(arrangements[turning]), strict=True):
            current[position] = job
        turning = 0 if jobs else turning + 1
        if jobs:
            yield tuple(current)
