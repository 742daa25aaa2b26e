"""Text to rows of cells: finding the separator, and setting comments aside."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from sys import intern

from gpu_pfsp.errors import InputError
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.limits import MOST_CELLS, check_count
from gpu_pfsp.formats.values.dates import is_date
from gpu_pfsp.formats.values.heading_units import time_unit
from gpu_pfsp.formats.values.headings import CONSTRAINTS, MEANINGS, role
from gpu_pfsp.formats.values.spelling import is_number

_SEPARATORS = "\t;|,"
_SAMPLED_LINES = 200
_SAMPLED_LENGTH = 2000
_COMMENT = re.compile(r"#|//|%")
_LABEL = re.compile(r"\s*+([^\W\d][^:]{0,60}):(?![0-5][0-9]\b(?<=[0-9]:..))")
_LETTER = re.compile(r"[0-9] +[a-zA-Z]")
_ROW_END = re.compile(r"(?m)(?<=[0-9]) ?;[ \t]*$")  # as in a program's matrix
_ROW = re.compile(r"[0-9][ \t]++[0-9]|,[0-9.]++,")
_RULE = re.compile(r"[-=+_*~:| ]*")


def without_fences(text: str) -> str:
    """Blank the lines that open and close a Markdown code block."""
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text) if "```" in text else text


def split_rows(text: str) -> tuple[list[Row], list[Row], str]:
    """The rows, the comments without their marks, and the separator: " " for any white space."""
    check_count(sum(map(text.count, _SEPARATORS)), MOST_CELLS, "cells")
    if ";" in text and text.count(";") == len(_ROW_END.findall(text)) and _ROW.search(text):
        text = _ROW_END.sub("", text)
    if declared := re.match(r'(?i)"?sep=(.)"?[ \t,;]*\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    rows, comments = [], []
    for number, cells in _spaced(text) if separator == " " else _delimited(text, separator):
        length = None if separator == " " else len(cells)
        while cells and not cells[-1]:
            cells.pop()
        if not cells or _is_rule(cells):
            continue
        mark = _COMMENT.match(cells[0])
        if mark and not (len(cells) > 1 and _is_label(cells[0], separator)):
            cells[0] = cells[0].lstrip("#/% ")
            comments.append(Row(number, cells if cells[0] or separator != " " else cells[1:]))
        else:
            rows.append(Row(number, cells, length))
    return _join_names(rows) if separator == " " else rows, comments, separator


def _is_label(cell: str, separator: str) -> bool:
    """Whether this is a spreadsheet's error, "#" as a heading, or a name such as "#12"."""
    numbered = separator != " " and re.fullmatch(r"#(?:[0-9].*|#*)", cell)
    return bool(numbered or re.fullmatch(r"#(?:N/A|[A-Z/0]+[!?])", cell))


def _is_rule(cells: list[str]) -> bool:
    return all(map(_RULE.fullmatch, cells)) and any(len(cell) > 2 for cell in cells)


