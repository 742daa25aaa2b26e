"""Running a search with a live progress line, then printing and saving its result."""

import contextlib
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from gpu_pfsp.cli.console import answer, messages
from gpu_pfsp.errors import InputError, ResourceError
from gpu_pfsp.files import same_place
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.progress import Progress
from gpu_pfsp.report.result import Result
from gpu_pfsp.report.save import CHART_SUFFIXES, DATA_SUFFIXES, check_destination, check_room, save
from gpu_pfsp.report.terminal import progress_line, result_text
from gpu_pfsp.search.run.failure import CutShortError
from gpu_pfsp.signals import held

_HINT_SECONDS = 2.0

Search = Callable[[Callable[[Progress], None] | None], Result]
"""Runs a search, given the function that shows its progress."""


@dataclass(frozen=True)
class Outputs:
    """Where a result goes."""

    as_json: bool
    files: Sequence[Path]
    gantt: Sequence[Path]
    progress_plot: Path | None
    certificate: Path | None = None  # The search writes it.

    def check(self, source: Path | None, checkpoint: Path | None = None) -> None:
        """Refuse a destination that cannot be written, or that is the input file `source`."""
        plots = [] if self.progress_plot is None else [self.progress_plot]
        for path in self.files:
            check_destination(path, DATA_SUFFIXES)
        for path in (*self.gantt, *plots):
            check_destination(path, CHART_SUFFIXES)
        seen = [] if checkpoint is None else [checkpoint]
        for path in (*self.files, *self.gantt, *plots, *filter(None, [self.certificate])):
            if _is_input(path, source):
                raise InputError(f"cannot write {path}: it is the input")
            if any(same_place(path, other) for other in seen):
                raise InputError(f"cannot write {path}: it is named for two outputs")
            seen.append(path)

    def check_room(self, instance: Callable[[], Instance]) -> None:
        """Refuse a workbook that could not hold the schedule. Only then is the instance needed."""
        for path in self.files:
            if path.suffix.lower() == ".xlsx":
                check_room(path, instance())

    def deliver(self, result: Result, show: Callable[[], None] | None = None) -> list[str]:
        """Print and save, and return what failed. One destination does not cost the others.

        `show` prints something else than the result.
        """
        steps: list[Callable[[], None]] = [
            show or partial(answer, self.as_json, result.to_dict, partial(result_text, result)),
            *(partial(save, result, path) for path in (*self.files, *self.gantt)),
        ]
        if self.progress_plot is not None:
            from gpu_pfsp.report.charts import draw_progress, save_chart

            steps.append(partial(save_chart, draw_progress, result, self.progress_plot))
        failures = []
        for step in steps:
            try:
                step()
            except ResourceError as error:
                failures.append(str(error))
        return failures


def _is_input(path: Path, source: Path | None) -> bool:
    """Without a source file, the input may still be a file redirected to standard input."""
    with contextlib.suppress(OSError):
        read = os.fstat(0) if source is None else source.stat()
        if read.st_ino:  # Some network drives give every file the number 0.
            return os.path.samestat(path.stat(), read)
    return source is not None and same_place(path, source)


def run_and_report(search: Search, outputs: Outputs, limited: bool) -> int:
    """Run the search, deliver its result and return the exit code.

    A signal stops the search, and no number of them stops the delivery.
    """
    with held() as hold:
        try:
            result = _delivered(search, outputs, _ProgressLine(limited))
        finally:
            hold.answer()
    return 130 if hold.stopped or result.stop_reason == "interrupted" else 0


def _delivered(search: Search, outputs: Outputs, show: Callable[[Progress], None]) -> Result:
    failures = []
    try:
        result = search(show if messages.on_terminal else None)
    except CutShortError as error:
        result, failures = error.result, [str(error)]
    finally:
        messages.clear_status()
    if failures := failures + outputs.deliver(result):
        raise ResourceError("; ".join(failures))
    return result


class _ProgressLine:
    """It also says, once, how to end a search that no limit will."""

    def __init__(self, limited: bool) -> None:
        self._hint_at = math.inf if limited else _HINT_SECONDS
        self._began: float | None = None  # A resumed search has its earlier seconds.

    def __call__(self, progress: Progress) -> None:
        self._began = self._began or progress.seconds
        if progress.order and progress.seconds - self._began >= self._hint_at:
            self._hint_at = math.inf
            messages.say("A proof can take very long. Ctrl-C stops and keeps the best plan so far.")
        messages.show_status(partial(progress_line, progress))
