"""A stream with its own buffers: the place of one batch on its way through the kernels."""

from typing import Any, NamedTuple

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.device import Device, host_bytes
from gpu_pfsp.gpu.program import Program
from gpu_pfsp.nodes.record import Layout, Records, round_up

WARP = 32
# Each kernel, in the order of a step, with the most threads that its launch bounds allow.
BLOCK_THREADS = {"bound_children": 256, "place_families": 1024, "write_children": 64}


class Summary(NamedTuple):
    """As in kernels/batch.cuh."""

    unfinished: int
    children: int
    nodes: int
    leaves: int


_SUMMARY_BYTES = 4 * len(Summary._fields)


def list_bytes(program: Program, layout: Layout) -> int:
    """The device memory in which one parent lists its survivors."""
    return program.ends * layout.jobs * 2 * layout.lane


class Slot:
    """Every method needs the device to be current."""

    def __init__(
        self, device: Device, module: Any, program: Program, layout: Layout, batch: int, room: int
    ) -> None:
        self.device, self.branching = device, np.uint32(program.branching)
        self.stream = device.new_stream()
        self._bound, self._place, self._write = map(module.get_function, BLOCK_THREADS)
        self._tables = device.allocate(round_up(program.tables.nbytes, 8))
        self._parents = device.allocate(batch * layout.size)
        self._lists = device.allocate(batch * list_bytes(program, layout))
        self._families = device.allocate(batch * 4)
        self._onward = device.allocate(batch * 4)
        self._summary = device.allocate(_SUMMARY_BYTES)
        self._children = device.allocate(room * layout.size)
        pinned = host_bytes(2 * batch * layout.size + _SUMMARY_BYTES)
        device.pin(pinned)
        # The host's copy of the parents outlives a device error. The next ones gather beside it.
        buffers = pinned[: 2 * batch * layout.size].reshape(2, batch, layout.size)
        self._staged, self._next = buffers
        self._answer = pinned[buffers.size :][:_SUMMARY_BYTES].view(np.uint32)
        self.parents = self._staged[:0]
        self.room = 0
        device.upload(self._tables, program.tables, self.stream)
        self.stream.synchronize()

    def stage(self, parents: Records, room: int) -> None:
        self.parents, self.room = self._staged[: len(parents)], room
        np.copyto(self.parents, parents)

    def submit(self, limit: int) -> None:
        """Queue the upload of the staged parents, the kernels, and the download of the summary."""
        self.device.upload(self._parents, self.parents, self.stream)
        self.launch(limit)
        self.device.download(self._answer, int(self._summary), self.stream)

    def launch(self, limit: int) -> None:
        """Queue the kernels alone, on the parents that were last uploaded."""
        count, room = np.uint32(len(self.parents)), np.uint32(self.room)
        bounding, placing, writing = BLOCK_THREADS.values()
        batch = (self._tables, self._parents, count)
        found = (self._lists, self._families)
        places = (self._onward, self._summary)
        with self.stream:
            self._bound(
                *self._shape(len(self.parents) * WARP, bounding),
                (*batch, self.branching, np.uint64(limit), *found),
            )
            self._place(
                *self._shape(min(len(self.parents), placing), placing),
                (self._families, count, room, *places),
            )
            self._write(*self._shape(self.room, writing), (*batch, *found, *places, self._children))

    def wait(self) -> Summary:
        self.stream.synchronize()
        summary = Summary(*self._answer.tolist())
        if summary.unfinished >= len(self.parents) or summary.children > self.room:
            raise ResourceError("the kernels gave an impossible answer")
        return summary

    def unload(
        self, summary: Summary, stack: Records, top: int, count: int = 0, room: int = 0
    ) -> int:
        """Push the unfinished parents and the children, and stage the `count` records then on top.

        Children that are staged go straight from the device to their place, so the host copies
        few records itself. Returns the new top. If this raises, nothing has changed below `top`.
        """
        kept = min(summary.children, count)
        left, taken, parents = summary.children - kept, count - kept, self._next[:count]
        above = top + summary.unfinished
        self._download(stack[above : above + left], 0)
        self._download(parents[taken:], left)
        stack[top:above] = self.parents[: summary.unfinished]
        parents[:taken] = stack[above - taken : above]
        self.stream.synchronize()
        self._staged, self._next = self._next, self._staged
        self.parents, self.room = parents, room if count else 0
        return above + left - taken

    def clear(self) -> None:
        self.parents, self.room = self._staged[:0], 0

    def _download(self, target: Records, first: int) -> None:
        if len(target):
            self.device.download(target, int(self._children) + first * target.shape[1], self.stream)

    def _shape(self, threads: int, most: int) -> tuple[tuple[int], tuple[int]]:
        """Grid and block. The kernels loop, so the grid is no larger than the device holds."""
        block = min(round_up(threads, WARP), most)
        return (max(1, -(-min(threads, self.device.resident_threads) // block)),), (block,)
