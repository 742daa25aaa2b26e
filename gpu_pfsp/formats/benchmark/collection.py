"""Files of several instances: Taillard's, OR-Library's, and `data.NNN:` blocks."""

import re
from functools import partial

from gpu_pfsp.formats.benchmark.sections import read_benchmark
from gpu_pfsp.formats.benchmark.size import DATA_TITLE, TAILLARD_TITLE, as_lines, is_plain
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.draft.draft import Choice, Draft
from gpu_pfsp.formats.limits import MOST_INSTANCES, check_count
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.values.spelling import is_number

_INSTANCE_TITLE = re.compile(r"(?i)instance:? (\S+?):?")


def benchmark_instances(
    rows: list[Row], separator: str, request: Request, doubts: list[str]
) -> list[Choice]:
    blocks = _blocks(list(as_lines(rows)))
    choices = []
    for number, (title, lines) in enumerate(blocks, 1):
        name = title or request.name
        if name and not title and len(blocks) > 1:
            name = f"{name}-{number}"
        draft = Draft(request._replace(name=name), separator, warnings=list(doubts))
        choices.append(Choice(title, partial(read_benchmark, lines, draft)))
    return choices


def _blocks(lines: list[Row]) -> list[tuple[str | None, list[Row]]]:
    """Each instance's title, if it has one, and its lines."""
    texts = {i: line.text() for i, line in enumerate(lines) if not is_number(line.cells[0])}
    starts: dict[int, str | None] = {}
    for pattern in (DATA_TITLE, _INSTANCE_TITLE, TAILLARD_TITLE):
        matches = {i: match for i, text in texts.items() if (match := pattern.fullmatch(text))}
        starts = starts or {i: match[1] if pattern.groups else None for i, match in matches.items()}
    check_count(len(starts), MOST_INSTANCES, "instances")
    if not starts or any(map(is_plain, lines[: min(starts)])):
        starts = {0: None} | starts
    ends = [*list(starts)[1:], len(lines)]
    return [(starts[start], lines[start:end]) for start, end in zip(starts, ends, strict=True)]
