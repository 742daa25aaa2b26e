"""What the search sees of a bound."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

PIECE = 1_000_000  # the work between two chances to stop
ROUND_WORK = 150_000  # of the Python around a round's kernels
_LEAST_GAIN, _PATIENCE, _MOST_ROUNDS = 2e-4, 40, 10_000


class Floor(ABC):
    """An activity. No feasible order's objective, in ticks, is ever below `value`."""

    def __init__(self, value: int) -> None:
        self.value = value
        self.useful = True  # until it has converged
        self._pieces = self._rise()

    def step(self, work: int) -> int:
        """Go on for about this much work, and return how much it was. Zero work only compiles."""
        if not work:
            self._compile()
        done = 0
        while done < work:
            piece = next(self._pieces, None)
            if piece is None:
                self.useful = False
                return max(done, 1)
            done += piece
        return done

    @abstractmethod
    def _compile(self) -> None: ...

    @abstractmethod
    def _rise(self) -> Iterator[int]:
        """Raise `value` until it converges, and yield the work of each short piece."""


class Convergence:
    """Tells when a series of bounds has gone most of its rounds without a gain worth having."""

    def __init__(self) -> None:
        self.rounds = self._last_gain = 0
        self._best = -math.inf

    def add(self, bound: int) -> None:
        self.rounds += 1
        if bound - abs(bound) * _LEAST_GAIN > self._best:
            self._best, self._last_gain = bound, self.rounds

    @property
    def reached(self) -> bool:
        return self.rounds >= min(_PATIENCE + 2 * self._last_gain, _MOST_ROUNDS)
