"""The host's copy of a GPU's open nodes, which may be larger than the host's memory cap."""

import contextlib
import tempfile
from collections.abc import Iterable

import numpy as np

from gpu_pfsp.nodes.record import Layout, Records, deepest_last


def copy_of(layout: Layout, blocks: Iterable[Records], memory: int) -> list[Records]:
    """The blocks, each sorted for a stack. Those beyond `memory` are mapped from a temporary file.

    If the disk refuses a block, it stays in memory after all.
    """
    kept: list[Records] = []
    stops: list[int] = []  # of the blocks in the file
    with contextlib.ExitStack() as resources:
        file, refused = None, False
        for block in blocks:
            block, memory = deepest_last(block, layout.headers(block)), memory - block.nbytes
            if memory < 0 and not refused:
                try:
                    file = file or resources.enter_context(tempfile.TemporaryFile(buffering=0))
                    refused = file.write(block.data) != block.nbytes
                except OSError:
                    refused = True
                if not refused:
                    stops.append(len(block) + sum(stops[-1:]))
                    continue
            kept.append(block)
        if file and stops:
            mapped = np.memmap(file, np.uint8, "r", shape=(stops[-1], layout.size))
            kept += np.split(np.asarray(mapped), stops[:-1])
    return kept
