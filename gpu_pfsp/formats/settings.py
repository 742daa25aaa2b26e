"""Options that are said once: in a TOML file, or on a sheet or block titled Settings.

Both hold the reading options, the problem and the time limit. Neither can say where results are
written or which cluster is used, since a file may come from anyone.
"""

import os
import tomllib
from pathlib import Path
from typing import Any

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.blocks.finding import filled
from gpu_pfsp.formats.blocks.grid import name_of
from gpu_pfsp.formats.findings import Findings, within
from gpu_pfsp.formats.request import ADDING, READING, SOLVING, Block, Request, as_list
from gpu_pfsp.formats.text.decoding import decode
from gpu_pfsp.formats.text.source import read_bytes
from gpu_pfsp.formats.values.vocabulary import SETTINGS, SETTINGS_HEADINGS
from gpu_pfsp.formats.values.words import folded, index, words
from gpu_pfsp.model.objective import OBJECTIVES

_KEYS = {key.replace("_", ""): key for key in (*READING, *SOLVING)} | index(SETTINGS)
_HEADINGS = index({"": SETTINGS_HEADINGS})
_KNOWN = "settings hold only " + ", ".join(key.replace("_", "-") for key in (*READING, *SOLVING))

Entry = tuple[str, str, Any]  # its place, the option's key, and its value


def with_settings_file(request: Request, path: Any, findings: Findings) -> Request:
    """The request with the options of a TOML file, where it does not say otherwise."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"--settings must be the name of a file, not {quote(path)}")
    name = quote(Path(path).name)
    with within(f"--settings {name}", always=True), findings.together():
        entries = []
        for option, value in _toml(Path(path)).items():
            if key := _key(option):
                entries.append((quote(option), key, value))
            else:
                findings.refuse(f"{quote(option)} is no setting; {_KNOWN}")
        request = _applied(request, entries, name, findings)
    return request


def _toml(path: Path) -> dict[str, Any]:
    if not os.path.exists(path):
        raise InputError("no such file")
    try:
        return tomllib.loads(decode(read_bytes(path))[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f'not valid TOML, whose lines are like unit = "min": {error}') from None


def with_settings_blocks(request: Request, blocks: list[Block], findings: Findings) -> Request:
    """The request with the options of these blocks, where it does not say otherwise."""
    skipped = set(map(folded, request.skip_row))
    for block in blocks:
        if block.kind == "settings" and folded(block.title) not in skipped:
            request = _applied(request, _entries(block, findings), name_of(block), findings)
    return request


def _key(name: str) -> str | None:
    return _KEYS.get("".join(words(name)))


def _entries(block: Block, findings: Findings) -> list[Entry]:
    """The rows of a name and a value. Under a third heading, the further cells are remarks."""
    entries, has_remarks = [], False
    for number, row in enumerate(row for row in block.rows if len(filled(row)) > 1):
        name, value, *more = filled(row)
        place = f"{name_of(block)}, row {row.number}"
        is_header = number == 0 and {*words(name), *words(value)} & _HEADINGS.keys()
        if (key := _key(name)) is None and is_header:
            has_remarks = bool(more)
        elif key is None:
            findings.warn(f"{place}: left out {quote(name)}; {_KNOWN}")
        elif row.cells[row.cells.index(name) + 1] != value:
            if not has_remarks:
                findings.warn(f"{place}: left out {quote(name)}, as the cell beside it is empty")
        else:
            entries.append((place, key, _value(key, value, [] if has_remarks else more)))
    return entries


def _value(key: str, value: str, more: list[str]) -> Any:
    """A list may go on in the next cells, as it does where its commas part a CSV file."""
    if key in ("machines", "where") and more:
        return f"{value},{as_list(more)}"
    if key == "objective":
        return [value, *(text for text in more if "-".join(words(text)) in OBJECTIVES)]
    if key == "shifts":
        return [value, *(text for text in more if any(map(str.isdigit, text)))]
    return [value, *more] if key in ADDING else value


def _applied(request: Request, entries: list[Entry], source: str, findings: Findings) -> Request:
    settings = Request()
    for place, key, value in entries:
        if settings.has(key) and key not in ADDING:
            findings.warn(f"{place}: left out, as it is set above; delete one of the two")
        elif key in ADDING or not request.has(key):
            with findings.going_on(), within(place, always=True):
                own = getattr(Request().with_options(**{key: value}), key)
                both = getattr(settings, key) + own if key in ADDING else own
                settings = settings._replace(**{key: both})
    keys = dict.fromkeys(key for _, key, _ in entries)
    if used := [key.replace("_", "-") for key in keys if settings.has(key)]:
        findings.say("Settings", f"{', '.join(used)} from {source}")
    if overruled := [key.replace("_", "-") for key in keys if not settings.has(key)]:
        findings.say("Settings overruled", f"{', '.join(overruled)} in {source}")
    return request.over(settings)
