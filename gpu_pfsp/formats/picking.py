"""Choosing one of a file's instances or sheets."""

import re
from collections.abc import Sequence

from gpu_pfsp.errors import InputError, SeveralInstancesError, quote
from gpu_pfsp.formats.draft.draft import Choice, Found
from gpu_pfsp.formats.findings import within

_MOST_LISTED = 40


def choose(choices: Sequence[Choice], pick: str | int | None) -> Found:
    """Read the choice of that name or, failing that, of that number. An int is always a number."""
    if pick is None:
        if len(choices) > 1:
            error = SeveralInstancesError(
                f"it holds {len(choices)} instances or sheets; choose one with --pick: "
                + _listing(choices)
            )
            error.count = len(choices)
            raise error
        return choices[0].read()
    index = _index(choices, pick)
    if len(choices) == 1:
        return choices[0].read()
    name = choices[index].name
    which = f"{index + 1} of {len(choices)}" + (f", {quote(name)}" if name else "")
    with within(quote(name) if name else f"instance {index + 1}"):
        found = choices[index].read()
    return found._replace(layout=f"{found.layout} ({which})")


def _index(choices: Sequence[Choice], pick: str | int) -> int:
    text = str(pick).strip().casefold()
    named = [
        i for i, choice in enumerate(choices) if choice.name and choice.name.casefold() == text
    ]
    if isinstance(pick, str) and len(named) == 1:
        return named[0]
    if re.fullmatch(r"[1-9][0-9]{0,8}", text) and int(text) <= len(choices):
        return int(text) - 1
    problem = "fits several" if len(named) > 1 else "is not in it"
    raise InputError(f"--pick {quote(pick)} {problem}; the choices are: {_listing(choices)}")


def _listing(choices: Sequence[Choice]) -> str:
    if not any(choice.name for choice in choices):
        return f"1 to {len(choices)}" if len(choices) > 1 else "1"
    entries = [f"{i} {quote(choice.name or '')}" for i, choice in enumerate(choices, 1)]
    if len(entries) > _MOST_LISTED:
        entries[_MOST_LISTED - 1 : -1] = ["..."]
    return ", ".join(entries)
