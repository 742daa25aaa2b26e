"""The self-check: a small batch must come back from the kernels exactly as the CPU writes it."""

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.slot import Slot
from gpu_pfsp.nodes.protocol import HostBackend, Step
from gpu_pfsp.nodes.record import Records

_LEVELS = 24
_SIBLINGS = 3


def _on_host(host: HostBackend, parents: Records, room: int, limit: int) -> tuple[Records, Step]:
    stack = np.pad(parents, [(0, room), (0, 0)])
    step = host.expand(stack, len(parents), len(parents), room, limit)
    return stack[: step.top], step


def _sample(host: HostBackend) -> Records:
    """The root, and a few nodes from each level of one dive."""
    layout, levels = host.layout, [host.root()]
    while len(levels) < min(_LEVELS, layout.jobs) and len(levels[-1]):
        children, _ = _on_host(host, levels[-1][:1], layout.jobs, host.horizon + 1)
        levels.append(children[layout.bounds(children).argsort(kind="stable")[:_SIBLINGS]])
    return np.concatenate(levels)


def check_kernels(slot: Slot, host: HostBackend, batch: int, room: int) -> None:
    """Raises unless the slot agrees with the host, with nothing cut and with much cut."""
    parents, room = _sample(host)[-batch:], min(room, host.most_room)
    for limit in (host.horizon + 1, int(host.layout.bounds(parents).max())):
        expected, step = _on_host(host, parents, room, limit)
        slot.stage(parents, room)
        slot.submit(limit)
        summary = slot.wait()
        found = np.zeros((summary.unfinished + summary.children, host.layout.size), np.uint8)
        slot.unload(summary, found, 0)
        counts = (summary.unfinished, summary.nodes, summary.leaves)
        if counts != (step.base, step.nodes, step.leaves) or not np.array_equal(found, expected):
            raise ResourceError("the self-check failed: its results differ from the CPU's")
