"""Sample workbooks, with the texts that their cells must give.

`python -m tests.formats.books.samples` saves them again in `saved/`. That needs LibreOffice, which
converts them to each format, and xlwt.
"""

import subprocess
import tempfile
from pathlib import Path

from tests.formats.workbook.files.packing import SAVED, written

ACCOUNTING = r'_-* #,##0.00\ "€"_-;\-* #,##0.00\ "€"_-;_-* "-"??\ "€"_-;_-@_-'
BY_SIZE = '[<1]0.0 "min";[>=10]0 "d";0 "h"'

# The stored value, its number format, and its text.
NUMBERS = [
    (5 / 18, "0.00", "0.277777777777778"),
    (1.234, "General", "1.2340"),
    (1234567.5, "#,##0", "1234567.5"),
    (1234567, r"#\ ###\ ##0", "1234567"),
    (10**14 + 1, "0", "100000000000001"),
    (4, '0.0 "h"', "4 h"),
    (-4, '0.0 "h"', "-4 h"),
    (0, '# "h"', "0 h"),
    (4.25, '0 "h"', "4.25 h"),
    (4, 'General "h"', "4 h"),
    (30, r"0\ \m\i\n", "30 min"),
    (30, '0"min"', "30min"),
    (40, '0 "pcs/h"', "40 pcs/h"),
    (40, '0 "a;b"', "40 a;b"),
    (42, '"PO-"0000', "PO-0042"),
    (4711, "000000", "004711"),
    (1234567, "000", "1234567"),
    (4711, "000-000", "004-711"),
    (5, "###-###", "5"),
    (830, r"00\:00", "08:30"),
    (5, "00", "05"),
    (4.5, "00", "4.5"),
    (4, "00.0", "4"),
    (0.5, "0%", "50%"),
    (0.07, "0.0%", "7%"),
    (5, '0 "%"', "5 %"),
    (12500, '0.0,"k"', "12.5k"),
    (2500000, '#,##0,, "M"', "2.5 M"),
    (12.5, "[$€-407]#,##0.00", "€12.5"),
    (12.5, "#,##0.00 [$€-407]", "12.5 €"),
    (-12.5, '"$"#,##0.00_);[Red]\\("$"#,##0.00\\)', "-$12.5"),
    (-12.5, "0.0;0.0-", "-12.5"),
    (-12.5, "0.0;[Red]0.0", "-12.5"),
    (12.5, ACCOUNTING, "12.5 €"),
    (-12.5, ACCOUNTING, "-12.5 €"),
    (0, ACCOUNTING, "0"),
    (0, '0 "h";-0 "h";"-"', "0"),
    (0, "0;-0;", "0"),
    (3, ";;;", "3"),
    (-3, ";;;", "-3"),
    (1, '"yes";;"no"', "yes"),
    (0, '"yes";;"no"', "no"),
    (0.5, BY_SIZE, "0.5 min"),
    (5, BY_SIZE, "5 h"),
    (10, BY_SIZE, "10 d"),
    (5, "[Blue][$-409]0.00_ ", "5"),
    (1.5, "# ?/?", "1.5"),
    (1.5, "# ??/100", "1.5"),
    (1500, "0.0E+00", "1500"),
    (7, "@", "7"),
]
TEXTS = [
    (" Tür ", "General", "Tür"),
    ("a  b\nc", "General", "a  b\nc"),
    ("Saw", '0.0 "h"', "Saw"),
    ("Saw", ACCOUNTING, "Saw"),
    ("Saw", ";;;", "Saw"),
    ("x", '"PO-"@', "PO-x"),
    ("007", "@", "007"),
    (True, "General", "True"),
    (False, "General", "False"),
]
DURATIONS = [
    (0, "h:mm", "0:00:00"),
    (45 / 1440, "h:mm", "0:45:00"),
    (14.5 / 24, "h:mm AM/PM", "14:30:00"),
    (26 / 24, "h:mm", "26:00:00"),
    (26 / 24, "[h]:mm", "26:00:00"),
    (70.25, "[h]:mm:ss", "1686:00:00"),
    (70.25, "hh:mm", "1686:00:00"),
    (-0.25, "[h]:mm", "-6:00:00"),
    (90 / 1440, "[mm]", "1:30:00"),
    (90 / 1440, '[mm] "min"', "1:30:00"),
    (5420 / 86400, "[mm]:ss", "1:30:20"),
    (80 / 86400, "mm:ss", "0:01:20"),
    (80.5 / 86400, "mm:ss.0", "0:01:20.5"),
    (80 / 86400, "[s]", "0:01:20"),
    (0.25, "yyyy-mm-dd hh:mm", "6:00:00"),
    (1.25, "yyyy-mm-dd hh:mm", "30:00:00"),
]
DATES = [  # in days since 30 December 1899
    (46398, "yyyy-mm-dd", "2027-01-11"),
    (46398, "mmm", "2027-01-11"),
    (46398, "ddd", "2027-01-11"),
    (46398.25, "dd.mm.yy", "2027-01-11 06:00:00"),
    (46398 + 20 / 1440, "[$-409]m/d/yy h:mm AM/PM;@", "2027-01-11 00:20:00"),
    (46398.58, "h:mm", "2027-01-11 13:55:12"),
]
FORMATTED = NUMBERS + TEXTS + DURATIONS + DATES


