"""A small workbook with everything that a planner's own can hold, filled in."""

from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from gpu_pfsp.errors import InputError
from gpu_pfsp.files import atomic_write, check_writable


def _day(day: int, *clock: Any) -> date:
    return datetime.combine(date(2027, 1, day), time(*clock)) if clock else date(2027, 1, day)


_SHEETS: dict[str, list[list[Any]]] = {
    "Orders": [
        [
            *("Order no.", "Customer", "Qty", "Family", "Release", "Due date", "Weight", "After"),
            *("Saw setup", "Saw", "Drill", "Paint", "Drying wait (h)", "Pack"),
        ],
        ["A-101", "North", 20, "White", None, _day(6), 1, None, 10, 6, 9, 5, 4, 2],
        ["A-102", "South", 8, "Black", None, _day(5), 2, None, 15, 10, "-", 12, 4, 3],
        ["A-103", "West", 30, "Red", _day(5), _day(8), 1, None, 10, 5, 7, 4, 2, 1],
        ["A-104", "North", 12, "White", None, _day(5, 12), 3, None, 10, 8, 11, 6, 4, 2],
        ["A-105", "East", 25, "Black", None, _day(8), 1, "A-102", 20, 7, 6, "-", None, 2],
        ["A-106", "South", 15, "Red", None, _day(7), 1, None, 15, 9, 12, 8, 2, 3],
    ],
    "Settings": [
        ["Setting", "Value", "Remark"],
        ["Start date", _day(4, 6), "When the plan begins"],
        ["Times", "per piece", "Per piece: multiplied by the quantity. Else: per order"],
        ["Unit", "min", "For numbers whose heading has no unit: s, min, h or d"],
    ],
    "Changeovers": [
        ["From/To", "White", "Red", "Black"],
        ["White", 0, 5, 5],
        ["Red", 5, 0, 5],
        ["Black", 5, 5, 0],
    ],
    "Changeovers Paint": [
        ["From/To", "White", "Red", "Black"],
        ["White", 0, 10, 10],
        ["Red", 40, 0, 10],
        ["Black", 60, 45, 0],
    ],
    "Shifts": [
        ["Machine", "Days", "From", "To"],
        ["all", "Mon-Fri", time(6), time(14)],
        ["Paint", "Mon-Thu", time(14), time(18)],
    ],
    "Closed": [
        ["Machine", "From", "To", "Remark"],
        ["Saw", _day(4, 6), _day(4, 6, 45), "Work still running at the start"],
        ["Drill", _day(5, 10), _day(5, 12), "Maintenance"],
        ["all", _day(6), _day(6), "Holiday"],
    ],
    "Help": [
        ["How to fill this in"],
        ["Run: gpu-pfsp solve FILE.xlsx --objective tardiness --output plan.xlsx"],
        ["Orders has a row for each order. Its machines stand in the order of the route."],
        ["An empty cell or - under a machine means that the order skips it."],
        ["A set-up column has its machine's name. A wait follows the machine to its left."],
        ["Weight says how much an order's lateness counts. After names orders that come first."],
        ["A due date without a time of day means the end of that day, and a release its start."],
        ["Changeovers is for all machines. A sheet with a machine's name replaces it there."],
        ["A machine is open in its own shifts and in those for all, apart from what Closed lists."],
        ["Delete the columns and sheets that you do not need. Text columns are carried along."],
    ],
}
_FORMATS = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm", time: "hh:mm"}


def write_template(path: Path) -> None:
    """An existing file is left alone: it may be the template that someone has filled in."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"cannot write {path}: the template's name must end in .xlsx")
    check_writable(path)
    if path.exists() and path.stat().st_size:
        raise InputError(f"cannot write {path}: it exists already; choose another name")
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in _SHEETS.items():
        _fill(book.create_sheet(title), rows)
    with atomic_write(path) as stream:
        book.save(stream)


def _fill(sheet: Any, rows: list[list[Any]]) -> None:
    for row in rows:
        sheet.append(row)
    for number, cells in enumerate(sheet.columns, 1):
        width = max(len(str(cell.value or "")) for cell in cells)
        sheet.column_dimensions[get_column_letter(number)].width = width + 3
        cells[0].font, cells[0].fill = (
            Font(name="Calibri", bold=True),
            PatternFill("solid", fgColor="DDE6F0"),
        )
        for cell in cells:
            cell.number_format = _FORMATS.get(type(cell.value), "General")
            cell.alignment = Alignment(horizontal="left" if width > 20 else "center")
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
