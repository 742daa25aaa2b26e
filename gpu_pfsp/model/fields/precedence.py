"""Pairs of jobs of which the first must come somewhere before the second."""

import graphlib
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.model.fields.numbers import as_list


def read_pairs(data: Any, jobs: int, first: int = 0) -> list[tuple[int, int]]:
    """The distinct pairs of `data`, whose jobs count from `first`, with jobs from 0."""
    rows = as_list(data)
    if rows is None:
        raise InputError(f"precedence: expected a list of pairs of jobs, found {quote(data)}")
    pairs = []
    for i, row in enumerate(rows):
        pair = as_list(row)
        if pair is None or len(pair) != 2 or not all(_is_job(j, first, jobs) for j in pair):
            raise InputError(
                f"precedence, pair {i + 1}: expected two job numbers "
                f"from {first} to {first + jobs - 1}, found {quote(row)}"
            )
        pairs.append((int(pair[0]) - first, int(pair[1]) - first))
    return sorted(set(pairs))


def _is_job(job: Any, first: int, jobs: int) -> bool:
    whole = isinstance(job, numbers.Integral) and not isinstance(job, bool)
    return whole and first <= int(job) < first + jobs


def read_precedence(data: Any, names: Sequence[str]) -> NDArray[np.int64] | None:
    pairs = read_pairs(data, len(names))
    graph: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for before, after in pairs:
        graph.add(after, before)
    try:
        graph.prepare()
    except graphlib.CycleError as error:
        cycle = [quote(names[job]) for job in error.args[1]]
        shown = cycle if len(cycle) <= 8 else [*cycle[:6], "...", cycle[-1]]
        raise InputError(f"precedence has a cycle: {' before '.join(shown)}") from None
    return np.array(pairs, np.int64) if pairs else None


def broken_pair(pairs: NDArray[np.int64] | None, order: Sequence[int]) -> tuple[int, int] | None:
    """The pair whose second job comes too early in an order or a prefix; the earliest such job."""
    if pairs is None:
        return None
    place = {job: position for position, job in enumerate(order)}
    broken = [
        (before, after)
        for before, after in pairs.tolist()
        if after in place and place.get(before, len(order)) > place[after]
    ]
    return min(broken, key=lambda pair: place[pair[1]], default=None)
