"""The checkpoint file. Every later release must open formats 1 and 2 as they are laid out here.

"gpu-pfsp checkpoint\\n"
format     uint32, little-endian
length     uint64, little-endian
summary    `length` bytes of JSON: the instance, the model, the incumbent and the counters
nodes      the open nodes, as `saved_nodes.saved_type`, up to the checksum
checksum   SHA-256 of all that comes before

Format 2 adds to the model a list of objectives, the first jobs and an old plan. A search that has
none of them is saved in format 1.
"""

import contextlib
import hashlib
import itertools
import json
import os
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from gpu_pfsp.checkpoint.summary import Summary, rule_mark
from gpu_pfsp.errors import InputError
from gpu_pfsp.model.rule import Rule
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import BACK_FLAG
from gpu_pfsp.search.tree.saved_nodes import SavedNodes, saved_type
from gpu_pfsp.spaces.choice import branching_of

FORMAT = 2
_MAGIC = b"gpu-pfsp checkpoint\n"
_PREFACE = struct.Struct(f"<{len(_MAGIC)}sIQ")
_CHECKSUM_BYTES = 32
_BLOCK_BYTES = 1 << 18


def write(stream: BinaryIO, summary: Summary, blocks: Iterable[SavedNodes]) -> None:
    text, checksum = json.dumps(summary.entries(), separators=(",", ":")).encode(), hashlib.sha256()
    preface = _PREFACE.pack(_MAGIC, summary.format, len(text))
    for part in itertools.chain([preface, text], (nodes.tobytes() for nodes in blocks)):
        checksum.update(part)
        stream.write(part)
    stream.write(checksum.digest())


@contextlib.contextmanager
def opened(path: Path, rule: Rule | None) -> Iterator[tuple[Summary, Iterator[SavedNodes]]]:
    """A checkpoint's summary, and its nodes in small blocks. A bad file raises InputError."""
    with contextlib.ExitStack() as stack:
        try:
            if path.exists() and not path.is_file():
                raise InputError(f"cannot read {path}: it is not a regular file")
            stream = stack.enter_context(path.open("rb"))
            text, end = _checked_summary(path, stream)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from error
        try:
            summary, mark = Summary.of(json.loads(text))
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise _damaged(path, f"its summary is malformed ({error})") from error
        summary = _with_rule(path, summary, mark, rule)
        if not summary.holds():
            raise _damaged(path, "its best order does not have the objective that it claims")
        yield summary, _saved_nodes(path, stream, end, summary)


def _damaged(path: Path, how: str) -> InputError:
    return InputError(f"{path} is a damaged checkpoint: {how}")


def _checked_summary(path: Path, stream: BinaryIO) -> tuple[bytes, int]:
    """The summary's text and the end of the nodes. The stream is left at their start."""
    preface, end = stream.read(_PREFACE.size), os.fstat(stream.fileno()).st_size - _CHECKSUM_BYTES
    if not preface.startswith(_MAGIC):
        raise InputError(f"{path} is not a checkpoint: solve --checkpoint writes one")
    if end < _PREFACE.size:
        raise _damaged(path, "it is cut short")
    _, version, length = _PREFACE.unpack(preface)
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, and this release reads up to {FORMAT}: upgrade gpu-pfsp"
        )
    checksum = hashlib.sha256(preface)
    for start in range(_PREFACE.size, end, _BLOCK_BYTES):
        checksum.update(stream.read(min(_BLOCK_BYTES, end - start)))
    if stream.read() != checksum.digest() or length > end - _PREFACE.size:
        raise _damaged(path, "its checksum does not match, so it was cut short or changed")
    stream.seek(_PREFACE.size)
    return stream.read(length), end


def _with_rule(path: Path, summary: Summary, mark: str | None, rule: Rule | None) -> Summary:
    if mark is not None and rule is None:
        raise InputError(
            f"{path} was saved from a search with a rule, which a file cannot hold: "
            "go on in Python, with gpu_pfsp.resume(path, rule=rule)"
        )
    if mark is None and rule is not None:
        raise InputError(f"{path} was saved from a search without a rule")
    summary = summary if rule is None else summary.under(rule)
    if rule_mark(summary.problem) != mark:
        raise InputError(f"{path} was saved from a search with another rule")
    return summary


def _saved_nodes(path: Path, stream: BinaryIO, end: int, summary: Summary) -> Iterator[SavedNodes]:
    kind = saved_type(summary.problem.instance.jobs)
    if (end - stream.tell()) % kind.itemsize:
        raise _damaged(path, "its last node is incomplete")
    step = max(1, _BLOCK_BYTES // kind.itemsize) * kind.itemsize
    options = summary.options.for_stage(summary.stage)
    rule = branching_of(summary.stage.posed, options.bound, options.branching)
    for start in range(stream.tell(), end, step):
        nodes = np.frombuffer(stream.read(min(step, end - start)), kind)
        if not _are_nodes(nodes, rule != Branching.FORWARD):
            raise _damaged(path, "it holds a node that no search could have made")
        yield nodes


def _are_nodes(nodes: SavedNodes, two_ended: bool) -> bool:
    """The kernels check no index, so a checksum alone is not enough."""
    head, tail, first, flagged = nodes["header"].astype(np.int32).T
    orders, stop = nodes["order"].astype(np.int32), flagged & ~BACK_FLAG
    jobs = orders.shape[1]
    position = np.arange(jobs, dtype=np.int32)
    fixed = (position < head[:, None]) | (position[::-1] < tail[:, None])
    placed = np.sort(np.where(fixed, orders, -1 - position), axis=1)
    return bool(
        (head + tail < jobs).all()
        and np.where(flagged, (first < stop) & (stop <= jobs), first == 0).all()
        and (two_ended or not (tail.any() or (flagged != stop).any()))
        and orders.max() < jobs
        and np.diff(placed, axis=1).all()
    )
