"""What the user says about a file: the options of the command line and of settings, checked."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any, NamedTuple, NoReturn

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.values.durations import SYMBOLS
from gpu_pfsp.formats.values.heading_units import TIME_UNITS
from gpu_pfsp.formats.values.headings import find_name
from gpu_pfsp.formats.values.spelling import Spelling, own_unit
from gpu_pfsp.formats.values.vocabulary import NO, YES
from gpu_pfsp.formats.values.words import folded, words
from gpu_pfsp.model.objective import OBJECTIVES

# The roles of --column, and those that headings give for them.
ROLES = {
    "job": "job",
    "part": "part",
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
# The roles that one column has at most.
ONE_COLUMN = (
    *("job", "part", "machine", "time", "step"),
    *("release", "due", "deadline", "weights", "quantity", "family"),
)
READING = (
    *("jobs_in", "pick", "machines", "column", "skip_row", "where", "skip_hidden"),
    *("times", "unit", "round", "start_date", "shifts", "date_order"),
)
SOLVING = ("objective", "no_wait", "blocking", "time_limit")  # what settings hold beside those
ADDING = ("column", "skip_row", "where")  # These may repeat, and add to those of settings.

_CHOICES = {
    "jobs_in": ("rows", "columns"),
    "times": ("per-piece", "per-order", "rate"),
    "date_order": ("dmy", "mdy"),
    "objective": tuple(OBJECTIVES),
}
_UNITS = {"unit": ("s", "min", "h", "d"), "round": ("s", "min", "h")}
_FLAGS = ("skip_hidden", "no_wait", "blocking")


class Block(NamedTuple):
    """A sheet, or lines of a text file, with "changeovers", "shifts", "closed" or "settings"."""

    kind: str
    title: str
    rows: list[Row]
    sheet: str | None = None


class Request(NamedTuple):
    """The name for an instance that has none, the options, and the blocks beside the orders.

    An option that was not given is None or empty.
    """

    name: str | None = None
    jobs_in: str | None = None
    pick: str | int | None = None
    machines: tuple[str, ...] = ()
    column: tuple[tuple[str, str], ...] = ()  # role and heading
    skip_row: tuple[str, ...] = ()
    where: tuple[tuple[str, str], ...] = ()  # heading and values
    skip_hidden: bool | None = None
    times: str | None = None
    unit: str | None = None
    round: str | None = None
    start_date: str | None = None
    shifts: str | None = None
    date_order: str | None = None
    objective: str | None = None
    no_wait: bool | None = None
    blocking: bool | None = None
    time_limit: float | None = None
    blocks: tuple[Block, ...] = ()

    def table_options(self) -> list[str]:
        """The options in use that only a table can follow."""
        return [option_name(key) for key in ("machines", *ADDING) if getattr(self, key)]

    def stated(self, role: str) -> list[str]:
        """The headings to which --column gives this role."""
        return [heading for kind, heading in self.column if kind == role]

    def headings(self) -> list[str]:
        """The headings that any option names."""
        pairs = (*self.column, *(pair[::-1] for pair in self.where))
        return [*self.machines, *(heading for _, heading in pairs)]

    def has(self, key: str) -> bool:
        return getattr(self, key) not in (None, ())

    def with_options(self, **options: Any) -> "Request":
        given = {key: value for key, value in options.items() if value is not None}
        return self._replace(**{key: _checked(key, value) for key, value in given.items()})

    def over(self, settings: "Request") -> "Request":
        """These options, and those of `settings` that none of these contradicts."""
        merged = {key: getattr(settings, key) for key in (*READING, *SOLVING) if not self.has(key)}
        named = [*self.machines, *(heading for _, heading in self.column)]
        roles = {kind for kind, _ in self.column}.intersection(ONE_COLUMN)
        filtered = [heading for heading, _ in self.where]
        if not self.machines:
            merged["machines"] = tuple(m for m in settings.machines if not find_name(m, named))
        merged["column"] = self.column + tuple(
            (kind, heading)
            for kind, heading in settings.column
            if kind not in roles and not find_name(heading, named)
        )
        merged["where"] = self.where + tuple(
            pair for pair in settings.where if not find_name(pair[0], filtered)
        )
        merged["skip_row"] = self.skip_row + settings.skip_row
        return self._replace(**merged)


def option_name(key: str) -> str:
    return "--" + key.replace("_", "-")


def typed(text: str) -> str:
    """A user's text, whole, as it would be typed in an option that a message suggests.

    Double quotes are the only ones that every shell knows, those of Windows included.
    """
    text = " ".join(text.split())
    if re.fullmatch(r"[\w.,=/-]{1,200}", text):
        return text
    if len(text) > 200 or not text.isprintable():
        return quote(text)
    return f"'{text}'" if re.search(r'["$`\\!]', text) and "'" not in text else f'"{text}"'


def skip_advice(label: str, row: int) -> str:
    return f"--skip-row {typed(label if 0 < len(label) <= 40 else f'row {row}')}"


def machines_advice(names: Iterable[str]) -> str:
    """The option that makes these columns the machines, or its name if they are too many."""
    text = as_list(names)
    return f"--machines {typed(text)}" if 0 < len(text) <= 80 else "--machines without it"


def listed(text: str) -> list[str]:
    """Names with commas between them. A comma in brackets or in quotation marks is no break."""
    names = re.findall(r'(?:^|,)((?:"[^"]*"|\([^()]*\)|[^,])*)', f",{text}"[text[:1] != "," :])
    return [name.strip().strip('"') for name in names]


def as_list(names: Iterable[str]) -> str:
    """The text that `listed` takes apart into these names."""
    return ",".join(name if len(listed(name)) == 1 else f'"{name}"' for name in names)


def _checked(key: str, value: Any) -> Any:
    option = option_name(key)
    if key == "objective" and "," in (text := ",".join(_texts(option, value))):
        return ",".join(_checked(key, each) for each in text.split(",") if each.strip())
    if key == "objective":
        value = text
    if key in _CHOICES:
        spelt = {"".join(words(choice)): choice for choice in _CHOICES[key]}
        return spelt.get("".join(words(str(value)))) or _refuse(option, _CHOICES[key], value)
    if key in _UNITS:
        unit = TIME_UNITS.get(str(value).casefold(), "")
        return unit if SYMBOLS.get(unit) in _UNITS[key] else _refuse(option, _UNITS[key], value)
    if key in _FLAGS:
        word = folded(str(value))
        return word in YES if word in (*YES, *NO) else _refuse(option, ("yes", "no"), value)
    if key == "time_limit":
        return _seconds(option, str(value))
    if key == "pick":
        return value
    if key == "start_date" and isinstance(value, date):
        return str(value.replace(tzinfo=None) if isinstance(value, datetime) else value)
    if key == "start_date" and not isinstance(value, str):
        raise InputError(f"{option} must be a date or text, not {quote(value)}")
    if key == "column":
        return _columns(value)
    if key == "where":
        return _conditions(value)
    if key == "machines" and isinstance(value, str):
        value = list(filter(None, listed(value))) or [""]
    texts = _texts(option, value)
    return texts if key in ("machines", "skip_row") else ", ".join(texts)


def _refuse(option: str, choices: tuple[str, ...], value: Any) -> NoReturn:
    raise InputError(
        f"{option} must be {', '.join(choices[:-1])} or {choices[-1]}, not {quote(value)}"
    )


def _seconds(option: str, text: str) -> float:
    """A number of seconds, or a time with its unit. 1:30 could be an hour or a minute."""
    seconds = Spelling([text], ",").value(text)
    if seconds is None or not 0 <= seconds < 10**12 or (own_unit(text) and text.count(":") == 1):
        raise InputError(f"{option} must be seconds, or a time such as 2 min, not {quote(text)}")
    return float(seconds)


def _items(value: Any) -> list[str]:
    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return [str(item).strip() for item in items]


def _texts(option: str, value: Any) -> tuple[str, ...]:
    if not all(texts := _items(value)):
        raise InputError(f"{option} needs a value, and found an empty one")
    return tuple(texts)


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


def _conditions(value: Any) -> tuple[tuple[str, str], ...]:
    if isinstance(value, Mapping):
        value = [f"{heading}={as_list(_items(value[heading]))}" for heading in value]
    pairs = []
    for text in _texts("--where", value):
        heading, sign, values = map(str.strip, text.partition("="))
        if not (heading and sign):
            raise InputError(f"--where takes HEADING=A,B, not {quote(text)}")
        pairs.append((heading, values))
    return tuple(pairs)
