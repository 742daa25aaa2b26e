"""JSON: an instance object, a bare list of lists, a list of instances, or a list of records."""

import json
import re
from functools import partial
from typing import Any

import numpy as np

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.building import adopt
from gpu_pfsp.formats.cells import Row
from gpu_pfsp.formats.draft.draft import LAYOUTS, Choice, Draft, Found
from gpu_pfsp.formats.limits import (
    MOST_CELLS,
    MOST_DEPTH,
    MOST_INSTANCES,
    MOST_ROWS,
    check_count,
)
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.table import read_table
from gpu_pfsp.model.instance import Instance

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
# Looser than JSON, so that a comment or an unquoted key gets the parser's message.
_START = re.compile(
    r"""(?:\s++|(?://|#)[^\n]*+)*+(?:\{\s*+(?:["'}/]|\w++\s*+:|$)|\[\s*+(?:[\[\]{"\d-]|$))"""
)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def json_instances(text: str, request: Request) -> list[Choice]:
    data = _parse(text)
    if not (isinstance(data, list) and data and all(isinstance(item, dict) for item in data)):
        name = data.get("name") if isinstance(data, dict) else None
        return [Choice(_text(name), partial(_instance, data, request))]
    if any(isinstance(item.get("times"), list) for item in data):
        check_count(len(data), MOST_INSTANCES, "instances")
        return [Choice(_text(item.get("name")), partial(_instance, item, request)) for item in data]
    return [Choice(None, partial(_records, data, request))]


def _text(name: Any) -> str | None:
    return name if isinstance(name, str) else None


def _parse(text: str) -> Any:
    check_count(text.count(","), MOST_CELLS, "cells")
    check_count(text.count("[") + text.count("{"), MOST_ROWS, "lists")
    brackets = np.frombuffer(
        _STRING.sub("", text).encode().translate(None, _NOT_BRACKETS), np.uint8
    )
    depths = np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum()
    check_count(int(depths.max(initial=0)), MOST_DEPTH, "levels of nesting")
    try:
        # Decimals stay text: a float would round those with many digits.
        data = json.loads(text, parse_float=str, object_pairs_hook=_unique)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except UnicodeError:
        raise InputError("not valid JSON: a text holds half of a surrogate pair") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None
    return data


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {quote(key)} is given twice")
        found[key] = value
    return found


def _instance(data: Any, request: Request) -> Found:
    fields = data if isinstance(data, dict) else {"times": data}
    if request.jobs_in == "columns" and "times" in fields:
        fields = fields | {"times": _turned(fields["times"])}
    return adopt(Instance.from_dict(fields), LAYOUTS[request.jobs_in or "rows"], request)


def _turned(times: Any) -> list[Any]:
    for number, row in enumerate(times if isinstance(times, list) else [times], 1):
        if not isinstance(row, list) or len(row) != len(times[0]):
            raise InputError(f"times, machine {number}: expected a list with a time for each job")
    return list(zip(*times, strict=True))


def _records(records: list[dict[str, Any]], request: Request) -> Found:
    """A table whose header, row 0 in messages, is the keys."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_count(len(keys) * len(records), MOST_CELLS, "cells")
    rows = [Row(0, keys)]
    for number, record in enumerate(records, 1):
        values = [record.get(key) for key in keys]
        if any(isinstance(value, list | dict) for value in values):
            raise InputError(f'record {number}: expected numbers and names, or the key "times"')
        rows.append(Row(number, ["" if value is None else str(value).strip() for value in values]))
    return read_table(rows, [], Draft(request, ","))
