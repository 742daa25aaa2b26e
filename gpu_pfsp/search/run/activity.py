"""An *activity* is something that a thread spends time on, such as the tree or a heuristic.

A thread takes turns between its activities. It counts their time in *work*: an estimate of
processor cycles made from sizes and counts, never from a clock. One thread therefore repeats its
turns exactly.
"""

from collections.abc import Callable
from typing import Protocol

from gpu_pfsp.parameters import SLICE


class Activity(Protocol):
    def step(self, work: int) -> int:
        """Go on for about this much work, and return how much it was. Zero work only compiles."""


Shares = list[tuple[Activity, Callable[[], float]]]  # each activity with its weight at the moment


class TimeSharing:
    """Shares one thread among activities, in proportion to weights that may change."""

    def __init__(self, shares: Shares) -> None:
        self._shares = shares
        self._used = [0.0] * len(shares)
        self._work = SLICE // 256  # first steps are short, so that easy instances end at once
        self.work_done = 0

    def prepare(self) -> None:
        for activity, _ in self._shares:
            activity.step(0)

    def step(self) -> int:
        """Give one activity a turn. Returns its work."""
        weights = [weight() for _, weight in self._shares]
        turn = min((i for i, weight in enumerate(weights) if weight), key=self._used.__getitem__)
        # An activity without weight earns no credit while it waits.
        self._used = [max(used, self._used[turn]) for used in self._used]
        done = self._shares[turn][0].step(self._work)
        self._used[turn] += done / weights[turn]
        self._work = min(SLICE, self._work + self._work // 4)
        self.work_done += done
        return done
