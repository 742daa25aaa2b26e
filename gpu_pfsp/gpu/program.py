"""A model as the GPU sees it: one CUDA source, its data, and how its nodes map to threads."""

import functools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from gpu_pfsp.nodes.record import BACK_FLAG, Layout, round_up

WARP = 32
ROUNDS = 16  # the most in one launch
_SHARED_BYTES = 48 * 1024 - 16  # what every card gives a block, less a placeholder for the data
_MOST_LANE_JOBS = 64  # a lane keeps sets of jobs in two registers
_MOST_BASIS_REGISTERS = 100
_INCLUDE = re.compile(r'^#(?:include "(.+)"|pragma once)$', re.MULTILINE)


def kernels_folder() -> Path:
    """Inside the package when it came from a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    shipped = package / "kernels"
    return shipped if shipped.is_dir() else package.parent / "kernels"


@functools.cache
def whole_source(name: str) -> str:
    """A file with its headers written out, because CuPy's cache sees only the text it is given.

    A header is written where it first occurs, with no regard to `#if`.
    """
    seen: set[str] = set()

    def text_of(file: str | None) -> str:
        if file is None or file in seen:
            return ""
        seen.add(file)
        text = (kernels_folder() / file).read_text(encoding="utf-8")
        return _INCLUDE.sub(lambda match: text_of(match[1]), text)

    return text_of(name)


class Twin(NamedTuple):
    """The CUDA twin of a CPU backend: a `Space`, as kernels/search.cuh describes it."""

    source: str
    macros: Mapping[str, int]
    data: bytes  # `Space::Data`
    basis_bytes: int  # `Space::Basis` takes no more
    unrolled: bool  # the basis can be in registers, because its indices are known when compiling
    ends: int
    rule: int


def job_words(layout: Layout) -> int:
    return -(-layout.jobs // 32)


def family_bytes(layout: Layout) -> int:
    """As in kernels/stack.cuh."""
    return layout.size + round_up(8 + 4 * job_words(layout), 16)


class Mapped(NamedTuple):
    """How nodes map to threads, and what kernels/workspace.cuh then needs."""

    step_nodes: int  # that a warp expands at once: one in each lane, or one in all
    threads: int  # in a block
    workspace_bytes: int  # for each of those nodes

    @property
    def block_bytes(self) -> int:
        return self.threads // WARP * self.step_nodes * self.workspace_bytes

    @property
    def shared(self) -> bool:
        """Whether the workspaces are in shared memory."""
        return self.block_bytes <= _SHARED_BYTES


def _mapping(twin: Twin, layout: Layout) -> Mapped:
    """A node for each lane while it fits in registers and shared memory, else for each warp."""
    fits = not twin.unrolled or twin.basis_bytes <= 4 * _MOST_BASIS_REGISTERS
    if fits and layout.jobs <= _MOST_LANE_JOBS:
        size = layout.size + (0 if twin.unrolled else round_up(twin.basis_bytes, 8)) + 8
        for threads in (128, 64):
            if (mapped := Mapped(WARP, threads, size)).block_bytes <= _SHARED_BYTES * 3 // 4:
                return mapped
    lists = 8 * job_words(layout) + 2 * layout.jobs
    return Mapped(1, 128, round_up(layout.size + round_up(twin.basis_bytes, 8) + lists, 16))


class Program(NamedTuple):
    """Equal programs do the same."""

    source: str
    options: tuple[str, ...]
    data: bytes
    mapped: Mapped
    ends: int

    @classmethod
    def of(cls, twin: Twin, layout: Layout) -> "Program":
        mapped, size = _mapping(twin, layout), round_up(len(twin.data), 16)
        macros = {
            "JOBS": layout.jobs,
            "LANE_BYTES": layout.lane,
            "STATE_LANES": (layout.order_at - layout.state_at) // layout.lane,
            "RECORD_BYTES": layout.size,
            "BACK_FLAG": BACK_FLAG,
            "FAMILY_BYTES": family_bytes(layout),
            "ROUNDS": ROUNDS,
            "ENDS": twin.ends,
            "BRANCHING": twin.rule,
            "NODE_PER_LANE": mapped.step_nodes == WARP,
            "BASIS_IN_REGISTERS": twin.unrolled,
            "THREADS": mapped.threads,
            "WORKSPACE_BYTES": mapped.workspace_bytes,
            "WORKSPACES_SHARED": mapped.shared,
            "DATA_BYTES": size,
            "DATA_SHARED": size + mapped.shared * mapped.block_bytes <= _SHARED_BYTES,
            **twin.macros,
        }
        options = ("--std=c++17", *(f"-D{name}={int(value)}" for name, value in macros.items()))
        return cls(twin.source, options, twin.data.ljust(size, b"\0"), mapped, twin.ends)
