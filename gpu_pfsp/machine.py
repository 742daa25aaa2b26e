"""How many cores and how much memory this process has to work with."""

import contextlib
import math
import os
import sys
from pathlib import Path

from gpu_pfsp import windows


def usable_cores() -> int:
    """The cores that this process may use, within a container's quota if it has one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with contextlib.suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores or 1, math.ceil(int(quota) / int(period)))
    return cores or 1


def physical_memory() -> int:
    """In bytes. The system refuses a larger array, even one that stays untouched."""
    with contextlib.suppress(AttributeError, OSError, ValueError):
        if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
            return pages * os.sysconf("SC_PAGE_SIZE")
    return windows.total_memory() or sys.maxsize


def free_address_space() -> int:
    """The bytes that `ulimit -v` and `ulimit -d` still allow. Untouched arrays count there too."""
    free = sys.maxsize
    with contextlib.suppress(ImportError, OSError, ValueError):
        import resource

        pages = Path("/proc/self/statm").read_text().split()
        for kind, used in (resource.RLIMIT_AS, pages[0]), (resource.RLIMIT_DATA, pages[5]):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                free = min(free, limit - int(used) * resource.getpagesize())
    return free