def sample(system):
    """A workbook in the date system 1900 or 1904, with the sheets Formats, Layout and Hidden."""
    shift = 1462 if system == 1904 else 0
    dates = [(days - shift, code, text) for days, code, text in DATES]

    def fill(book):
        sheet = book.add_worksheet("Formats")
        for i, (value, code, _) in enumerate(NUMBERS + TEXTS + DURATIONS + dates):
            sheet.write(i, 0, value, book.add_format({"num_format": code}))
        _fill_layout(book, book.add_worksheet("Layout"))
        hidden = book.add_worksheet("Hidden")
        hidden.write("B2", 1)
        hidden.hide()

    return written(fill, date_1904=system == 1904)


def _fill_layout(book, sheet):
    hours = book.add_format({"num_format": '0 "h"'})
    sheet.merge_range("A1:Z1", "Title")
    sheet.merge_range("E2:E3", "Due")
    sheet.merge_range("A9:B9", "")
    for row in range(1, 7):
        sheet.write_row(row, 0, [row] * 4, hours)
    sheet.write_row("E3", ["stale", "last"])
    sheet.write("B9", "stale")
    sheet.write_formula("A8", "=A2*0", None, 0)
    sheet.write_formula("B8", "=1/0", None, "#DIV/0!")
    sheet.write_formula("D8", "=A3*2", hours, 4)
    sheet.write_comment("A2", "A comment")
    sheet.write_comment("C8", "A comment alone")
    for row in (3, 20):
        sheet.set_row(row, None, None, {"hidden": True})
    sheet.set_row(4, None, None, {"hidden": True, "level": 1})
    sheet.set_row(5, None, None, {"collapsed": True})
    sheet.set_row(6, 0)
    sheet.set_column("B:B", None, None, {"hidden": True})
    sheet.set_column("D:D", None, None, {"hidden": True, "level": 1})
    sheet.set_column("H:J", None, None, {"hidden": True})
    rule = {"type": "cell", "criteria": ">", "value": 99, "format": hours}
    sheet.conditional_format("A2:D7", rule)


def _save_with_xlwt():
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Plan")
    sheet.write(0, 0, 5)
    sheet.write(0, 1, xlwt.Formula("A1*2"))
    sheet.write(2, 0, xlwt.Formula("A1*3"))
    book.add_sheet("Lists").visibility = 2
    book.save(SAVED / "xlwt.xls")


def _save_with_libreoffice():
    with tempfile.TemporaryDirectory() as folder:
        profile = f"-env:UserInstallation={Path(folder, 'profile').as_uri()}"
        for system in (1900, 1904):
            source = Path(folder, f"sample_{system}.xlsx")
            source.write_bytes(sample(system))
            for kind in ("xlsx", "xls", "ods"):
                options = ["--headless", "--convert-to", kind, "--outdir", SAVED]
                subprocess.run(["soffice", profile, *options, source], check=True)


if __name__ == "__main__":
    _save_with_xlwt()
    _save_with_libreoffice()
