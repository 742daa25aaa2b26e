"""Users' text as text, on a terminal and in a notebook."""

import unicodedata
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

# Controls, surrogates, unassigned code points, line breaks, and the marks that reorder text.
_HIDDEN_CATEGORIES = {"Cc", "Cs", "Cn", "Zl", "Zp"}
_REORDERING = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
_MOST_ROWS, _MOST_COLUMNS = 60, 30


def printable(text: str) -> str:
    r"""`text` with each character that could act on a display spelled out, such as `\x1b`."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1]
        if unicodedata.category(c) in _HIDDEN_CATEGORIES
        or unicodedata.bidirectional(c) in _REORDERING
        else c
        for c in text
    )


def html_facts(facts: Iterable[tuple[str, str]]) -> str:
    """A row for each label and its text."""
    return _table(
        f'<th style="text-align:left;white-space:nowrap">{label}</th>'
        f'<td style="text-align:left">{_literal(text)}</td>'
        for label, text in facts
    )


def html_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """The middle of a large table is left out. None is a dash."""

    def cut(entries: Sequence[Any], most: int, gap: Any) -> Sequence[Any]:
        half = most // 2
        return entries if len(entries) <= most else [*entries[:half], gap, *entries[-half:]]

    def cells(tag: str, row: Sequence[object]) -> str:
        texts = ("-" if cell is None else str(cell) for cell in cut(row, _MOST_COLUMNS, "..."))
        return "".join(f"<{tag}>{_literal(text)}</{tag}>" for text in texts)

    shown = cut(rows, _MOST_ROWS, ["..."] * len(headings))
    return _table([cells("th", headings), *(cells("td", row) for row in shown)])


def _table(rows: Iterable[str]) -> str:
    content = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<table class="tex2jax_ignore mathjax_ignore">{content}</table>'


def _literal(text: str) -> str:
    """Notebooks typeset what lies between two dollar signs of one element, so each gets its own."""
    return escape(printable(text)).replace("$", "<span>$</span>")
