"""How the memory cap is divided, and how many threads it holds."""

import math
from typing import NamedTuple

from gpu_pfsp.errors import InputError
from gpu_pfsp.machine import free_address_space, physical_memory, usable_cores
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.parameters import BACKLOG_SHARE, RELAXED_SHARE
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.devices import Devices
from gpu_pfsp.search.run.strategy import Strategy
from gpu_pfsp.search.tree.walker import dive_records
from gpu_pfsp.spaces.protocol import Space

_ADDRESS_SHARE = 1 / 3  # of a limited address space. Threads, libraries and outputs need the rest


class MemoryPlan(NamedTuple):
    threads: int
    stack: int  # bytes, for each thread
    backlog: int
    relaxed: int  # for the search of a relaxed problem, or 0


def plan_memory(
    options: Options,
    backend: HostBackend,
    strategy: Strategy,
    devices: Devices,
    relaxed: Space | None,
) -> MemoryPlan:
    """As many threads as were asked for and as the memory cap holds a dive for.

    The strategy and the devices claim their shares here.
    """
    buffer = backend.most_room * backend.layout.size
    least = (dive_records(backend.layout.jobs) + 1) * backend.layout.size + buffer
    memory = min(options.memory, physical_memory())
    if memory < least:
        raise InputError(
            f"memory is too small for one dive: this instance needs {math.ceil(least / 1024)}K"
        )
    memory = max(least, min(memory, int(free_address_space() * _ADDRESS_SHARE)))
    threads = min(options.threads or usable_cores(), memory // least)
    backlog = int((memory - threads * least) * BACKLOG_SHARE)
    aside = int((memory - threads * least) * RELAXED_SHARE)
    aside *= relaxed is not None and aside > 4 * least
    memory -= backlog + aside
    memory -= strategy.reserve(memory - threads * least, threads)
    memory -= devices.reserve(memory - threads * least)
    return MemoryPlan(threads, memory // threads - buffer, backlog, aside)
