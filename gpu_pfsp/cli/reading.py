"""Opening the instance that a command names."""

from typing import TYPE_CHECKING

from gpu_pfsp.cli.console import messages

if TYPE_CHECKING:
    from gpu_pfsp.formats import Reading


def open_instance(source: str, jobs_in: str | None, pick: str | None) -> "Reading":
    """Read an instance, and say on standard error how it was understood."""
    from gpu_pfsp.formats import load

    reading = load(source, jobs_in=jobs_in, pick=pick)
    messages.say(f"{'standard input' if source == '-' else source}: {reading.description}")
    for warning in reading.warnings:
        messages.say(f"warning: {warning}")
    return reading
