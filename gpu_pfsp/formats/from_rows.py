"""Rows of cells, from text or a sheet, are a benchmark file or a table."""

from functools import partial

from gpu_pfsp.formats.benchmark.collection import benchmark_instances
from gpu_pfsp.formats.benchmark.size import judge_size_line
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.draft.draft import Choice, Draft
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.table import read_table


def row_instances(
    rows: list[Row], comments: list[Row], separator: str, request: Request
) -> list[Choice]:
    has_size, doubts = judge_size_line(rows, separator)
    if has_size:
        return benchmark_instances(rows, separator, request, doubts)
    draft = Draft(request, separator, warnings=doubts)
    return [Choice(None, partial(read_table, rows, comments, draft))]
