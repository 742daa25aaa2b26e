"""The stacks of open nodes on one GPU, and the kernels that work on them."""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.device import Device
from gpu_pfsp.gpu.program import ROUNDS, WARP, Program, family_bytes
from gpu_pfsp.nodes.record import Layout, Records, deepest_last

KERNELS = ("deal", "explore", "rebalance", "gather")
_MOST_RESIDENT_WARPS = 16  # on a multiprocessor. More would hide no more latency, and take memory
_DEALT_TO_EACH = 8  # records for each warp in the default batch
_MEMORY_PART = 3  # of a device's memory, for the stacks with their copies, or for workspaces
# As in kernels/stack.cuh.
_ROUND = np.dtype([("idle", "u4"), ("rich", "u4"), ("slack", "u8")], align=True)
_COUNTERS = np.dtype(
    [
        ("nodes", "u8"),
        ("finds", "u4"),
        ("gathered", "u4"),
        ("spent", "u4"),
        ("rounds", _ROUND, (ROUNDS,)),
    ],
    align=True,
)


class Launch(NamedTuple):
    nodes: int
    finds: Records  # nodes with one free job, whose child is a schedule below the limit
    bound: int  # of the nodes that are still open. It is the limit if there are none
    spent: bool  # most rounds ended because their steps were taken


class Size(NamedTuple):
    warps: int
    capacity: int  # the families in each stack
    batch: int  # the most records in a deal


def plan_size(program: Program, jobs: int, resident: int, rows: int, batch: int | None) -> Size:
    """Stacks of at most `rows` families in all, for no more than `resident` warps.

    A level of a stack holds at most one step's families. Real stacks stay below a quarter of that,
    and a full one only narrows its steps. So stacks shrink before warps are left out.
    """
    block, width = program.mapped.threads // WARP, program.mapped.step_nodes
    least = jobs + width + 1
    if rows < block * least:
        raise ResourceError("the memory cap leaves no room for it; raise memory")
    usual, ample = least + (width - 1) * jobs // 4, least + (width - 1) * jobs
    warps = max(1, min(resident, rows // usual) // block) * block
    dealt = -(-batch // warps) if batch else _DEALT_TO_EACH
    capacity = min(ample + dealt, rows // warps)
    most = warps * min(dealt, capacity - jobs)
    return Size(warps, capacity, min(batch or most, most))


class DeviceStacks:
    """Every method needs the device to be current, and returns when the device is through.

    No more than `rows` records are ever open, so the host knows what a download can take.
    """

    def __init__(
        self, device: Device, program: Program, layout: Layout, rows: int, batch: int | None = None
    ) -> None:
        self.device, self.program, self.layout = device, program, layout
        mapped, each = program.mapped, family_bytes(layout)
        # CuPy keeps the compiled module for the process, and on disk.
        module = device.cupy.RawModule(code=program.source, options=program.options)
        self._kernels = {name: module.get_function(name) for name in KERNELS}
        resident = device.resident_warps(self._kernels["explore"], mapped.threads)
        resident = min(resident, _MOST_RESIDENT_WARPS) * device.multiprocessors
        if not mapped.shared:
            resident = min(resident, device.memory // _MEMORY_PART // mapped.workspace_bytes)
        rows = min(rows, device.memory // _MEMORY_PART // (each + layout.size), 2**31)
        self.size = size = plan_size(program, layout.jobs, resident, rows, batch)
        self._stream = device.new_stream()
        self._stacks = (
            device.allocate(size.warps * size.capacity * each),
            np.uint32(size.capacity),
            device.allocate(size.warps * 4),
        )
        self._lists = device.allocate(size.warps * 8)
        self._counters = device.allocate(_COUNTERS.itemsize)
        self._records = device.allocate(size.warps * size.capacity * layout.size)
        self._workspaces = device.allocate(mapped.workspace_bytes * (mapped.shared or size.warps))
        self._data = device.allocate(len(program.data))
        device.upload(self._data, np.frombuffer(program.data, np.uint8), self._stream)

    @property
    def step_nodes(self) -> int:
        """The most nodes that one step of every warp expands."""
        return self.size.warps * self.program.mapped.step_nodes

    def deal(self, records: Records) -> None:
        """Replace what is on the stacks by at most a batch of nodes."""
        self.device.upload(
            self._records, deepest_last(records, self.layout.headers(records)), self._stream
        )
        self._queue("deal", self._records, np.uint32(len(records)))
        self._stream.synchronize()

    def launch(self, limit: int, steps: int) -> Launch:
        """Let each warp take up to `steps` steps. A find ends the launch early."""
        rounds = min(ROUNDS, steps)
        budget = (np.uint64(limit), np.uint32(steps // rounds))
        buffers = (self._data, self._workspaces, self._records)
        self._clear_counters()
        for number in range(rounds):
            shared = (self._lists, self._counters, np.uint32(number))
            self._queue("explore", *shared, *budget, *buffers)
            self._queue("rebalance", *shared)
        counters = self._read_counters()
        nodes, slack = int(counters["nodes"]), int(counters["rounds"]["slack"][rounds - 1])
        if nodes > steps * self.step_nodes or slack > limit:
            raise ResourceError("the kernels gave an impossible answer")
        spent = 2 * int(counters["spent"]).bit_count() > rounds
        return Launch(nodes, self._read_records(int(counters["finds"])), limit - slack, spent)

    def gather(self, limit: int, warps: range | None = None, take: bool = False) -> Records:
        """The open nodes below `limit` of some stacks, or of all. With `take` they leave."""
        warps = range(self.size.warps) if warps is None else warps
        if not warps:
            return self._read_records(0)
        chosen = map(np.uint32, (warps.start, warps.stop, take))
        self._clear_counters()
        self._queue("gather", self._counters, np.uint64(limit), *chosen, self._records)
        return self._read_records(int(self._read_counters()["gathered"]))

    def _queue(self, kernel: str, *arguments: np.integer) -> None:
        threads = self.program.mapped.threads
        grid = self.size.warps * WARP // threads
        with self._stream:
            self._kernels[kernel]((grid,), (threads,), (*self._stacks, *arguments))

    def _clear_counters(self) -> None:
        self.device.upload(self._counters, np.zeros(1, _COUNTERS), self._stream)

    def _read_counters(self) -> np.void:
        return self.device.download(np.empty(1, _COUNTERS), self._counters, self._stream)[0]

    def _read_records(self, count: int) -> Records:
        if count > self.size.warps * self.size.capacity:
            raise ResourceError("the kernels gave an impossible answer")
        records = np.empty((count, self.layout.size), np.uint8)
        return self.device.download(records, self._records, self._stream) if count else records
