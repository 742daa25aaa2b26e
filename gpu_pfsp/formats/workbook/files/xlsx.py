"""XLSX files: the list of sheets, and the texts and number formats that the sheets share.

The XML is read directly. python-calamine gives no number formats and drops errors, and openpyxl is
slow, gives a formula or its value but not both, and tells what is hidden only with all in memory.
"""

import posixpath
import zipfile
from typing import IO

from gpu_pfsp.formats.workbook.files.grid import Grid, Tally, put
from gpu_pfsp.formats.workbook.files.markup import Attributes, LocalNames, elements, is_true, parse
from gpu_pfsp.formats.workbook.files.number_format import BUILT_IN
from gpu_pfsp.formats.workbook.files.sheet import Sheet, Visibility
from gpu_pfsp.formats.workbook.files.shown import DAY_ZERO_1900, DAY_ZERO_1904
from gpu_pfsp.formats.workbook.files.xlsx_cells import CellTexts, Formulas, read_cells, unescaped

_VISIBILITIES: dict[str, Visibility] = {"hidden": "hidden", "veryHidden": "very hidden"}
_XLSXWRITER_ENGINE = "124519"


def xlsx_sheets(archive: zipfile.ZipFile, workbook: str) -> list[Sheet]:
    """The worksheets that the part named `workbook` lists."""
    parts = _Parts(archive, workbook)
    about = elements(archive.open(workbook), ("sheet", "workbookPr", "calcPr"))
    settings = {key: v for _, name, own in about if name != "sheet" for key, v in own.items()}
    strings, styles = parts.shared("sharedStrings"), parts.shared("styles")
    texts = CellTexts(
        _shared_strings(strings) if strings else [],
        _format_codes(styles) if styles else [],
        DAY_ZERO_1904 if is_true(settings.get("date1904")) else DAY_ZERO_1900,
    )
    grids, tally, formulas = [], Tally(), Formulas()
    for parent, _, sheet in about:
        if parent == "sheets" and (part := parts.worksheet(sheet.get("id", ""))):
            visibility = _VISIBILITIES.get(sheet.get("state", ""), "visible")
            grids.append(Grid(unescaped(sheet["name"]), visibility, tally))
            read_cells(part, grids[-1], texts, formulas)
    if _awaits_calculation(settings) and not formulas.has_results:
        for grid, row, column, formula in formulas.zeros:
            put(grid.rows[row], column, formula)
    return [grid.sheet() for grid in grids]


def _awaits_calculation(settings: Attributes) -> bool:
    """Whether a program wrote the file that cannot calculate, and may save 0 for every formula."""
    is_manual = settings.get("calcId") == _XLSXWRITER_ENGINE and settings.get("calcOnSave") == "0"
    return is_manual or is_true(settings.get("fullCalcOnLoad"))


class _Parts:
    """The files in the archive to which the workbook refers. Their names may be in any case."""

    def __init__(self, archive: zipfile.ZipFile, workbook: str) -> None:
        self._archive = archive
        self._unread = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._links: dict[str, tuple[str, str]] = {}  # by id: the kind of part, and its name
        links = self._open(f"xl/_rels/{posixpath.basename(workbook)}.rels")
        for _, _, link in elements(links, ("Relationship",)):
            target = posixpath.join("/xl", link["Target"].replace("\\", "/"))
            kind = link.get("Type", "").rpartition("/")[2]
            self._links[link["Id"]] = kind, posixpath.normpath(target).lstrip("/")

    def worksheet(self, link: str) -> IO[bytes] | None:
        """None for a sheet without cells, such as a chart or a module of macros."""
        kind, name = self._links[link] if link else ("", "")
        return self._open(name) if kind == "worksheet" else None

    def shared(self, kind: str) -> IO[bytes] | None:
        names = (name for own, name in self._links.values() if own == kind)
        name = next(names, f"xl/{kind}.xml")
        return self._open(name) if name.lower() in self._unread else None

    def _open(self, name: str) -> IO[bytes]:
        """Each part opens once, so that the limit on the unpacked size bounds the work too."""
        if name.lower() not in self._unread:
            raise ValueError(f"no part {name}")
        return self._archive.open(self._unread.pop(name.lower()))


def _shared_strings(part: IO[bytes]) -> list[str]:
    """The table of texts. Runs in several fonts are joined, and aids to pronunciation left out."""
    strings: list[str] = []
    runs: list[str] = []
    pieces: list[str] = []
    local, is_phonetic = LocalNames(), False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal is_phonetic
        pieces.clear()
        is_phonetic = is_phonetic or local[tag] == "rPh"

    def end(tag: str) -> None:
        nonlocal is_phonetic
        name = local[tag]
        if name == "t" and not is_phonetic:
            runs.extend(pieces)
        elif name == "rPh":
            is_phonetic = False
        elif name == "si":
            strings.append(unescaped("".join(runs)))
            runs.clear()

    parse(part, start, end, pieces.append)
    return strings


def _format_codes(part: IO[bytes]) -> list[str]:
    """The number format of each cell style."""
    found = elements(part, ("numFmt", "xf"))
    own = (attributes for parent, _, attributes in found if parent == "numFmts")
    codes = BUILT_IN | {int(each["numFmtId"]): each.get("formatCode", "") for each in own}
    styles = (attributes for parent, _, attributes in found if parent == "cellXfs")
    return [unescaped(codes.get(int(style.get("numFmtId", 0)), "")) for style in styles]
