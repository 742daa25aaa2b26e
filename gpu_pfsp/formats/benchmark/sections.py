"""One benchmark instance: its times, then sections such as `Reldue`, `SSD` or `due dates:`."""

from dataclasses import dataclass, field

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.benchmark.matrix import Line, left_over, read_times
from gpu_pfsp.formats.benchmark.size import DATA_TITLE, TAILLARD_TITLE, is_data, take_size
from gpu_pfsp.formats.building import build
from gpu_pfsp.formats.cells import Cells, Row
from gpu_pfsp.formats.draft.draft import Draft, Found
from gpu_pfsp.formats.limits import check_count
from gpu_pfsp.formats.values.headings import CONSTRAINTS, role
from gpu_pfsp.formats.values.spelling import is_number
from gpu_pfsp.formats.values.words import words
from gpu_pfsp.model.fields.limits import check_size

_KEYWORDS = {"reldue": "reldue", "ssd": "setups", "sdst": "setups", "setup": "setups"}
_KEYWORDS |= {"setups": "setups", "neh": "result", "end": "end", "eof": "end"}
_MOST_SECTIONS = 100


@dataclass
class _Section:
    kind: str
    title: Row
    lines: list[Line] = field(default_factory=list)


def read_benchmark(lines: list[Row], draft: Draft) -> Found:
    above, size, below = take_size(lines)
    stated = None
    if any(DATA_TITLE.fullmatch(line.text()) for line in above):
        stated = "rows"
    elif len(size.extras) == 3 or any(TAILLARD_TITLE.fullmatch(line.text()) for line in above):
        stated = "columns"
    if size.extras and stated != "columns":
        draft.warn(f"line {size.line}: {quote(' '.join(size.extras))} after the size was left out")
    for line in above[-3:]:
        if is_data(line) and words(line.cells[0])[:1] != ["instance"]:
            draft.warn(f"line {line.number}: {quote(line.text())} above the size was left out")
    header, times, sections = _sections(below)
    layout, rest = read_times(times, header, size, stated, draft)
    n, m = draft.numbers["times"].text.shape
    if rest:
        if len(rest) != n * m or any(len(line.numbers()) != n for line in rest):
            raise left_over(rest, size)
        sections.insert(0, _Section("setups", rest[0].row, rest))
    for section in sections:
        _read_section(section, n, m, draft)
    return build(draft, layout)


def _sections(lines: list[Row]) -> tuple[Row | None, list[Line], list[_Section]]:
    """The text line above the times if any, the lines of times, and the other sections."""
    header, label = None, ""
    times: list[Line] = []
    sections: list[_Section] = []
    current = times
    for row in lines:
        if is_number(row.cells[0]):
            current.append(Line(row, label))
            label = ""
            continue
        check_count(len(sections), _MOST_SECTIONS, "lines of text after the times")
        data = is_data(row)
        title = row.cells[0] if data else row.text()
        kind = _KEYWORDS.get("".join(words(title)[:1])) or role(title)
        rest = [Line(Row(row.number, ["", *row.cells[1:]]), "")] if data else []
        if kind in (*CONSTRAINTS, *_KEYWORDS.values()):
            sections.append(_Section(kind, row, rest))
            current = current if kind == "result" and data else sections[-1].lines
        elif kind == "time" and not times:
            current = times
            times += rest
        elif data and (current is not times or not times or _continues(row, times[-1])):
            current.append(rest[0]._replace(label=title.removesuffix(":")))
        elif not data and kind in ("a job", "a machine") and len(words(title)) == 2:
            label = title.removesuffix(":")
        elif not data and not times and not sections:
            header = row
        else:
            sections.append(_Section("", row, rest))
            current = sections[-1].lines
    return header, times, sections


def _continues(row: Row, last: Line) -> bool:
    """Whether a line that begins with text is one more row, be that text a label or a slip."""
    return bool(last.label) or len(row.cells) == len(last.numbers())


def _read_section(section: _Section, n: int, m: int, draft: Draft) -> None:
    place = f"line {section.title.number}"
    cells = Cells.flat([line.row for line in section.lines])
    most = {"result": n + 5, "end": 0}.get(section.kind, -1)  # A result is an order and values.
    if len(cells) <= most:
        return
    if section.kind in ("", "result", "end"):
        if len(cells):
            raise InputError(
                f"{place}: the {len(cells)} numbers under {quote(section.title.text())} are left "
                "over; expected Reldue, SSD, release, due, deadline or weights"
            )
        draft.warn(f"{place}: {quote(section.title.text())} was left out")
        return
    if section.kind == "setups":
        check_size(n, m, setups=True)
    shape = {"setups": (m, n, n), "reldue": (n, 4)}.get(section.kind, (n,))
    _check_shape(section, shape, len(cells))
    cells = cells.shaped(*shape)
    if section.kind == "setups":
        _check_machine_order(section)
        draft.add("setups", cells, place)
    elif section.kind == "reldue":
        _read_reldue(cells, place, draft)
    else:
        draft.add_list(section.kind, cells, place)


def _check_shape(section: _Section, shape: tuple[int, ...], found: int) -> None:
    expected = shape[-1]
    for line in section.lines if len(shape) > 1 else ():
        if len(line.numbers()) != expected:
            raise line.wrong_count(expected)
    for length in shape[:-1]:
        expected *= length
    if found != expected:
        raise InputError(
            f"line {section.title.number}: expected {expected} numbers "
            f"under {quote(section.title.text())}, found {found}"
        )


def _check_machine_order(section: _Section) -> None:
    labelled = [line for line in section.lines if role(line.label) == "a machine"]
    numbers = [int(word) for line in labelled for word in words(line.label) if word.isdigit()]
    if numbers != sorted(numbers):
        raise InputError(f"line {section.title.number}: expected the machines' set-ups in order")


def _read_reldue(cells: Cells, place: str, draft: Draft) -> None:
    """Each line is a release date, a due date, an unused -1 and a weight."""
    for job, text in enumerate(cells.text[:, 2]):
        if text != "-1":
            raise InputError(f"{cells.place(job, 2)}: expected -1, found {quote(text)}")
    for key, column in (("release", 0), ("due", 1), ("weights", 3)):
        if (cells.text[:, column] != "-1").any():
            draft.add_list(key, cells[:, column], place)
