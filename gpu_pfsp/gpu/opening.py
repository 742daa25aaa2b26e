"""Making a GPU ready for a model."""

from gpu_pfsp.gpu.check import check_kernels
from gpu_pfsp.gpu.device import Device, explained
from gpu_pfsp.gpu.stacks import DeviceStacks
from gpu_pfsp.gpu.twins import program_for, reference_for
from gpu_pfsp.nodes.protocol import HostBackend


def open_stacks(
    host: HostBackend, number: int, memory: int, batch: int | None = None
) -> DeviceStacks:
    """Compile, allocate and check against `host`, or raise ResourceError.

    The open nodes never take more than `memory` as records. The caller releases the device.
    """
    program = program_for(host)
    with explained(f"GPU {number}"):
        device = Device(number)
        try:
            device.use()
            stacks = DeviceStacks(device, program, host.layout, memory // host.layout.size, batch)
            if hash(program) not in device.checked:
                check_kernels(stacks, reference_for(host))
                device.checked.add(hash(program))
        except BaseException:
            device.release()
            raise
    return stacks
