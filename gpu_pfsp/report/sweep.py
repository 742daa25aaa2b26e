"""A sweep's rows: one for each instance, as text, as CSV and as JSON."""

import csv
import io
from collections.abc import Sequence
from typing import Any, BinaryIO

from rich.cells import cell_len

from gpu_pfsp.markup import printable
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.csv_file import encoded, inert
from gpu_pfsp.report.text import counted, percent, shortened

Row = dict[str, Any]

_COLUMNS = (
    *("source", "name", "jobs", "machines", "objective_name", "status", "stop_reason"),
    *("objective", "lower_bound", "gap", "best_known", "nodes", "seconds", "order", "error"),
)
_WIDTHS = {"Size": 7, "Status": 10, "Value": 8, "Bound": 8, "Gap": 7, "Known": 7, "Seconds": 7}
_NAME_WIDTH = 17


def result_row(source: str, result: Outcome, best_known: int | None) -> Row:
    """A result's JSON form without its long parts."""
    long = ("jobs", "schedule", "history")
    entries = {key: value for key, value in result.to_dict().items() if key not in long}
    return {"source": source, **entries, "best_known": best_known, "error": None}


def error_row(source: str, message: str) -> Row:
    nothing = dict.fromkeys(("instance", "objective", "lower_bound", "best_known"))
    return {"source": source, "status": "error", **nothing, "error": message}


def heading_line() -> str:
    return _line("Instance", list(_WIDTHS))


def row_line(row: Row) -> str:
    if row["error"]:
        return _line(row["source"], ["-", "error"])
    size, gap = "{jobs}x{machines}".format(**row["instance"]), row["gap"]
    cells = [size, row["status"], row["objective"], row["lower_bound"]]
    cells += [None if gap is None else percent(gap), row["best_known"], f"{row['seconds']:.2f}"]
    return _line(row["source"], cells)


def _line(name: str, cells: Sequence[object]) -> str:
    name = shortened(name, _NAME_WIDTH) if cell_len(name) > _NAME_WIDTH else printable(name)
    texts = (
        f"{'-' if x is None else x!s:>{width}}"
        for x, width in zip(cells, _WIDTHS.values(), strict=False)
    )
    return " ".join([name + " " * (_NAME_WIDTH - cell_len(name)), *texts])


def total_line(rows: Sequence[Row]) -> str:
    proved = sum(row["status"] in ("optimal", "infeasible", "cutoff") for row in rows)
    parts = [counted(len(rows), "instance"), f"{proved:,} proved"]
    if failed := sum(bool(row["error"]) for row in rows):
        parts.append(f"{failed:,} failed")
    known = [
        row["objective"] / row["best_known"]
        for row in rows
        if row["best_known"] and row["objective"]
    ]
    if known:
        parts.append(f"{sum(known) / len(known) - 1:+.2%} from the best known on average")
    return ", ".join(parts)


def write_rows(rows: Sequence[Row], stream: BinaryIO) -> None:
    lines = io.StringIO()
    (writer := csv.writer(lines)).writerow(_COLUMNS)
    for row in rows:
        flat = row | (row["instance"] or {}) | {"order": " ".join(map(str, row.get("order") or ()))}
        writer.writerow(inert(x) if isinstance(x, str) else x for x in map(flat.get, _COLUMNS))
    stream.write(encoded(lines.getvalue()))
