"""What the bounds at the root share: they rise step by step, and tell when they have converged."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

from gpu_pfsp.parameters import ASCENT_PATIENCE, LEAST_ASCENT_GAIN, MOST_ASCENT_ROUNDS

ROUND_WORK = 150_000  # of the Python around a round's kernels


class RootBound(ABC):
    """A lower bound on the whole problem. No feasible order ever costs less than `value`."""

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
        if bound - abs(bound) * LEAST_ASCENT_GAIN > self._best:
            self._best, self._last_gain = bound, self.rounds

    @property
    def reached(self) -> bool:
        return self.rounds >= min(ASCENT_PATIENCE + 2 * self._last_gain, MOST_ASCENT_ROUNDS)


def shift_below(largest: int, bits: int) -> int:
    """By how many bits to shift values right, so that they fit in this many."""
    return max(0, largest.bit_length() - bits)
