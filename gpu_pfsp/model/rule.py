"""A user's own step of the recursion, and the check that the bounds stay true under it."""

import itertools
import operator
import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError

_CHECKED_OPERATIONS = 64
_CHECKED_STARTS = 96


@dataclass(frozen=True)
class Rule:
    """Says when an operation ends, in place of `start + duration`.

    Parameters
    ----------
    finish : callable (job, machine, start, duration) -> end
        It takes and returns integers, and counts jobs and machines from 0. It must return at least
        `start + duration`, and never an earlier end for a later start.
    cuda : str, optional
        The same function as CUDA source. Without it, the search runs on the CPU.
    """

    finish: Callable[[int, int, int, int], int]
    cuda: str | None = None

    def __post_init__(self) -> None:
        if not callable(self.finish):
            raise InputError("rule: finish must be a function of (job, machine, start, duration)")
        if self.cuda is not None and not isinstance(self.cuda, str):
            raise InputError("rule: cuda must be CUDA source text, or None")


def ruled_end(rule: Rule, job: int, machine: int, start: int, duration: int) -> int:
    """Call the rule, and refuse an answer that no schedule could have."""
    try:
        answer = rule.finish(job, machine, start, duration)
    except Exception as error:
        call = _call(job, machine, start, duration)
        raise InputError(f"{call} raised {error!r}") from error
    try:
        end = operator.index(answer)
    except TypeError:
        call = _call(job, machine, start, duration)
        raise InputError(f"{call} returned {answer!r}, which is not an integer") from None
    if end < start + duration:
        call = _call(job, machine, start, duration)
        raise InputError(f"{call} returned {end}, which is earlier than start + duration")
    if end.bit_length() > 63:
        raise InputError(f"{_call(job, machine, start, duration)} returned a time past 63 bits")
    return end


def spot_check(rule: Rule, times: NDArray[np.int64], latest_end: int) -> None:
    """Try the rule's two conditions on a fixed sample of operations and starts."""
    draw = random.Random(0)
    for cell in draw.sample(range(times.size), min(times.size, _CHECKED_OPERATIONS)):
        job, machine = divmod(cell, times.shape[1])
        duration = int(times[job, machine])
        drawn = draw.sample(range(latest_end + 1), min(latest_end + 1, _CHECKED_STARTS))
        # Neighbouring starts catch a small step back, which distant ones would hide.
        starts = sorted({0, *drawn, *(min(start + 1, latest_end) for start in drawn)})
        ends = [(start, ruled_end(rule, job, machine, start, duration)) for start in starts]
        for (start, end), (later_start, later_end) in itertools.pairwise(ends):
            if later_end < end:
                raise InputError(
                    f"{_call(job, machine, later_start, duration)} returned {later_end}, but {end} "
                    f"for start {start}: a later start must never give an earlier end"
                )


def _call(job: int, machine: int, start: int, duration: int) -> str:
    return f"rule: finish(job={job}, machine={machine}, start={start}, duration={duration})"
