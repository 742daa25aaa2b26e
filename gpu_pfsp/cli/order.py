"""An order as it is typed after `--order`, `--start` or `--first`."""

import contextlib
import csv
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gpu_pfsp.cli.console import messages
from gpu_pfsp.cli.options import numbers
from gpu_pfsp.errors import InputError, quote

if TYPE_CHECKING:
    from gpu_pfsp.model.instance import Instance


def job_order(text: str, option: str, instance: "Instance") -> tuple[int, ...]:
    """Numbers from 1, or else job names, as a permutation from 0."""
    from gpu_pfsp.model.orders import named_order
    from gpu_pfsp.model.problem import checked_order

    words, names = _words(text, instance.jobs), instance.job_names
    try:
        order = checked_order(numbers(text, option), instance.jobs, first=1, name=option)
    except InputError:
        # Report the fault of the reading that was probably meant.
        known = {name.strip().casefold() for name in names}
        strange = [word for word in words if word.casefold() not in known]
        if strange == words and all(word.isdecimal() for word in words):
            raise
        if strange == words:
            raise InputError(
                f"{option} takes job names or whole numbers with commas between them, "
                f"and there is no job named {quote(words[0])}"
            ) from None
        return named_order(words, names, option)
    with contextlib.suppress(InputError):
        if named_order(words, names, option) != order:
            messages.say(
                f"warning: {option} was read as the jobs' places in the input, "
                "not as their names, which are the same numbers in another order"
            )
    return order


def some_jobs(text: str, option: str, instance: "Instance") -> Sequence[int] | Sequence[str]:
    """Names, or else numbers from 1, which are given back from 0.

    Where names are numbers too, they are names unless they list every job or one is no name.
    """
    from gpu_pfsp.model.orders import name_finder
    from gpu_pfsp.model.problem import checked_order

    words, find = _words(text, instance.jobs), name_finder(instance.job_names)
    known = list(filter(find, words))
    if find(text):
        return [text]
    try:
        jobs = checked_order(
            numbers(text, option), instance.jobs, first=1, name=option, whole=False
        )
    except InputError:
        if not known and all(word.isdecimal() for word in words):
            raise
        return words
    if len(jobs) == instance.jobs:
        return job_order(text, option, instance)
    return words if known == words else jobs


def _words(text: str, jobs: int) -> list[str]:
    """Split at commas, or else at spaces. Double quotes keep a name whole."""
    line = " ".join(text.splitlines()).strip()
    separator = "," if "," in line or jobs == 1 else " "
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells if cell.strip()]
