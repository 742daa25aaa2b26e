"""Running a sweep, so that neither a bad file nor Ctrl-C costs the rows so far."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from gpu_pfsp import api
from gpu_pfsp.cli.console import answer, messages
from gpu_pfsp.cli.reading import ReadingOptions
from gpu_pfsp.cli.sources import expanded
from gpu_pfsp.errors import InputError, ResourceError, SeveralInstancesError
from gpu_pfsp.files import same_place
from gpu_pfsp.formats import Reading, load
from gpu_pfsp.known import best_known
from gpu_pfsp.model.objective import objectives_named
from gpu_pfsp.model.progress import Progress
from gpu_pfsp.report import sweep
from gpu_pfsp.report.save import check_destination
from gpu_pfsp.report.terminal import progress_line
from gpu_pfsp.report.text import json_text
from gpu_pfsp.rescue import Destination
from gpu_pfsp.search.options import Options, parse_size
from gpu_pfsp.search.run.failure import CutShortError
from gpu_pfsp.signals import held


@dataclass
class Sweep:
    how: ReadingOptions
    given: dict[str, Any]  # the options that a file's settings may hold too, or None
    search: dict[str, Any]  # the other keywords of `solve`
    as_json: bool
    outputs: Sequence[Path]
    rows: list[sweep.Row] = field(default_factory=list)

    def run(self, words: Sequence[str]) -> int:
        """Returns the exit code. The files are written again after each row."""
        sources, files = self._checked(words), [(x, Destination(x)) for x in self.outputs]
        failures: dict[Path, str] = {}
        self._print(sweep.heading_line())
        with held() as hold:
            try:
                for row in (
                    row for source in sources if not hold.stopped for row in self._rows(source)
                ):
                    self.rows.append(row)
                    self._print(sweep.row_line(row))
                    for path, destination in files:
                        try:
                            failures.pop(path, None)
                            destination.write(partial(self._write, path))
                        except ResourceError as error:
                            failures[path] = str(error)
                    if hold.stopped:
                        break
            except KeyboardInterrupt:  # while a search was being set up
                pass
            finally:
                answer(
                    self.as_json,
                    lambda: {"results": self.rows},
                    lambda _: sweep.total_line(self.rows),
                )
                hold.answer()
        if failures:
            raise ResourceError("; ".join(failures.values()))
        return 130 if hold.stopped else 0

    def _checked(self, words: Sequence[str]) -> list[str]:
        """The sources. A fault of the options is refused here, and not in every row."""
        own = {key: value for key, value in self.search.items() if key not in ("cutoff", "cluster")}
        own["memory"] = parse_size(own["memory"])
        Options(**own, time_limit=self.given["time_limit"])
        objectives_named(self.given["objective"] or "makespan")
        for path in self.outputs:
            check_destination(path, (".csv", ".json"))
        sources = expanded(words)
        for source in filter(os.path.isfile, sources.copy()):
            if any(same_place(Path(source), path) for path in self.outputs):
                if source in words or not _is_sweep(Path(source)):
                    raise InputError(f"cannot write {source}: it is an input")
                sources.remove(source)  # An earlier sweep wrote it into the folder.
        return sources

    def _rows(self, source: str, pick: int | None = None) -> Iterator[sweep.Row]:
        name = source if pick is None else f"{source} #{pick}"
        try:
            yield self._solved(name, load(source, **self.how | ({"pick": pick} if pick else {})))
        except InputError as error:
            if (several := _several(error)) and pick is None:
                for number in range(1, several + 1):
                    yield from self._rows(source, number)
                return
            for line in str(error).splitlines():
                messages.say(f"error: {line}" if source in line else f"error: {name}: {line}")
            yield sweep.error_row(name, str(error))
        except CutShortError as error:
            yield sweep.result_row(name, error.result, None)
            raise

    def _solved(self, name: str, reading: Reading) -> sweep.Row:
        for warning in reading.warnings:
            messages.say(f"warning: {name}: {warning}")
        solving = reading.solving | {key: x for key, x in self.given.items() if x is not None}
        try:
            progress = _show_progress if messages.on_terminal else None
            result = api.solve(reading.instance, **solving, **self.search, progress=progress)
        finally:
            messages.clear_status()
        problem, known = result._problem, None
        if (
            reading.path is None
            and name != "-"
            and not problem.constraints.other_than(("no_wait", "blocking"))
        ):
            model = result.objective_name, problem.no_wait, problem.blocking
            known = best_known(str(reading.instance.name), *model)
        return sweep.result_row(name, result, known)

    def _print(self, line: str) -> None:
        if self.as_json:
            messages.say(line)
        else:
            answer(False, dict, lambda _: line)

    def _write(self, path: Path, stream: BinaryIO) -> None:
        if path.suffix.lower() == ".csv":
            sweep.write_rows(self.rows, stream)
        else:
            stream.write(f"{json_text({'results': self.rows})}\n".encode())


def _several(error: BaseException | None) -> int:
    """How many instances a file holds, if that is why it could not be read."""
    while error and not isinstance(error, SeveralInstancesError):
        error = error.__cause__ or error.__context__
    return error.count if isinstance(error, SeveralInstancesError) else 0


def _is_sweep(path: Path) -> bool:
    with path.open("rb") as stream:
        start = stream.read(40).removeprefix(b"\xef\xbb\xbf")
    return start.startswith((b"source,name,jobs,", b'{\n "results"'))


def _show_progress(progress: Progress) -> None:
    messages.show_status(partial(progress_line, progress))
