"""Numbers that a formula made, and the rounding that they or --round call for.

The solver counts exactly, in whole multiples of the smallest decimal. A third of an hour has no
smallest decimal, and sixteen decimals leave no room in 63 bits for a sum of times. Only such
numbers are rounded unasked.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.values.durations import SECONDS
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.units import MOST_DECIMALS, quantity

Number = int | Fraction
Fields = dict[str, NDArray[np.object_]]  # exact numbers by an instance's keys; None is no entry

TYPED_DECIMALS = 6  # More were not typed by anyone.
_SECONDS = SECONDS | {"clock": 1}
_DURATIONS = ("times", "setups", "first_setups", "lags", "max_waits")  # what --round applies to
_CLOSED_TIMES = 2**8  # room for closed times to stretch a schedule


def quotient(plain: str) -> Fraction | None:
    """The simple fraction of which a long decimal is the first digits: 5/18 for 0.277777777777778.

    A spreadsheet keeps 15 digits of a number, and microseconds of a time such as 0:08:34.285714.
    Terms as small as those allowed here fit one random number in 100,000.
    """
    decimals = plain.partition(".")[2]
    if len(decimals) < TYPED_DECIMALS or not (found := quantity(plain)) or not found.amount:
        return None
    size = abs(found.amount)
    if found.is_duration:
        simple, error = size.limit_denominator(200), Fraction(1, 10**6)
    elif len(plain.replace(".", "").lstrip("-0")) >= 12:
        simple, error = size.limit_denominator(math.isqrt(10**9 // size) or 1), size / 10**14
    else:
        return None
    return simple * (found.amount / size) if abs(simple - size) <= error else None


def has_decimals(number: Number, most: int) -> bool:
    """Whether it can be written with at most this many."""
    return 10**most % number.denominator == 0


def rounded(fields: Fields, unit: str, draft: Draft) -> tuple[Fields, str]:
    """The fields as an instance can hold them under every objective, and the unit they count.

    `unit` is the one that they count now: a name, "clock" for seconds, or "" if it is not known.
    """
    if draft.request.round:
        fields, unit = _as_asked(fields, unit, draft.request.round, draft)
    return _as_needed(fields, unit, draft)


def _as_asked(fields: Fields, unit: str, asked: str, draft: Draft) -> tuple[Fields, str]:
    if unit not in _SECONDS:
        raise InputError("--round needs to know what the times count; give --unit s, min, h or d")
    whole = Fraction(SECONDS[asked], _SECONDS[unit])
    if lost := sum(0 < 2 * time < whole for time in _entries(fields["times"])):
        draft.warn(f"--round makes {lost:,} of the machines' times 0; give a smaller unit")
    draft.say("Rounded", f"to whole {asked}")
    return _in_decimals(_changed(fields, _DURATIONS, lambda n: _nearest(n, whole)), unit)


def _as_needed(fields: Fields, unit: str, draft: Draft) -> tuple[Fields, str]:
    size, timed = _SECONDS.get(unit), _timed(fields)
    stretch = _CLOSED_TIMES if draft.request.start_date else 1
    most = MOST_DECIMALS if _fits(fields, timed, stretch) else TYPED_DECIMALS
    if unfit := [n for n in _distinct(fields, ["weights"]) if not has_decimals(n, most)]:
        draft.warn(f"weights such as {_shown(unfit[0])} were rounded to three decimals")
        fields = _changed(fields, ["weights"], lambda weight: _nearest(weight, Fraction(1, 1000)))
        most = MOST_DECIMALS if _fits(fields, timed, stretch) else TYPED_DECIMALS
    numbers = _distinct(fields, timed)
    if not (unfit := [number for number in numbers if not has_decimals(number, most)]):
        return fields, unit
    if size:
        step = Fraction(1, size)
        fix = "whole seconds; --round s, min or h chooses the unit"
    else:
        places = TYPED_DECIMALS + max(0, -math.floor(math.log10(_largest(numbers))))
        step, fix = Fraction(1, 10**places), f"{places} decimals; with --unit, to whole seconds"
    example = f"{_shown(unfit[0])} {'seconds' if unit == 'clock' else unit}".strip()
    draft.warn(f"times such as {example} have too many decimals, and were rounded to {fix}")
    fields = _changed(fields, timed, lambda n: n if has_decimals(n, most) else _nearest(n, step))
    return _in_decimals(fields, unit)


def _timed(fields: Fields) -> list[str]:
    return [key for key in fields if key != "weights"]


def _in_decimals(fields: Fields, unit: str) -> tuple[Fields, str]:
    """Count minutes or seconds where a whole number of seconds is no decimal number of the unit."""
    if unit not in SECONDS:
        return fields, unit
    timed = _timed(fields)
    whole = [
        number for number in _distinct(fields, timed) if (number * SECONDS[unit]).denominator == 1
    ]
    for smaller in (unit, "minutes", "seconds"):
        factor = SECONDS[unit] // SECONDS[smaller]
        if factor and all(has_decimals(number * factor, TYPED_DECIMALS) for number in whole):
            break
    return _changed(fields, timed, lambda number: number * factor), smaller


def _fits(fields: Fields, timed: list[str], stretch: int) -> bool:
    """Whether the weighted sum of all jobs' ends stays within 63 bits, in any order."""
    times = fields["times"]
    numbers, weights = _distinct(fields, timed), _distinct(fields, ["weights"])
    largest = {key: _largest(_distinct(fields, [key])) for key in timed}
    length = sum(_entries(times)) + sum(largest.values()) - largest["times"]
    length += times.size * largest.get("lags", 0) + len(times) * largest.get("setups", 0)
    worst = length * stretch * len(times) * max(weights, default=1)
    return worst * _scale(numbers) * _scale(weights) < NEVER


def _scale(numbers: list[Number]) -> int:
    """The power of ten that makes whole all those that are decimals."""
    common = math.lcm(*{n.denominator for n in numbers if has_decimals(n, MOST_DECIMALS)})
    return next(10**k for k in range(MOST_DECIMALS + 1) if 10**k % common == 0)


def _entries(array: NDArray[np.object_]) -> list[Number]:
    return [number for number in array.ravel().tolist() if number is not None]


def _distinct(fields: Fields, keys: Sequence[str]) -> list[Number]:
    return list(dict.fromkeys(n for key in keys if key in fields for n in _entries(fields[key])))


def _largest(numbers: list[Number]) -> Number:
    return max(max(numbers, default=0), -min(numbers, default=0))


def _changed(fields: Fields, keys: Sequence[str], change: Callable[[Number], Number]) -> Fields:
    table: dict[Any, Any] = {number: change(number) for number in _distinct(fields, keys)}
    look_up = np.frompyfunc(table.get, 1, 1)
    return {key: look_up(array) if key in keys else array for key, array in fields.items()}


def _nearest(number: Number, step: Fraction) -> Fraction:
    """The nearest multiple of the step. A half goes up, as it does in a spreadsheet."""
    return math.floor(number / step + Fraction(1, 2)) * step


def _shown(number: Number) -> str:
    return f"{float(number):.7g}..."
