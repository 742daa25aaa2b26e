"""Open nodes in the form that leaves the process: in a checkpoint, or in a task.

A row has a record's header, its bound as an objective, and its order. The rest follows from the
instance, so nothing in a row depends on a backend or on the width of a lane.
"""

from typing import TypeAlias

import numpy as np

from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import HEAD, TAIL, Records

Rows: TypeAlias = np.ndarray  # one-dimensional, of `row_type`


def row_type(jobs: int) -> np.dtype:
    """Checkpoints of format 1 hold rows of this type, so it must not change."""
    entry = "u1" if jobs <= 256 else "<u2"
    return np.dtype([("header", "<u2", (4,)), ("bound", "<i8"), ("order", entry, (jobs,))])


def to_rows(model: HostBackend, records: Records) -> Rows:
    layout = model.layout
    rows = np.empty(len(records), row_type(layout.jobs))
    rows["header"], rows["order"] = layout.headers(records), layout.orders(records)
    rows["bound"] = model.scale.objectives(layout.bounds(records))
    return rows


def to_records(model: HostBackend, rows: Rows) -> Records:
    bounds = model.scale.costs(rows["bound"], model.horizon + 1)
    return model.restore(rows["header"], bounds, rows["order"])


def joined(blocks: list[Rows], jobs: int) -> Rows:
    return np.concatenate([np.empty(0, row_type(jobs)), *blocks])


def deepest_last(rows: Rows) -> Rows:
    """A search that takes the deepest nodes first never has many open."""
    depths = rows["header"][:, HEAD] + rows["header"][:, TAIL]
    return rows.take(depths.argsort(kind="stable"))
