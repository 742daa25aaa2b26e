"""The stacks of open nodes on one GPU, and the kernels that work on them."""

import copy
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.device import Device
from gpu_pfsp.gpu.program import ROUNDS, WARP, Program, family_bytes, job_words
from gpu_pfsp.nodes.record import Layout, Records, deepest_last

KERNELS = ("deal", "explore", "rebalance", "gather")
_MOST_RESIDENT_WARPS = 16  # on a multiprocessor. More would hide no more latency, and take memory
_DEALT_TO_EACH = 8  # records for each warp in the default batch
# The parts of a device's memory for two sets of stacks with their records, and for workspaces.
_STACKS_PART, _WORKSPACES_PART = 2, 4
_PIECE_BYTES = 4 << 20  # of a table, in one copy
SELF_CHECK_FAILED = "the self-check failed: its results differ from the CPU's"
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
        raise ResourceError("it has too little memory for this instance")
    usual, ample = least + (width - 1) * jobs // 4, least + (width - 1) * jobs
    warps = max(1, min(resident, rows // usual) // block) * block
    dealt = -(-batch // warps) if batch else _DEALT_TO_EACH
    capacity = min(ample + dealt, rows // warps)
    most = warps * min(dealt, capacity - jobs)
    return Size(warps, capacity, min(batch or most, most))


class DeviceStacks:
    """Every method needs the device to be current, and returns when the device is through.

    The stacks take what the device's warps need. `rows` is the most records that the host holds in
    one array: a batch, or a block of a download.
    """

    same_tree = True  # whether the kernels prune all that the CPU does

    def __init__(
        self, device: Device, program: Program, layout: Layout, rows: int, batch: int | None = None
    ) -> None:
        if rows < WARP:
            raise ResourceError("the memory cap leaves no room for it; raise memory")
        self.device, self.program, self.layout, self._rows = device, program, layout, rows
        mapped, each = program.mapped, family_bytes(layout)
        # CuPy keeps the compiled module for the process, and on disk.
        module = device.cupy.RawModule(code=program.source, options=program.options)
        self._kernels = {name: module.get_function(name) for name in KERNELS}
        resident = device.resident_warps(self._kernels["explore"], mapped.threads)
        resident = min(resident, _MOST_RESIDENT_WARPS) * device.multiprocessors
        if not mapped.shared:
            resident = min(resident, device.memory // _WORKSPACES_PART // mapped.workspace_bytes)
        set_bytes = 4 * job_words(layout)
        room = min(device.memory // _STACKS_PART // (2 * each + layout.size + set_bytes), 2**31)
        size = plan_size(program, layout.jobs, resident, room, batch and min(batch, rows))
        self.size = size = size._replace(batch=min(size.batch, rows))
        self._stream = device.new_stream()
        self._stacks = self._new_stacks()
        self._sets = device.allocate(size.warps * size.capacity * set_bytes)
        self._lists = device.allocate(size.warps * 8)
        self._counters = device.allocate(_COUNTERS.itemsize)
        self._records = device.allocate(size.warps * size.capacity * layout.size)
        self._workspaces = device.allocate(mapped.workspace_bytes * (mapped.shared or size.warps))
        self._data = self._columns = device.allocate(len(program.data))  # until there are columns
        device.upload(self._data, np.frombuffer(program.data, np.uint8), self._stream)

    def _new_stacks(self) -> tuple[np.uint64, np.uint32, np.uint64]:
        warps, capacity, _ = self.size
        families = self.device.allocate(warps * capacity * family_bytes(self.layout))
        return families, np.uint32(capacity), self.device.allocate(warps * 4)

    def second_set(self) -> "DeviceStacks":
        """More stacks for the same kernels. Deal to them first, and use one set at a time."""
        other = copy.copy(self)
        other._stacks = self._new_stacks()
        return other

    def load_columns(self, rows: np.ndarray) -> None:
        """Upload the table that the program reads, and read all of it back to check it."""
        device, table = self.device, rows.reshape(-1).view(np.uint8)
        self._columns = device.allocate(len(table))
        device.upload(self._columns, table, self._stream)
        for start in range(0, len(table), _PIECE_BYTES):
            piece, address = table[start : start + _PIECE_BYTES], self._columns + np.uint64(start)
            if not np.array_equal(
                piece, device.download(np.empty_like(piece), address, self._stream)
            ):
                raise ResourceError(SELF_CHECK_FAILED)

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
        buffers = (self._data, self._columns, self._workspaces, self._records)
        self._clear_counters()
        for number in range(rounds):
            shared = (self._lists, self._counters, np.uint32(number))
            self._queue("explore", *shared, *budget, *buffers)
            self._queue("rebalance", *shared)
        self.device.wait_for(self._stream)
        counters = self._read_counters()
        nodes, slack = int(counters["nodes"]), int(counters["rounds"]["slack"][rounds - 1])
        if nodes > steps * self.step_nodes or slack > limit:
            raise ResourceError("the kernels gave an impossible answer")
        spent = 2 * int(counters["spent"]).bit_count() > rounds
        return Launch(
            nodes, self._read_records(0, self._checked(counters["finds"])), limit - slack, spent
        )

    def download(
        self, limit: int, warps: range | None = None, take: bool = False
    ) -> Iterator[Records]:
        """The open nodes below `limit` of some stacks or all, in blocks. With `take` they leave."""
        count = self._gather(limit, range(self.size.warps) if warps is None else warps, take)
        for start in range(0, count, self._rows):
            yield self._read_records(start, min(self._rows, count - start))

    def families(self, limit: int) -> tuple[Records, np.ndarray]:
        """All open nodes in one array, and [node, job]: whether that child is still open."""
        count = self._gather(limit, range(self.size.warps), False)
        sets = np.zeros((count, 4 * job_words(self.layout)), np.uint8)
        if count:
            self.device.download(sets, self._sets, self._stream)
        jobs = np.unpackbits(sets, axis=1, count=self.layout.jobs, bitorder="little")
        return self._read_records(0, count), jobs.astype(bool)

    def _gather(self, limit: int, warps: range, take: bool) -> int:
        if not warps:
            return 0
        chosen = map(np.uint32, (warps.start, warps.stop, take))
        self._clear_counters()
        self._queue("gather", self._counters, np.uint64(limit), *chosen, self._records, self._sets)
        return self._checked(self._read_counters()["gathered"])

    def _queue(self, kernel: str, *arguments: np.integer) -> None:
        threads = self.program.mapped.threads
        grid = self.size.warps * WARP // threads
        with self._stream:
            self._kernels[kernel]((grid,), (threads,), (*self._stacks, *arguments))

    def _clear_counters(self) -> None:
        self.device.upload(self._counters, np.zeros(1, _COUNTERS), self._stream)

    def _read_counters(self) -> np.void:
        return self.device.download(np.empty(1, _COUNTERS), self._counters, self._stream)[0]

    def _checked(self, count: int) -> int:
        if count > self.size.warps * self.size.capacity:
            raise ResourceError("the kernels gave an impossible answer")
        return int(count)

    def _read_records(self, start: int, count: int) -> Records:
        records = np.empty((count, self.layout.size), np.uint8)
        address = self._records + np.uint64(start * self.layout.size)
        return self.device.download(records, address, self._stream) if count else records