def _separator(text: str) -> str:
    """Of the separators in at least half of the lines with digits, the one that parts best."""
    lines = text.split("\n")
    lines = lines[:_SAMPLED_LINES] + lines[_SAMPLED_LINES :: len(lines) // _SAMPLED_LINES + 1]
    lines = [re.sub(r'"[^"]*"', "0", line[:_SAMPLED_LENGTH]).strip() for line in lines]
    lines = [re.sub(r"(?<=\d) ++(?:#|//|%) \D*$", "", line) for line in lines]
    lines = [line for line in lines if re.search(r"\d", line) and not re.match(r"# |//|%", line)]
    scores = {}
    for separator in _SEPARATORS:
        parted = [line.split(separator) for line in lines if separator in line]
        if parted and 2 * len(parted) >= len(lines) - _size_lines(lines):
            cells = [cell.strip() for line in parted for cell in line if re.search(r"\d", cell)]
            if not _is_spaced(separator, lines, cells):
                scores[separator] = sum(1 if is_number(c) or is_date(c) else -1 for c in cells)
    return max(scores, key=scores.__getitem__, default=" ")


def _size_lines(lines: list[str]) -> int:
    return sum(bool(re.fullmatch(r"\d+(?: +\d+)?", line)) for line in lines[:2])


def _is_spaced(separator: str, lines: list[str], cells: list[str]) -> bool:
    """Whether the tabs are only white space among spaces, or the commas only decimal commas."""
    if separator == "\t":
        return any(re.fullmatch(r"[\d.]+(?: +[\d.]+)+", c) and not is_number(c) for c in cells)
    if separator == ",":
        split = [line.split() for line in lines]
        decimal = all(is_number(token) for line in split for token in line if "," in token)
        return decimal and any(
            sum(map(is_number, line)) > 1 for line in split if "," in "".join(line)
        )
    return False


def _delimited(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    number = 1
    swallowed = re.compile(re.escape(separator) + r" *\d+ *(?:\n|$|" + re.escape(separator) + ")")
    try:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > number and any("\n" in c and swallowed.search(c) for c in cells):
                raise InputError(f"row {number}: a quotation mark is not closed")
            yield number, list(map(intern, map(str.strip, cells)))
            number = reader.line_num + 1
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError(f"row {number}: not valid CSV: {error}") from None


def _spaced(text: str) -> Iterator[tuple[int, list[str]]]:
    room = MOST_CELLS
    for number, line in enumerate(text.split("\n"), 1):
        if "#" in line or "//" in line or "%" in line:
            line = re.split(r"(?<=\d)\s++(?:#|//|%)", line, maxsplit=1)[0]
        label = _LABEL.match(line) if ":" in line else None
        if label and sum(map(is_number, label[1].split())) <= 1:
            cells = [label[1].strip() + ":", *line[label.end() :].split(None, room)]
        elif '"' in line:
            cells = [cell.strip('"') for cell in re.findall(r'"[^"]{0,200}"|\S+', line)]
        else:
            cells = line.split(None, room)
        if not line.isascii() or _LETTER.search(line):
            cells = _with_units(cells)
        room -= len(cells)
        check_count(MOST_CELLS - room, MOST_CELLS, "cells")
        yield number, list(map(intern, cells))


def _with_units(cells: list[str]) -> list[str]:
    """Make one cell of "45 min"."""
    joined: list[str] = []
    for cell in cells:
        if joined and cell.isalpha() and len(joined) > 1 and is_number(f"{joined[-1]} {cell}"):
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return joined


def _join_names(rows: list[Row]) -> list[Row]:
    """Make one cell of "Job 1", "Front door" or "Due date", which white space took apart."""
    worded = [i for i, row in enumerate(rows) if not is_number(row.cells[0])]
    seen = Counter(cell for i in worded for cell in rows[i].cells)
    counted = {
        cell
        for cell, count in seen.items()
        if count > 1 and MEANINGS.get(cell.lower()) in ("job", "machine")
    }
    leading = {i: _leading_words(rows[i]) for i in worded}
    uneven = 1 in leading.values() and not counted
    for i in worded:
        if uneven and leading[i] > 1:
            rows[i].cells[: leading[i]] = [" ".join(rows[i].cells[: leading[i]])]
        cells: list[str] = []
        for cell in rows[i].cells:
            if cells and (cells[-1] in counted or _continues(cells[-1], cell)):
                cells[-1] += " " + cell
            else:
                cells.append(cell)
        rows[i] = Row(rows[i].number, cells)
    return rows


def _leading_words(row: Row) -> int:
    """How many words stand before the row's numbers, if it is words and then several numbers."""
    count = len(row.cells) - row.numbers()
    return count if row.numbers() > 1 and not any(map(is_number, row.cells[:count])) else 0


def _continues(heading: str, word: str) -> bool:
    if word.lower() in ("date", "dates", "time", "times"):
        return role(heading) in CONSTRAINTS and " " not in heading
    return word[:1] in ("(", "[") and " " not in heading and time_unit(word) is not None
