"""`gpu-pfsp template`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import answer
from gpu_pfsp.report.text import labelled


def template(
    file: Annotated[
        Path, typer.Argument(metavar="FILE.xlsx", help="A file that is not there yet.")
    ],
    as_json: options.Json = False,
) -> None:
    """Write a filled-in workbook of orders, changeovers and shifts to start from."""
    from gpu_pfsp.formats.workbook.template import write_template

    write_template(file)
    facts = [("Written", str(file)), ("Next", f"gpu-pfsp solve {file} --objective tardiness")]
    answer(as_json, lambda: {"file": str(file)}, partial(labelled, facts))
