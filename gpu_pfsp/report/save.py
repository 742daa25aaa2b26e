"""Saving a result in the form that a file's suffix names."""

from pathlib import Path

from gpu_pfsp.errors import InputError
from gpu_pfsp.files import atomic_write, check_writable
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.sheets import write_csv, write_xlsx
from gpu_pfsp.report.text import json_text

DATA_SUFFIXES = (".json", ".csv", ".xlsx")
CHART_SUFFIXES = (".png", ".svg", ".pdf")


def check_destination(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"cannot write {path}: the name must end in {choices}")
    check_writable(path)


def save(result: Outcome, path: Path) -> None:
    """Write the result, its schedule or its Gantt chart to a destination that was checked."""
    suffix = path.suffix.lower()
    if suffix in CHART_SUFFIXES:
        from gpu_pfsp.report.charts import save_chart
        from gpu_pfsp.report.gantt import draw_gantt

        save_chart(draw_gantt, result, path)
        return
    with atomic_write(path) as stream:
        if suffix == ".json":
            stream.write(f"{json_text(result.to_dict())}\n".encode())
        else:
            (write_csv if suffix == ".csv" else write_xlsx)(result, stream)
