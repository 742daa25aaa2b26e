"""`gpu-pfsp evaluate`."""

from functools import partial
from typing import Annotated

import typer

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import answer
from gpu_pfsp.cli.order import job_order
from gpu_pfsp.cli.reading import ReadingOptions, open_instance, with_reading_options
from gpu_pfsp.errors import InputError, ResourceError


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
    replan: options.Replan = None,
    now: options.Now = None,
    as_json: options.Json = False,
    output: options.Output = None,
    gantt: options.Gantt = None,
) -> None:
    """Give one order's value, slack and critical path, and what makes a job late."""
    from gpu_pfsp import api
    from gpu_pfsp.cli.run import Outputs
    from gpu_pfsp.report.result import Result
    from gpu_pfsp.report.terminal import evaluation_text

    reading = open_instance(source, how, objective=objective, no_wait=no_wait, blocking=blocking)
    outputs = Outputs(as_json, output or (), gantt or (), None)
    outputs.check(reading.path)
    outputs.check_room(lambda: reading.instance)
    jobs = job_order(order, "--order", reading.instance)
    found = api.evaluate(
        reading.instance, jobs, horizon=horizon, replan=replan, now=now, **reading.solving
    )
    show = partial(answer, as_json, found.to_dict, partial(evaluation_text, found))
    if not (output or gantt):
        return show()
    if not found.feasible:
        show()
        raise InputError("the order is infeasible, so no file was written")
    if failures := outputs.deliver(Result.from_evaluation(found), show):
        raise ResourceError("; ".join(failures))
