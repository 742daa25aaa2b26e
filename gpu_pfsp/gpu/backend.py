"""The GPU backend: two batches in turn, so that one is copied while the other is bounded."""

from collections.abc import Callable

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.check import check_kernels
from gpu_pfsp.gpu.device import Device, explain, explained
from gpu_pfsp.gpu.models import program_for
from gpu_pfsp.gpu.slot import WARP, Slot, list_bytes
from gpu_pfsp.nodes.protocol import HostBackend, Step
from gpu_pfsp.nodes.record import Records

# A step costs the host a fixed time, in which the CPU backend would do about this much work.
# A batch with less work than that stays on the CPU.
LAUNCH_WORK = 200_000
_BATCH_BYTES = 1 << 22  # takes long enough on the bus to hide that time
_ROOM_PER_PARENT = 2
_MOST_CHILDREN = 1 << 31  # the kernels count in 32 bits


def default_batch(device: Device, record_bytes: int) -> int:
    """A power of two, with at least one parent for each warp that the device holds."""
    least = max(device.resident_threads // WARP, _BATCH_BYTES // record_bytes)
    return 1 << (least - 1).bit_length()


def _raise(error: ResourceError) -> None:
    raise error


class GpuBackend:
    """Runs the CUDA twin of `host`, which must serve no other thread.

    Opening compiles the kernels and checks them against `host`, or raises ResourceError. After a
    later device error the batches in flight return to the stack, `on_failure` is told, and `host`
    takes every step. `most_bytes` caps the records of one batch.
    """

    name = "gpu"
    compiled = None

    def __init__(
        self,
        host: HostBackend,
        number: int = 0,
        batch: int | None = None,
        most_bytes: int = 1 << 30,
        on_failure: Callable[[ResourceError], None] = _raise,
    ) -> None:
        self.host, self.layout, self._on_failure = host, host.layout, on_failure
        self.node_work = self.layout.size
        self.failed = False
        self.nodes = 0  # those that the kernels expanded
        self._flying: list[Slot] = []  # the oldest first
        self._pinned: Records = np.empty((0, 0), np.uint8)  # the start of the stack
        program, jobs = program_for(host), self.layout.jobs
        with explained(f"GPU {number}"):
            self.device = device = Device(number)
            self.batch = min(
                batch or default_batch(device, self.layout.size),
                max(1, min(most_bytes // self.layout.size, _MOST_CHILDREN // jobs)),
                max(1, device.memory // 8 // list_bytes(program, self.layout)),
            )
            self.most_room = max(_ROOM_PER_PARENT * self.batch, jobs)
            # The host leaves few children in a step. If it took all smaller batches, the stack
            # might never grow to a large one.
            self.least_batch = min(LAUNCH_WORK // host.node_work, host.most_room // 4, self.batch)
            try:
                device.use()
                # CuPy keeps the compiled module for the process, and on disk.
                module = device.cupy.RawModule(code=program.source, options=program.options)
                self.slots = [
                    Slot(device, module, program, self.layout, self.batch, self.most_room)
                    for _ in range(2)
                ]
                key = hash((program.key, self.batch))
                if key not in device.checked:
                    check_kernels(self.slots[0], host, self.batch, self.most_room)
                    device.checked.add(key)
            except BaseException:
                device.release()
                raise

    def close(self) -> None:
        self.device.release()

    def expand(self, stack: Records, top: int, count: int, room: int, limit: int) -> Step:
        """When both slots are in flight, the older one's children are the next batch."""
        flying = self._flying
        if self.failed or count < self.least_batch:
            if not flying:
                return self.host.expand(stack, top, count, min(room, self.host.most_room), limit)
            count = 0  # the children in flight will make a larger batch
        base, nodes, leaves, collecting = top, 0, 0, bool(flying)
        try:
            self.device.use()
            if count and len(flying) < len(self.slots):
                slot = next(slot for slot in self.slots if slot not in flying)
                slot.stage(stack[top - count : top], room)
                base = top = top - count
                collecting, count = count == 1 and not flying, 0
                self._submit(slot, limit)
            if collecting:
                slot = flying.pop(0)
                summary = slot.wait()
                self._pin(stack, top + summary.unfinished + summary.children)
                top = slot.unload(summary, stack, top, 0 if summary.leaves else count, room)
                nodes, leaves = summary.nodes, summary.leaves
                self.nodes += nodes
                if len(slot.parents):
                    self._submit(slot, limit)
        except Exception as error:
            top = self._hand_back(stack, top, error)
        held = sum(len(slot.parents) + slot.room for slot in flying)
        return Step(min(base, top), top, nodes, leaves, held)

    def _submit(self, slot: Slot, limit: int) -> None:
        slot.submit(limit)
        self._flying.append(slot)

    def _pin(self, stack: Records, top: int) -> None:
        """Children arrive straight in the stack. Pinned pages are resident, so pin as it grows."""
        if top > len(self._pinned) or stack.ctypes.data != self._pinned.ctypes.data:
            self.device.unpin(self._pinned)
            self._pinned = stack[: 2 * max(top, self.most_room)]
            self.device.pin(self._pinned)

    def _hand_back(self, stack: Records, top: int, error: Exception) -> int:
        self.close()  # first, so that no copy into the stack is still under way
        for slot in self.slots:
            stack[top : top + len(slot.parents)] = slot.parents
            top += len(slot.parents)
            slot.clear()
        self._flying.clear()
        self.failed = True
        self._on_failure(ResourceError(f"GPU {self.device.number} failed: {explain(error)}"))
        return top
