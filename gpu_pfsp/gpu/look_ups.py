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


def johnson_data(host: HostBackend) -> bytes:
    """As in kernels/johnson.cuh, or nothing."""
    if (johnson := _johnson_of(host)) is None:
        return b""
    line, first, last = johnson.line, johnson.first, johnson.last
    on_last = line.times[johnson.order, last]
    steps = np.stack([johnson.order, johnson.gain, johnson.reach, on_last], axis=2)
    pairs = np.hstack([first, last, line.heads[first], line.tails[last], johnson.bias])
    words = np.concatenate([steps.transpose(1, 0, 2), np.pad(pairs, [(0, 0), (0, 3)])], axis=None)
    return words.astype(f"u{max(4, host.layout.lane)}").tobytes()
