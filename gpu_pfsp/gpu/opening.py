"""Making a GPU ready for a model."""

from gpu_pfsp.gpu.check import check_kernels
from gpu_pfsp.gpu.device import Device, explained
from gpu_pfsp.gpu.look_ups import columns_of
from gpu_pfsp.gpu.stacks import DeviceStacks
from gpu_pfsp.gpu.twins import program_for, reference_for
from gpu_pfsp.nodes.protocol import HostBackend, Steered

_COLUMNS_PART = 3  # of a device's memory


def open_stacks(
    host: HostBackend,
    number: int,
    memory: int,
    batch: int | None = None,
    steered: Steered | None = None,
) -> DeviceStacks:
    """Compile, allocate and check against the CPU, or raise ResourceError.

    The kernels follow `steered`, or else the steering of `host`. No batch and no block of a
    download takes more than `memory`. The caller releases the device.
    """
    steered = steered or host.steered
    with explained(f"GPU {number}"):
        device, reference = Device(number), reference_for(host, steered)
        columns = columns_of(reference)
        if columns and columns.rows.nbytes > device.memory // _COLUMNS_PART:
            steered = Steered(steered.rule, None, cpu_only=True)
            reference, columns = reference_for(host, steered), None
        program, rows = program_for(reference), memory // host.layout.size
        try:
            device.use()
            stacks = DeviceStacks(device, program, host.layout, rows, batch)
            stacks.same_tree = not steered.cpu_only
            if columns:
                stacks.load_columns(columns.rows)
            if columns or hash(program) not in device.checked:
                check_kernels(stacks, reference)
                device.checked.add(hash(program))
        except BaseException:
            device.release()
            raise
    return stacks
