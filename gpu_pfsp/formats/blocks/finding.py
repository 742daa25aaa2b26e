"""Telling the blocks from the orders, by their titles or by the shape of a from-by-to table."""

from collections.abc import Sequence

from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.request import Block
from gpu_pfsp.formats.values.headings import meanings
from gpu_pfsp.formats.values.spelling import SKIPS, is_number
from gpu_pfsp.formats.values.vocabulary import TITLE_FILLERS, TITLES
from gpu_pfsp.formats.values.words import folded, index, words

_TITLES = index(TITLES)
_FILLERS = set(TITLE_FILLERS.split())


def title_words(title: str) -> list[str]:
    """The words of a title that say something."""
    return [word for word in words(title) if word not in _FILLERS]


def kind_of(title: str) -> str | None:
    if "setup" in meanings(title)[:3]:
        return "changeovers"
    return _TITLES.get("".join(title_words(title))) or _TITLES.get("".join(words(title)))


def sheet_blocks(title: str, rows: list[Row]) -> list[Block] | None:
    """The blocks of a sheet that holds no orders, else None."""
    kind = kind_of(title)
    if kind is None and any(_is_from_to(rows, i) for i in range(min(3, len(rows)))):
        kind = "changeovers"
    if kind is None:
        orders, blocks = _split(rows, None)
        return [b._replace(sheet=title) for b in blocks] if blocks and not orders else None
    _, (first, *others) = _split(rows, Block(kind, title, []))
    return [block._replace(sheet=title) for block in [first] * bool(first.rows) + others]


def split_blocks(rows: list[Row]) -> tuple[list[Row], list[Block]]:
    """The rows of the orders, and the blocks around them."""
    orders, blocks = _split(rows, None)
    return (orders, blocks) if any(map(Row.numbers, orders)) else (rows, [])


def _split(rows: list[Row], sheet: Block | None) -> tuple[list[Row], list[Block]]:
    """A block ends at the next title. One above the orders ends at a blank line."""
    orders: list[Row] = []
    blocks = [sheet] if sheet else []
    current, has_data = sheet, sheet is not None
    for i, row in enumerate(rows):
        parted = i == 0 or row.number > rows[i - 1].number + 1
        is_first = current is not None and all(len(filled(row)) == 1 for row in current.rows[:9])
        block = _begins(rows, i, parted, has_data)
        if block and is_first and current and (block.rows or block.kind != current.kind):
            block = None  # This is the header under a title.
        if block and current and current.kind == "settings" and not parted and block.rows:
            block = None
        if block:
            blocks.append(current := block)
        elif current and (has_data or not parted or is_first):
            current.rows.append(row)
        else:
            current = None
            orders.append(row)
            has_data = has_data or row.numbers() > 0
    return orders, blocks


def _begins(rows: list[Row], i: int, parted: bool, has_data: bool) -> Block | None:
    if not parted and is_number(rows[i].cells[-1]):
        return None
    title, *rest = filled(rows[i])
    if not rest:
        kind = kind_of(title)
        if not kind and parted and has_data and i + 1 < len(rows) and _is_from_to(rows, i + 1):
            kind = "changeovers"
        return Block(kind, title, []) if kind and (parted or has_data) else None
    if (parted or (has_data and kind_of(title))) and _is_from_to(rows, i):
        has_corner = rows[i].cells.index(title) == rows[i + 1].cells.index(filled(rows[i + 1])[0])
        return Block("changeovers", title * has_corner, [rows[i]])
    kind = kind_of(title)
    is_header = parted and has_data and not any(map(is_number, rest))
    return Block(kind, title, [rows[i]]) if kind and is_header else None


def filled(row: Row) -> list[str]:
    return list(filter(None, row.cells))


def _is_from_to(rows: Sequence[Row], i: int) -> bool:
    """Whether this row heads a square with the same labels on both axes.

    Jobs 1 to 3 on machines 1 to 3 look like that too, but have no empty diagonal.
    """
    below = rows[i + 1 : i + len(rows[i].cells)]
    if not below:
        return False
    first = below[0].cells.index(filled(below[0])[0])
    headings = list(map(folded, rows[i].cells[first + 1 :]))
    below = below[: len(headings)]
    labels = [folded(row.cells[first]) if len(row.cells) > first else "" for row in below]
    if len(headings) < 2 or not all(headings) or sorted(headings) != sorted(labels):
        return False
    places = (first + 1 + headings.index(label) for label in labels)
    diagonal = [[*row.cells[k:], ""][0] for row, k in zip(below, places, strict=True)]
    return (
        not any(map(is_number, labels))
        or kind_of(filled(rows[i])[0]) == "changeovers"
        or all(text in SKIPS or not text.strip("0:.,") for text in diagonal)
    )
