import tempfile

import numpy as np
import pytest

from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.search.device.copies import copy_of

LAYOUT = Layout.of(9, 2, 12)


def refuse(**_):
    raise OSError("no space left")


@pytest.mark.parametrize(("memory", "in_memory"), [(10**6, 4), (1400, 2), (0, 0), (0, 4)])
def test_a_copy_has_every_node_wherever_it_lies(monkeypatch, memory, in_memory):
    if (memory, in_memory) == (0, 4):
        monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    blocks = np.random.default_rng(0).integers(0, 4, (4, 10, LAYOUT.size), np.uint8)
    copy = copy_of(LAYOUT, blocks, memory)
    assert sorted(map(bytes, np.concatenate(copy))) == sorted(map(bytes, np.concatenate(blocks)))
    assert sum(block.flags.writeable for block in copy) == in_memory
    assert all((np.diff(LAYOUT.depths(block).astype(int)) >= 0).all() for block in copy)
