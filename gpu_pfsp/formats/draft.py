"""What every reader fills in: an instance's fields as cells of the file."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.request import Request
from gpu_pfsp.model.instance import Instance

LAYOUTS = {"rows": "a row is a job", "columns": "a row is a machine"}
ASK_FOR_AXIS = "give --jobs-in rows if a row is a job, or --jobs-in columns if it is a machine"
MOST_NAMED = 30  # in a line of what was understood


class Found(NamedTuple):
    """An instance, with its layout, the doubts about it, and a line for each thing understood."""

    instance: Instance
    layout: str
    warnings: list[str]
    details: Sequence[str] = ()


class Choice(NamedTuple):
    """One of a file's instances or sheets. Only the one that is picked is read in full."""

    name: str | None
    read: Callable[[], Found]


class Changeovers(NamedTuple):
    """The key of a from-by-to table, its machines, and the row and column of each job."""

    key: str
    machines: list[int]
    places: list[int]


@dataclass
class Draft:
    """An empty cell of a constraint means none, and in a table an empty time is a skip.

    `numbers` has the keys of an instance's fields, and also "quantity", "job_setups" by job and
    machine, "closed_from" and "closed_to", and those of `changeovers`. For what came from a table,
    `headings` has one for each index of the last axis, or one for all.
    """

    request: Request
    separator: str
    is_frame: bool = False  # Its first row is the header, whatever that holds.
    index_columns: int = 0  # the leading columns that are a frame's index
    numbers: dict[str, Cells] = field(default_factory=dict)
    headings: dict[str, list[str]] = field(default_factory=dict)
    names: dict[str, Sequence[str]] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)
    family: str | None = None  # a key of the notes
    precedence: list[tuple[int, int]] = field(default_factory=list)
    changeovers: list[Changeovers] = field(default_factory=list)
    closures: list[list[int]] = field(default_factory=list)  # the machines of each closed period
    warnings: list[str] = field(default_factory=list)
    details: dict[str, str] = field(default_factory=dict)

    def add(self, key: str, cells: Cells, place: str, headings: Sequence[str] = ()) -> None:
        if key in self.numbers:
            fix = "; --column note=HEADING sets one aside" if headings else ""
            raise InputError(f"{place}: {key} is given twice{fix}")
        self.numbers[key] = cells
        if headings:
            self.headings[key] = list(headings)

    def add_list(self, key: str, cells: Cells, place: str) -> None:
        """Add a constraint in the convention of benchmark files, where -1 means none."""
        self.add(key, cells.with_text(np.where(cells.text == "-1", "", cells.text)), place)

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def say(self, topic: str, text: str) -> None:
        """Add to what was understood."""
        self.details[topic] = f"{self.details[topic]}, {text}" if topic in self.details else text

    def names_of(self, what: str) -> list[str]:
        """The names of the "job"s or of the "machine"s."""
        count = self.numbers["times"].text.shape[what == "machine"]
        default = (f"{what[0].upper()}{i + 1}" for i in range(count))
        return list(self.names.get(f"{what}_names", default))


def listing(names: Iterable[str], most: int = 5, *, quoted: bool = True) -> str:
    """Some names on one line, and how many more there are."""
    shown = [quote(name) if quoted else quote(name)[1:-1] for name in names]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more
