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

_OPTIONS: dict[str, tuple[str | None, str]] = {
    "jobs_in": ("rows|columns", "The axis along which the file lists jobs."),
    "pick": ("NAME_OR_NUMBER", "One instance or sheet of several, from 1."),
    "machines": ("A,B,C", "These columns, in this order, are the machines, and no others."),
    "column": (
        "ROLE=HEADING",
        "A column's role: job, part, release, due, deadline, weight, quantity, family, after, "
        "lag, max-wait, setup or note; or machine, time or step. May repeat.",
    ),
    "skip_row": ("LABEL", "Leave out that row, block or sheet. May repeat."),
    "where": ("HEADING=A,B", "Keep the rows whose cell is one of these. May repeat."),
    "skip_hidden": (None, "Leave out hidden and filtered rows, and hidden columns and sheets."),
    "times": (
        "per-piece|per-order|rate",
        "Whether the machines' numbers multiply the quantity, stand alone, or divide it.",
    ),
    "unit": ("s|min|h|d", "The unit of bare numbers, where no heading gives it."),
    "round": ("s|min|h", "Round the times to whole units."),
    "start_date": ("DATE", 'When the plan begins, such as "2027-01-04 06:00".'),
    "shifts": ("SHIFTS", 'When the machines are open, such as "Mon-Fri 06:00-14:00".'),
    "date_order": ("dmy|mdy", "How to read a date such as 01/05/2027."),
    "settings": ("FILE.toml", "Reading options, the problem and the time limit, by their names."),
}
_REPEATED = ("column", "skip_row", "where")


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
    annotation = many if name in _REPEATED else one if metavar else Annotated[bool | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def open_instance(source: str, how: ReadingOptions, **solving: Any) -> "Reading":
    """Read an instance, and say on standard error how it was understood.

    `solving` has the command's own options that settings may hold too, with None if not given.
    The reading's `solving` has those that were given in either way.
    """
    from gpu_pfsp.formats import load

    given = {name: value for name, value in solving.items() if value is not None}
    reading = load(source, **how)
    settled = {name: value for name, value in reading.solving.items() if name in solving}
    reading = reading._replace(solving=settled | given)
    messages.say(f"{'standard input' if source == '-' else source}: {reading.description}")
    for line in reading.details:
        messages.say(f"  {line}")
    for warning in reading.warnings:
        messages.say(f"warning: {warning}")
    return reading
