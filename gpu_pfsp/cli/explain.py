"""`gpu-pfsp explain`."""

from typing import Annotated

import typer

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import answer
from gpu_pfsp.cli.order import job_order
from gpu_pfsp.cli.reading import ReadingOptions, open_instance, with_reading_options


@with_reading_options
def explain(
    source: options.Source,
    order: Annotated[
        str | None, typer.Option(metavar="3,1,2", help="The order for the tables.")
    ] = None,
    *,
    how: ReadingOptions,
    as_json: options.Json = False,
) -> None:
    """Show the paper's tables of C(j,k) and LB(j,k), and for a small instance its tree."""
    from gpu_pfsp.model.problem import Problem
    from gpu_pfsp.report.explanation import Explanation

    instance = open_instance(source, how).instance
    jobs = None if order is None else job_order(order, "--order", instance)
    found = Explanation(Problem(instance), jobs)
    answer(as_json, found.to_dict, found.text)
