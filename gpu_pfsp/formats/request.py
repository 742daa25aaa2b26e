"""What the user says about a file: the reading options, checked."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.durations import SYMBOLS
from gpu_pfsp.formats.heading_units import TIME_UNITS

# The roles of --column, and those that headings give for them.
ROLES = {
    "job": "job",
    "release": "release",
    "due": "due",
    "deadline": "deadline",
    "weight": "weights",
    "quantity": "quantity",
    "family": "family",
    "after": "after",
    "lag": "lag",
    "max-wait": "max-wait",
    "setup": "setup",
    "note": "note",
    "machine": "machine",
    "time": "time",
    "step": "step",
}
_CHOICES = {
    "jobs_in": ("rows", "columns"),
    "times": ("per-piece", "per-order"),
    "date_order": ("dmy", "mdy"),
}


class Block(NamedTuple):
    """A sheet, or lines of a text file, with "changeovers", "shifts", "closed" or "settings"."""

    kind: str
    title: str
    rows: list[Row]
    sheet: str | None = None


class Request(NamedTuple):
    """The name for an instance that has none, the options, and the blocks beside the orders."""

    name: str | None = None
    jobs_in: str | None = None
    picks: bool = False
    machines: tuple[str, ...] = ()
    column: tuple[tuple[str, str], ...] = ()
    skip_row: tuple[str, ...] = ()
    times: str | None = None
    unit: str | None = None
    start_date: str | None = None
    shifts: str | None = None
    date_order: str | None = None
    blocks: tuple[Block, ...] = ()

    def table_options(self) -> list[str]:
        """The options in use that only a table can follow."""
        keys = ("machines", "column", "skip_row")
        return [option_name(key) for key in keys if getattr(self, key)]

    def with_options(self, **options: Any) -> "Request":
        given = {key: value for key, value in options.items() if value is not None}
        return self._replace(**{key: _checked(key, value) for key, value in given.items()})


def option_name(key: str) -> str:
    return "--" + key.replace("_", "-")


def typed(text: str) -> str:
    """A user's text as it would be typed in an option that a message suggests."""
    return text if re.fullmatch(r"[\w.,=/-]{1,60}", text) else quote(text)


def _checked(key: str, value: Any) -> Any:
    option = option_name(key)
    if key in _CHOICES:
        if value not in _CHOICES[key]:
            raise InputError(f"{option} must be {' or '.join(_CHOICES[key])}, not {quote(value)}")
        return value
    if key == "unit":
        if (unit := TIME_UNITS.get(str(value).casefold())) not in SYMBOLS:
            raise InputError(f"{option} must be s, min, h or d, not {quote(value)}")
        return unit
    if key == "start_date" and isinstance(value, date):
        return str(value.replace(tzinfo=None) if isinstance(value, datetime) else value)
    if key == "column":
        return _columns(value)
    if key == "machines":
        return _texts(option, _listed(value) if isinstance(value, str) else value)
    if key == "start_date" and not isinstance(value, str):
        raise InputError(f"{option} must be a date or text, not {quote(value)}")
    texts = _texts(option, value)
    return texts if key == "skip_row" else ", ".join(texts)


def _listed(text: str) -> list[str]:
    """Names with commas between them. A comma in brackets or in quotation marks is no break."""
    names = re.findall(r'(?:"[^"]*"|\([^()]*\)|[^,])+', text)
    return [name.strip().strip('"') for name in names] or [text]


def _texts(option: str, value: Any) -> tuple[str, ...]:
    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    texts = tuple(str(item).strip() for item in items)
    if not all(texts):
        raise InputError(f"{option} needs a value, and found an empty one")
    return texts


def _columns(value: Any) -> tuple[tuple[str, str], ...]:
    if isinstance(value, Mapping):
        value = [f"{role}={name}" for role in value for name in _texts("--column", value[role])]
    pairs = []
    for text in _texts("--column", value):
        role, _, heading = map(str.strip, text.partition("="))
        role = role.casefold().replace("_", "-")
        if role not in ROLES or not heading:
            raise InputError(
                f"--column takes ROLE=HEADING, not {quote(text)}; the roles are {', '.join(ROLES)}"
            )
        pairs.append((ROLES[role], heading))
    return tuple(pairs)
