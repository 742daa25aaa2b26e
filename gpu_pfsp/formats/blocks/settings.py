"""Options that a workbook carries with it: rows of a name and a value."""

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.blocks.finding import filled
from gpu_pfsp.formats.blocks.grid import name_of
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.vocabulary import SETTINGS
from gpu_pfsp.formats.words import index, words

_KEYS = index(SETTINGS)


def with_settings(request: Request, warnings: list[str]) -> Request:
    """The request with the file's settings, where no option says otherwise."""
    for block in request.blocks:
        rows = [row for row in block.rows if block.kind == "settings" and len(filled(row)) > 1]
        for number, row in enumerate(rows):
            name, value, *_ = filled(row)
            if row.cells[row.cells.index(name) + 1] != value:
                continue  # The value is empty, and this is a remark beside it.
            key = _KEYS.get("".join(words(name)))
            place = f"{name_of(block)}, row {row.number}"
            if key is None and (number or any(map(str.isdigit, value))):
                warnings.append(
                    f"{place}: left out {quote(name)}; the settings are "
                    "Start date, Times, Unit, Shifts and Date order"
                )
            elif key and getattr(request, key) is None:
                value = "-".join(words(value)) if key in ("times", "date_order") else value
                try:
                    request = request.with_options(**{key: value})
                except InputError as error:
                    raise InputError(f"{place}: {error}") from None
    return request
