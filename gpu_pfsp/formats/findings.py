"""What a reader has to say about a file. Every part of a file is either used or named here.

A *problem* stops the reading, a *warning* is a doubt, and a *detail* says what was understood. A
reader that meets a problem goes on wherever it can, so that one run reports them all.
"""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from gpu_pfsp.errors import FileError, InputError, quote
from gpu_pfsp.formats.cells import Cells

MOST_NAMED = 30  # in a detail
_MOST_PROBLEMS = 25
_MOST_CELLS = 6  # named in one problem, beside the first
_PLACED = ("sheet ", "the sheet ", "--")  # how a message begins that needs no sheet put before it


@dataclass(kw_only=True)
class Findings:
    """Problems, warnings, and for each topic a detail. A message that is repeated counts once."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, str] = field(default_factory=dict)

    def refuse(self, message: str) -> None:
        """Note a problem and go on. The reading fails at the next `check`."""
        if message not in self.problems:
            self.problems.append(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def say(self, topic: str, text: str) -> None:
        """Add to what was understood."""
        self.details[topic] = f"{self.details[topic]}, {text}" if topic in self.details else text

    @contextlib.contextmanager
    def going_on(self) -> Iterator[None]:
        """An error in the block ends only the block, and is noted as a problem."""
        try:
            yield
        except InputError as error:
            for problem in error.problems if isinstance(error, FileError) else [str(error)]:
                self.refuse(problem)
            for warning in error.warnings if isinstance(error, FileError) else ():
                self.warn(warning)

    @contextlib.contextmanager
    def together(self) -> Iterator[None]:
        """If the block fails or notes a problem, fail with all that has been found."""
        with self.going_on():
            yield
        self.check()

    def check(self) -> None:
        if self.problems:
            rest = len(self.problems) - _MOST_PROBLEMS
            more = [f"and {rest:,} more problems"] * (rest > 0)
            raise FileError(self.problems[:_MOST_PROBLEMS] + more, self.warnings) from None


@contextlib.contextmanager
def within(place: str, *, always: bool = False) -> Iterator[None]:
    """Put a place before the block's problems, unless they name a sheet or an option already."""
    try:
        yield
    except InputError as error:
        found = error if isinstance(error, FileError) else FileError([str(error)])
        problems = [
            problem if problem.startswith(_PLACED) and not always else f"{place}: {problem}"
            for problem in found.problems
        ]
        raise FileError(problems, found.warnings) from None


def refuse_cells(cells: Cells, faults: Mapping[str, str], findings: Findings) -> None:
    """Refuse the cells whose texts have a fault. Those with the same cause share one message."""
    causes: dict[str, list[tuple[int, ...]]] = {}
    cause_of = {text: fault.replace(quote(text), "") for text, fault in faults.items()}
    for index, text in np.ndenumerate(cells.text) if faults else ():
        if text in faults:
            causes.setdefault(cause_of[text], []).append(index)
    for first, *others in causes.values():
        message = f"{cells.place(*first)}: {faults[cells.text[first]]}"
        if others:
            named = [f"{cells.place(*i)} ({quote(cells.text[i])})" for i in others[:_MOST_CELLS]]
            rest = len(others) - len(named)
            message += f". Likewise {'; '.join(named)}" + f"; and {rest:,} more" * (rest > 0)
        findings.refuse(message)


def listing(names: Iterable[str], most: int = 5, *, quoted: bool = True) -> str:
    """Some names on one line, and how many more there are."""
    shown = [quote(name) if quoted else quote(name)[1:-1] for name in names]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def counted(noun: str, names: Iterable[object]) -> str:
    """Such as "row 3" or "rows 3, 5"."""
    texts = list(map(str, names))
    return f"{noun}{'s' * (len(texts) > 1)} {listing(texts, quoted=False)}"
