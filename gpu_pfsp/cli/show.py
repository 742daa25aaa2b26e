"""`gpu-pfsp show`."""

from functools import partial

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import answer
from gpu_pfsp.cli.reading import ReadingOptions, open_instance, with_reading_options


@with_reading_options
def show(
    source: options.Source,
    *,
    how: ReadingOptions,
    as_json: options.Json = False,
) -> None:
    """Print what was read: size, names, times and constraints."""
    from gpu_pfsp.report.listing import instance_text

    instance = open_instance(source, how).instance
    answer(as_json, instance.to_dict, partial(instance_text, instance))
