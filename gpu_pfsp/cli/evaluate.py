"""`gpu-pfsp evaluate`."""

from functools import partial
from typing import Annotated

import typer

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import answer
from gpu_pfsp.cli.order import job_order
from gpu_pfsp.cli.reading import ReadingOptions, open_instance, with_reading_options


@with_reading_options
def evaluate(
    source: options.Source,
    order: Annotated[str, typer.Option(metavar="3,1,2", help="Job names, or numbers from 1.")],
    horizon: Annotated[
        str | None,
        typer.Option(metavar="T", help="When all work must end. Default: the order's makespan."),
    ] = None,
    *,
    how: ReadingOptions,
    objective: options.Objective = None,
    no_wait: options.NoWait = None,
    blocking: options.Blocking = None,
    as_json: options.Json = False,
) -> None:
    """Give one order's value, slack and critical path."""
    from gpu_pfsp import api
    from gpu_pfsp.report.terminal import evaluation_text

    reading = open_instance(source, how, objective=objective, no_wait=no_wait, blocking=blocking)
    jobs = job_order(order, "--order", reading.instance)
    found = api.evaluate(reading.instance, jobs, horizon=horizon, **reading.solving)
    answer(as_json, found.to_dict, partial(evaluation_text, found))
