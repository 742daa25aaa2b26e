"""*Saved nodes*: open nodes in the form that leaves the process, in a checkpoint or in a task.

One has a record's header, its bound as an objective, and its order. The rest follows from the
instance, so nothing in it depends on a backend or on the width of a lane.
"""

from typing import TypeAlias

import numpy as np

from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import Records

SavedNodes: TypeAlias = np.ndarray  # one-dimensional, of `saved_type`


def saved_type(jobs: int) -> np.dtype:
    """Checkpoints of format 1 hold nodes of this type, so it must not change."""
    entry = "u1" if jobs <= 256 else "<u2"
    return np.dtype([("header", "<u2", (4,)), ("bound", "<i8"), ("order", entry, (jobs,))])


def to_saved(backend: HostBackend, records: Records) -> SavedNodes:
    layout = backend.layout
    nodes = np.empty(len(records), saved_type(layout.jobs))
    nodes["header"], nodes["order"] = layout.headers(records), layout.orders(records)
    nodes["bound"] = backend.scale.objectives(layout.bounds(records))
    return nodes


def to_records(backend: HostBackend, nodes: SavedNodes) -> Records:
    bounds = backend.scale.costs(nodes["bound"], backend.max_cost + 1)
    return backend.restore(nodes["header"], bounds, nodes["order"])


def joined(blocks: list[SavedNodes], jobs: int) -> SavedNodes:
    return np.concatenate([np.empty(0, saved_type(jobs)), *blocks])
