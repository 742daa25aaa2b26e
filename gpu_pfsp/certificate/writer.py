"""Certifying a lower bound: by an argument at the root, or else by proving it again."""

import hashlib
import json
import logging
import math
import time
from collections.abc import Callable
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from gpu_pfsp.certificate.checker import MAGIC, root_bound
from gpu_pfsp.certificate.tree import advance, estimated_nodes, walk_for
from gpu_pfsp.nodes.record import lane_bytes
from gpu_pfsp.spaces.bounds.longest_path import PathBounds
from gpu_pfsp.spaces.network.line import Line
from gpu_pfsp.spaces.plain.backend import longest_makespan
from gpu_pfsp.spaces.plain.data import plain_layout

_PIECE_CELLS = 10**8  # between two looks at the signals: nodes times operations
_log = logging.getLogger("gpu_pfsp")


class Certificate(NamedTuple):
    shape: tuple[int, ...]
    bound: int  # in ticks
    nodes: int = 0
    bits: bytes | bytearray = b""
    root: dict[str, Any] | None = None

    def write(self, stream: BinaryIO) -> None:
        header = dict(zip(("jobs", "machines"), self.shape, strict=True))
        more = {"bound": self.bound, "nodes": self.nodes, "root": self.root}
        digest = {"sha256": hashlib.sha256(self.bits).hexdigest()}
        stream.write(MAGIC + json.dumps(header | more | digest).encode() + b"\n")
        stream.write(self.bits)


def certify(
    times: np.ndarray, bound: int, most_nodes: int, stopped: Callable[[], bool], or_lower: bool
) -> Certificate | None:
    """For this true bound, unless that takes too many nodes or is stopped.

    With `or_lower` the answer is then for the highest bound that is within reach.
    """
    at_root = _at_root(times)
    if at_root and at_root.bound >= bound:
        return at_root._replace(bound=bound)
    nodes, by_slack = _cheapest(times, bound)
    if nodes <= most_nodes or not or_lower:
        _say_cost(times, bound, nodes, by_slack)
    if nodes <= most_nodes and (found := _tree(times, bound, by_slack, most_nodes, stopped)):
        return found
    if not or_lower:
        return None
    best = _tree(times, Line.of_times(times).one_machine_bound, False, 1, lambda: False)
    best = max(filter(None, (best, at_root)), key=lambda each: each.bound)
    while bound - best.bound > 1 and not stopped():
        middle = (best.bound + bound) // 2
        nodes, by_slack = _cheapest(times, middle)
        budget = most_nodes // 8  # Several such trees are tried.
        found = _tree(times, middle, by_slack, budget, stopped) if nodes <= budget else None
        best, bound = (found, bound) if found else (best, middle)
    return best


def _at_root(times: np.ndarray) -> Certificate | None:
    """The better of the search's two bounds there, as the checker computes it."""
    jobs, machines = times.shape
    layout = plain_layout(jobs, machines, lane_bytes(longest_makespan(times)))
    bounds = PathBounds(Line.of_times(times), layout, 0, machines, frozenset())
    pairs = zip(bounds.johnson.first[:1].tolist(), bounds.johnson.last[:1].tolist(), strict=True)
    roots: list[dict[str, Any]] = [{"machines": [first + 1, last + 1]} for first, last in pairs]
    if bounds.large_job:
        job, paths = bounds.large_job.root_paths()
        roots.append({"job": job + 1, "paths": [[a + 1, b + 1, weight] for a, b, weight in paths]})
    found = (
        Certificate(times.shape, root_bound(times.tolist(), each), root=each) for each in roots
    )
    return max(found, key=lambda each: each.bound, default=None)


def _cheapest(times: np.ndarray, bound: int) -> tuple[float, bool]:
    """The estimated nodes under the better branching rule, and whether that is the slack rule."""
    return min((estimated_nodes(times, bound, by_slack), by_slack) for by_slack in (False, True))


def _say_cost(times: np.ndarray, bound: int, nodes: float, by_slack: bool) -> None:
    advance(walk_for(times, bound, by_slack), np.zeros(1, np.uint8))  # It may have to compile.
    walk, began = walk_for(times, bound, by_slack), time.perf_counter()
    count = advance(walk, np.zeros(1 + _PIECE_CELLS // 10 // times.size, np.uint8))
    seconds = nodes * (time.perf_counter() - began) / max(count, 1)
    _log.info(
        "A certificate proves it again with the one-machine bound: about %s nodes, %s s and %s kB.",
        *map(_roughly, (nodes, seconds, nodes / 8000)),
    )


def _roughly(number: float) -> str:
    return f"{math.ceil(float(f'{number:.2g}')):,}" if number < 1e12 else f"{number:.0e}"


def _tree(
    times: np.ndarray, bound: int, by_slack: bool, most_nodes: int, stopped: Callable[[], bool]
) -> Certificate | None:
    walk, packed, nodes = walk_for(times, bound, by_slack), bytearray(), 0
    bits = np.zeros(8 + _PIECE_CELLS // max(times.size, 100) // 8 * 8, np.uint8)
    while walk.place[0] >= 0:
        if nodes >= most_nodes or (nodes and stopped()):
            return None
        if (count := advance(walk, bits[: most_nodes - nodes])) < 0:
            raise AssertionError(f"an order has a makespan below the lower bound {bound}")
        packed += np.packbits(bits[:count], bitorder="little").tobytes()
        nodes += count
    return Certificate(times.shape, bound, nodes, packed)
