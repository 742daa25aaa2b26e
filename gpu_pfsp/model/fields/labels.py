"""Matching the rows of pandas objects to the jobs by their labels."""

from typing import Any

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.fields.numbers import AXES, as_list


def aligned(given: dict[str, Any], job_names: Any) -> dict[str, Any]:
    """The fields, with each Series or frame in the order of the jobs.

    The jobs are labelled by the times' index, else by their names, else by the first such field.
    An index that shares no label with these, or that only counts, is matched by position.
    """
    labelled = [
        key for key, data in given.items() if _index(data) and AXES.get(key, "-")[0] == "job"
    ]
    names = as_list(job_names) if labelled else None
    fields = dict(given)
    for key in labelled:
        own = _index(given[key])
        counts = own == list(map(str, range(len(own))))
        orders = [_index(given["times"]), _index(job_names)]
        orders += [] if counts or names is None else [list(map(str, names))]
        orders += (
            [] if counts or given[key].index.dtype.kind in "iu" else [_index(given[labelled[0]])]
        )
        places = {label: i for i, label in enumerate(own)}
        for order in filter(None, orders):
            shared = places.keys() & order
            if order == own or len(places) < len(own):
                break
            if len(shared) == len(order):
                fields[key] = given[key].iloc[[places[label] for label in order]]
                break
            if shared and given[key].index.dtype.kind not in "iu":
                missing = next((label for label in order if label not in places), order[0])
                raise InputError(f"{key}: no entry is labelled {quote(missing)}")
    return fields


def _index(data: Any) -> list[str]:
    return list(map(str, data.index)) if hasattr(data, "iloc") else []
