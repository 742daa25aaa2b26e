"""What the twins of both spaces take from a backend's look-up: columns, or Johnson's bound."""

import numpy as np

from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.spaces.bounds.subsets.kinds import BuiltColumns
from gpu_pfsp.spaces.bounds.two_machines.in_nodes import JohnsonInNodes


def columns_of(host: HostBackend) -> BuiltColumns | None:
    source = host.steered.source
    return source if isinstance(source, BuiltColumns) else None


def _johnson_of(host: HostBackend) -> JohnsonInNodes | None:
    source = host.steered.source
    return source if isinstance(source, JohnsonInNodes) and len(source.order) else None


def look_up_macros(host: HostBackend) -> dict[str, int]:
    """Those of kernels/columns.cuh and johnson.cuh."""
    columns, johnson = columns_of(host), _johnson_of(host)
    return {
        "COLUMNS": columns is not None,
        "COLUMN_END": columns.end if columns else 0,
        "PRUNED": columns.pruned if columns else False,
        "ROW_LANES": columns.rows.shape[1] if columns else 1,
        "PAIRS": len(johnson.order) if johnson else 0,
    }


def johnson_data(host: HostBackend) -> np.ndarray:
    """As in kernels/johnson.cuh, or nothing."""
    if (johnson := _johnson_of(host)) is None:
        return np.zeros(0, np.int64)
    line, first, last, order = johnson.line, johnson.first, johnson.last, johnson.order
    reach = line.starts[order, last] - line.starts[order, first]
    steps = np.stack([order, line.times[order, first], line.times[order, last], reach], axis=2)
    pairs = np.hstack([first, last, line.heads[first], line.tails[last]])
    return np.concatenate([steps.transpose(1, 0, 2), pairs], axis=None)
