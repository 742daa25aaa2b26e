"""What every reader fills in, and how that becomes an instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.spelling import Spelling, is_small_integer
from gpu_pfsp.model.fields import REQUIRE_EVERY_ENTRY, EntryError
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.limits import check_size

LAYOUTS = {"rows": "a row is a job", "columns": "a row is a machine"}
ASK_FOR_AXIS = "give --jobs-in rows if a row is a job, or --jobs-in columns if it is a machine"

_ABSENT = {"", "-", "\u2013", "\u2014", "na", "n/a", "nan", "none", "null"}
_ENDLESS = {"inf", "infinity", "∞"}


class Request(NamedTuple):
    """The name for an instance that has none, and what the user said about the file."""

    name: str | None
    jobs_in: str | None
    picks: bool = False


class Found(NamedTuple):
    instance: Instance
    layout: str
    warnings: list[str]


class Choice(NamedTuple):
    """One of a file's instances or sheets. Only the one that is picked is read in full."""

    name: str | None
    read: Callable[[], Found]


@dataclass
class Draft:
    """An instance's fields as cells of the file. An empty cell of a constraint means none."""

    request: Request
    separator: str
    numbers: dict[str, Cells] = field(default_factory=dict)
    names: dict[str, Sequence[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(self, key: str, cells: Cells, place: str) -> None:
        if key in self.numbers:
            raise InputError(f"{place}: {key} is given twice")
        self.numbers[key] = cells

    def add_list(self, key: str, cells: Cells, place: str) -> None:
        """Add a constraint in the convention of benchmark files, where -1 means none."""
        self.add(key, cells.with_text(np.where(cells.text == "-1", "", cells.text)), place)

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def finish(self, layout: str) -> Found:
        jobs, machines = self.numbers["times"].text.shape
        check_size(jobs, machines, setups="setups" in self.numbers)
        texts = {key: dict.fromkeys(cells.text.flat) for key, cells in self.numbers.items()}
        spelling = Spelling(chain.from_iterable(texts.values()), self.separator)
        fields = {key: self._entries(key, list(texts[key]), spelling) for key in texts}
        try:
            instance = Instance(name=self.request.name, **fields, **self.names)
        except EntryError as error:
            place = self.numbers[error.field].place(*error.index)
            raise InputError(f"{place}: {error.problem}") from None
        return Found(instance, layout, self.warnings)

    def _entries(self, key: str, texts: list[str], spelling: Spelling) -> Any:
        cells = self.numbers[key]

        def place(text: str) -> str:
            return cells.place(*np.argwhere(cells.text == text)[0])

        absent = _ABSENT | _ENDLESS if key in ("due", "deadline") else _ABSENT
        entries: dict[str, int | str | None] = {}
        for text in texts:
            if is_small_integer(text):
                entries[text] = int(text)
            elif key not in REQUIRE_EVERY_ENTRY and text.lower() in absent:
                entries[text] = None
            elif problem := _problem(text, spelling):
                raise InputError(f"{place(text)}: {problem}")
            else:
                entries[text] = spelling.plain(text)
        if guess := next(filter(spelling.is_guess, texts), None):
            kind = "a decimal" if "." in str(entries[guess]) else "thousands"
            self.warn(f"{place(guess)}: the mark in {quote(guess)} was read as {kind}")
        flat = np.fromiter(map(entries.__getitem__, cells.text.flat), object, cells.text.size)
        return flat.reshape(cells.text.shape).tolist()


def _problem(text: str, spelling: Spelling) -> str | None:
    if not text:
        return "expected a time, found an empty cell; write 0 where there is no work"
    if text.startswith("="):
        return f"the formula {quote(text)} has no value; open the file in a spreadsheet and save it"
    if text[:4].isdigit() and text[4:5] == text[7:8] == "-":
        return f"expected a time counted from the start of the plan, found the date {quote(text)}"
    if spelling.plain(text) is None:
        before, after = text[:-4], text[-3:]
        return f"{quote(text)} can be read in two ways; write {before}{after} or {text}0"
    return None
