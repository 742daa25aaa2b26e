"""The plan that a new one replaces, and how the two differ."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class OldPlan:
    """Its jobs are those of the new instance, from 0. Jobs that are gone are left out."""

    order: tuple[int, ...]
    late: tuple[int, ...]  # the jobs that it ended after their due dates
    now: float  # when it is replaced, in the user's units

    def moved(self, order: Sequence[int]) -> list[int]:
        """The fewest old jobs without which `order` is the old one."""
        rank = {job: place for place, job in enumerate(self.order)}
        places = [rank[job] for job in order if job in rank]
        kept = _longest_rising(places)
        return [self.order[place] for place in places if place not in kept]

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, in which jobs count from 1."""
        jobs = {"order": self.order, "late": self.late}
        return {"now": self.now} | {key: [job + 1 for job in each] for key, each in jobs.items()}

    @classmethod
    def from_dict(cls, entries: dict[str, Any]) -> Self:
        order, late = (tuple(job - 1 for job in entries[key]) for key in ("order", "late"))
        return cls(order, late, entries["now"])


def _longest_rising(numbers: Sequence[int]) -> set[int]:
    """A longest rising subsequence of distinct numbers. It has every leading 0, 1, 2 and so on."""
    least_last: list[int] = []  # for each length
    before: dict[int, int | None] = {}
    for number in numbers:
        length = bisect.bisect(least_last, number)
        before[number] = least_last[length - 1] if length else None
        least_last[length : length + 1] = [number]
    found, last = set(), least_last[-1] if least_last else None
    while last is not None:
        found.add(last)
        last = before[last]
    return found
