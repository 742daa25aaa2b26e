"""A worksheet as text, with what it hides and merges."""

from typing import Literal, NamedTuple

from gpu_pfsp.formats.cells import Row

Visibility = Literal["visible", "hidden", "very hidden"]


class Merge(NamedTuple):
    """A range that is shown as one cell. Rows and columns count from 1, and both ends belong."""

    top: int
    left: int
    bottom: int
    right: int


class Sheet(NamedTuple):
    """A worksheet. Rows and columns count from 1.

    `rows` has the rows that are not blank, hidden or not. `hidden_rows` and `hidden_columns` name
    only those that hold something. A merged range has its text in its top-left cell, and its
    other cells are empty. No user can unhide a "very hidden" sheet from the menus.
    """

    title: str
    rows: list[Row]
    visibility: Visibility
    hidden_rows: frozenset[int]
    hidden_columns: frozenset[int]
    merges: list[Merge]
