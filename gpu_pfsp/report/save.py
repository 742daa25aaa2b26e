"""Saving a result in the form that a file's suffix names."""

import logging
from functools import partial
from pathlib import Path
from typing import BinaryIO

from gpu_pfsp.errors import InputError, ResourceError
from gpu_pfsp.files import check_writable
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.csv_file import write_csv
from gpu_pfsp.report.text import json_text
from gpu_pfsp.rescue import Destination

DATA_SUFFIXES = (".json", ".csv", ".xlsx", ".html")
CHART_SUFFIXES = (".png", ".svg", ".pdf")
_WORKSHEET_ROWS = 2**20
_SLOW_ROWS = 100_000

logger = logging.getLogger("gpu_pfsp")


def check_destination(path: Path, suffixes: tuple[str, ...]) -> None:
    """Refuse, before a search, a file that could not be written now."""
    check_suffix(path, suffixes)
    check_writable(path)


def check_suffix(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"cannot write {path}: the name must end in {choices}")


def check_room(path: Path, instance: Instance, error: type[Exception] = InputError) -> None:
    """Refuse a workbook that could not hold the instance's schedule."""
    skips = instance.ticks.skips
    rows = instance.ticks.times.size - (0 if skips is None else int(skips.sum()))
    if path.suffix.lower() == ".xlsx" and rows >= _WORKSHEET_ROWS:
        raise error(
            f"cannot write {path}: the schedule has {rows:,} operations, and a worksheet holds "
            f"{_WORKSHEET_ROWS - 1:,}; save it as .csv"
        )


def save(result: Outcome, path: Path) -> None:
    """Write the result, its schedule or its Gantt chart to a destination that was checked."""
    suffix = path.suffix.lower()
    if suffix in CHART_SUFFIXES:
        from gpu_pfsp.report.charts import save_chart
        from gpu_pfsp.report.gantt import draw_gantt

        save_chart(draw_gantt, result, path)
        return
    if suffix == ".xlsx" and result.order is not None:
        check_room(path, result._problem.instance, ResourceError)
        if (rows := len(result.schedule)) > _SLOW_ROWS:
            logger.info(f"Writing {rows:,} rows to {path} takes a while; .csv is quicker.")
    Destination(path).write(partial(_write_data, result, suffix))


def _write_data(result: Outcome, suffix: str, stream: BinaryIO) -> None:
    if suffix == ".json":
        stream.write(f"{json_text(result.to_dict())}\n".encode())
    elif suffix == ".csv":
        write_csv(result, stream)
    elif suffix == ".html":
        from gpu_pfsp.report.page import write_html

        write_html(result, stream)
    else:
        from gpu_pfsp.report.workbook import write_xlsx

        write_xlsx(result, stream)
