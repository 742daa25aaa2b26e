"""Opening the instance that a command names, and the options that say how to read it."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gpu_pfsp.cli.console import messages

if TYPE_CHECKING:
    from gpu_pfsp.formats import Reading

ReadingOptions = dict[str, Any]

_OPTIONS = {
    "jobs_in": ("rows|columns", "The axis along which the file lists jobs."),
    "pick": ("NAME_OR_NUMBER", "One instance or sheet of several, from 1."),
    "machines": ("A,B,C", "These columns, in this order, are the machines, and no others."),
    "column": (
        "ROLE=HEADING",
        "A column's role: job, release, due, deadline, weight, quantity, family, after, lag, "
        "max-wait, setup or note; or machine, time or step. May repeat.",
    ),
    "skip_row": ("LABEL", "That row is no job. May repeat."),
    "times": ("per-piece|per-order", "Whether times are multiplied by the quantity."),
    "unit": ("s|min|h|d", "The unit of bare numbers, where no heading gives it."),
    "start_date": ("DATE", 'When the plan begins, such as "2027-01-04 06:00".'),
    "shifts": ("SHIFTS", 'When the machines are open, such as "Mon-Fri 06:00-14:00".'),
    "date_order": ("dmy|mdy", "How to read a date such as 01/05/2027."),
}
_REPEATED = ("column", "skip_row")


def with_reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command all these options in place of its parameter `how`, which collects them."""
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        parameters += map(_parameter, _OPTIONS) if parameter.name == "how" else [parameter]

    @functools.wraps(command)
    def run(**arguments: Any) -> Any:
        how = {name: arguments.pop(name) for name in _OPTIONS}
        return command(how=how, **arguments)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(run)["__signature__"] = inspect.Signature(keywords)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _parameter(name: str) -> inspect.Parameter:
    metavar, text = _OPTIONS[name]
    option = typer.Option("--" + name.replace("_", "-"), metavar=metavar, help=text)
    one, many = Annotated[str | None, option], Annotated[list[str] | None, option]
    annotation = many if name in _REPEATED else one
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def open_instance(source: str, how: ReadingOptions) -> "Reading":
    """Read an instance, and say on standard error how it was understood."""
    from gpu_pfsp.formats import load

    reading = load(source, **how)
    messages.say(f"{'standard input' if source == '-' else source}: {reading.description}")
    for line in reading.details:
        messages.say(f"  {line}")
    for warning in reading.warnings:
        messages.say(f"warning: {warning}")
    return reading
