"""Fill in the rows of a workbook's first sheet, which may be a million.

XlsxWriter handles cells one at a time, at several times the cost of this. So it writes the sheet
with two empty sample rows under the headings, one for each look, and they are replaced here.
"""

import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import BinaryIO
from xml.sax.saxutils import escape

from xlsxwriter.utility import xl_col_to_name

from gpu_pfsp.report.workbook.cells import Cells

_PART = "xl/worksheets/sheet1.xml"
_ROWS_AT_ONCE = 4096
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def copy_with_rows(
    draft: BinaryIO, target: BinaryIO, columns: Sequence[Cells], looks: Sequence[int]
) -> None:
    """`looks` says for each row which sample it takes its styles from."""
    with (
        zipfile.ZipFile(draft) as source,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as copy,
    ):
        for name in source.namelist():
            if name != _PART:
                copy.writestr(name, source.read(name))
                continue
            with copy.open(name, "w") as part:
                for text in _sheet(source.read(name).decode(), columns, looks):
                    part.write(text.encode())


def _sheet(sample: str, columns: Sequence[Cells], looks: Sequence[int]) -> Iterator[str]:
    begin, end = sample.index('<row r="2"'), sample.index("</sheetData>")
    yield re.sub(r'(?<=<dimension ref="A1:)([A-Z]+)3', rf"\g<1>{len(looks) + 1}", sample[:begin])
    styles, count = re.findall(r' s="\d+"', sample[begin:end]), len(columns)
    templates = [
        '<row r="{0}">'
        + "".join(
            f'<c r="{xl_col_to_name(i)}{{0}}"{styles[look * count + i]}{{{i + 1}}}'
            for i in range(count)
        )
        + "</row>"
        for look in (0, 1)
    ]
    for first in range(0, len(looks), _ROWS_AT_ONCE):
        block = slice(first, first + _ROWS_AT_ONCE)
        rows = zip(looks[block], *(_ends(each.contents[block]) for each in columns), strict=True)
        yield "".join(
            templates[look].format(number, *cells)
            for number, (look, *cells) in enumerate(rows, first + 2)
        )
    yield sample[end:]


def _ends(contents: Sequence[str | float | None]) -> list[str]:
    """Each cell's XML after its style."""

    def end(content: str | float | None) -> str:
        if not isinstance(content, str):
            return "/>" if content is None else f"><v>{content}</v></c>"
        text = escape(_LIKE_AN_ESCAPE.sub("_x005F_", content))
        return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'

    table = {content: end(content) for content in set(contents)}
    return [table[content] for content in contents]
