"""What every reader fills in: an instance's fields as cells of the file."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.findings import Findings
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.values.words import folded
from gpu_pfsp.model.instance import Instance

LAYOUTS = {"rows": "a row is a job", "columns": "a row is a machine"}
ASK_FOR_AXIS = "give --jobs-in rows if a row is a job, or --jobs-in columns if it is a machine"


class Found(NamedTuple):
    """An instance, with its layout, the doubts about it, and a line for each thing understood."""

    instance: Instance
    layout: str
    warnings: list[str]
    details: Sequence[str]
    request: Request  # with the file's settings
    deadline_column: str | None = None  # the heading, if a table had deadlines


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
class Draft(Findings):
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
    left_out: set[str] = field(default_factory=set)  # the folded cells of rows that were left out
    is_filtered: bool = False  # Rows are hidden or left out, so a total may count other rows.

    def add(self, key: str, cells: Cells, place: str, headings: Sequence[str] = ()) -> None:
        if key in self.numbers:
            fix = "; --column note=HEADING sets one aside" if headings else ""
            self.refuse(f"{place}: {key} is given twice{fix}")
            return
        self.numbers[key] = cells
        if headings:
            self.headings[key] = list(headings)

    def add_list(self, key: str, cells: Cells, place: str) -> None:
        """Add a constraint in the convention of benchmark files, where -1 means none."""
        self.add(key, cells.with_text(np.where(cells.text == "-1", "", cells.text)), place)

    def leave_out(self, cells: Iterable[str]) -> None:
        """Note the cells of rows that an option leaves out. Other rows may still name them."""
        texts = set(cells)
        self.left_out.update(map(folded, texts))
        self.is_filtered |= bool(texts)

    def names_of(self, what: str) -> list[str]:
        """The names of the "job"s or of the "machine"s."""
        count = self.numbers["times"].text.shape[what == "machine"]
        default = (f"{what[0].upper()}{i + 1}" for i in range(count))
        return list(self.names.get(f"{what}_names", default))


def with_findings(findings: Findings, read: Callable[[], Found]) -> Found:
    """Read, and put what was found earlier before what the reader finds, even if that fails."""
    with findings.together():
        found = read()
        for warning in found.warnings:
            findings.warn(warning)
    details = [*found.details, *(f"{topic}: {text}" for topic, text in findings.details.items())]
    return found._replace(warnings=findings.warnings, details=details)
