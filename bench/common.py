"""What every benchmark shares: its options, its table, and its JSON file."""

import argparse
import datetime
import json
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from gpu_pfsp.gpu.info import describe, installed_versions


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--out", type=Path, default=Path("bench/results"), help="folder for the results"
    )
    return parser


def numbers(text: str) -> list[int]:
    """The numbers in a list such as 1-20,28,31-50."""
    spans = [part.split("-") for part in text.split(",")]
    return [number for span in spans for number in range(int(span[0]), int(span[-1]) + 1)]


def machine() -> dict[str, Any]:
    """The hardware and the versions behind a measurement."""
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return {
        "date": datetime.date.today().isoformat(),
        "processor": model[1] if model else platform.processor(),
        "system": f"{platform.system()} {platform.machine()}",
        **{key: value for key, value in describe().items() if key != "cache"},
        "versions": installed_versions("ortools", "pyjobshop"),
    }


def write_json(folder: Path, name: str, results: dict[str, Any]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.json"
    path.write_text(json.dumps({"machine": machine(), **results}, indent=1) + "\n")
    print(f"Wrote {path}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table. A cell of None is a dash."""
    table = Table(*header, box=box.MARKDOWN)
    for column in table.columns[1:]:
        column.justify = "right"
    for row in rows:
        table.add_row(*("-" if cell is None else str(cell) for cell in row))
    Console(width=160, markup=False).print(table)
