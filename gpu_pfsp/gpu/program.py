"""A model as the GPU sees it: one CUDA source, its compiler options, and its tables."""

import functools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import BACK_FLAG, BOUND_AT, Layout

_INCLUDE = re.compile(r'^#(?:include "(.+)"|pragma once)$', re.MULTILINE)


def kernels_folder() -> Path:
    """Inside the package when it came from a wheel, and beside it in a checkout."""
    package = Path(__file__).parents[2]
    shipped = package / "kernels"
    return shipped if shipped.is_dir() else package.parent / "kernels"


@functools.cache
def whole_source(name: str) -> str:
    """A file with its headers written out, because CuPy's cache sees only the text it is given."""
    seen: set[str] = set()

    def text_of(file: str | None) -> str:
        if file is None or file in seen:
            return ""
        seen.add(file)
        text = (kernels_folder() / file).read_text(encoding="utf-8")
        return _INCLUDE.sub(lambda match: text_of(match[1]), text)

    return text_of(name)


class Program(NamedTuple):
    source: str
    options: tuple[str, ...]
    tables: np.ndarray  # the bytes of `Model::Tables`
    ends: int  # `Model::ENDS`
    branching: Branching

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for equal programs."""
        return self.source, self.options, self.tables.tobytes(), self.branching

    @classmethod
    def of(
        cls,
        source: str,
        layout: Layout,
        macros: Mapping[str, int],
        tables: np.ndarray,
        ends: int = 1,
        branching: Branching = Branching.FORWARD,
    ) -> "Program":
        """`macros` are the model's own. The record's are added here, for kernels/record.cuh."""
        values = {
            "JOBS": layout.jobs,
            "LANE_BYTES": layout.lane,
            "ENTRY_BYTES": layout.entry,
            "BOUND_AT": BOUND_AT,
            "FREE_AT": layout.free_at,
            "STATE_AT": layout.state_at,
            "ORDER_AT": layout.order_at,
            "RECORD_BYTES": layout.size,
            "BACK_FLAG": BACK_FLAG,
            "TABLE_BYTES": tables.nbytes,
            **macros,
        }
        options = ("--std=c++17", *(f"-D{name}={int(value)}" for name, value in values.items()))
        return cls(source, options, np.frombuffer(tables.tobytes(), np.uint8), ends, branching)
