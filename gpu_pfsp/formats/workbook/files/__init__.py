"""The sheets of an XLSX, XLS or ODS workbook, with each cell as the text that it shows."""

import io
import re
import zipfile

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.limits import MOST_UNPACKED_BYTES, check_count
from gpu_pfsp.formats.workbook.files.ods import ods_sheets
from gpu_pfsp.formats.workbook.files.sheet import Sheet
from gpu_pfsp.formats.workbook.files.xls import xls_sheets
from gpu_pfsp.formats.workbook.files.xlsx import xlsx_sheets

_MOST_PARTS = 5_000


def read_sheets(data: bytes) -> list[Sheet]:
    """All worksheets in the order of the file, hidden ones too.

    A formula stands for its saved value. One that was never calculated is a text that begins
    with "=". An error such as #N/A stays that text: as an empty cell it would be a skip.
    """
    is_archive = data.startswith(b"PK")
    try:
        return _archived_sheets(data) if is_archive else xls_sheets(data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Damage shows in zlib, in a parser, or as a value out of place.
        what = "XLSX or ODS workbook" if is_archive else "XLS workbook, or one with a password"
        fix = "" if is_archive else "; save it as plain XLSX or CSV"
        raise InputError(f"not a readable {what}: {quote(str(error))}{fix}") from None


def _archived_sheets(data: bytes) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        check_count(len(parts), _MOST_PARTS, "packed parts")
        unpacked = sum(part.file_size for part in parts)
        check_count(unpacked, MOST_UNPACKED_BYTES, "bytes when unpacked")
        names = archive.namelist()
        for name in names:
            if re.fullmatch(r"xl/workbook\d*\.xml", name):
                return xlsx_sheets(archive, name)
        if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
            return ods_sheets(archive)
    raise InputError("this archive is no XLSX workbook; unpack it, or save it as XLSX, ODS or CSV")
