"""Named integers that compiled code and Python both read and change.

Compiled code cannot assign to a field of a NamedTuple. A *struct* is declared as a class with
annotations, and is a NumPy record at run time, which Numba passes by its address.
"""

import functools
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from gpu_pfsp.jit.numba_private import llvm_type_of

Struct = TypeVar("Struct")


@functools.cache
def _layout(declared: type) -> np.dtype:
    fields = [(name, np.int64) for name in declared.__annotations__]
    assert not any(hasattr(np.record, name) for name, _ in fields), "NumPy would hide a field"
    return np.dtype((np.record, np.dtype(fields, align=True)))


def new(declared: type[Struct], **values: int) -> Struct:
    """A struct with these values. Its other fields are 0."""
    struct = np.zeros(1, _layout(cast(type, declared)))[0]
    for name, value in values.items():
        struct[name] = value
    return cast(Struct, struct)


def copied(struct: Struct) -> Struct:
    return cast(Any, struct).base.copy()[0]


class OwnedStruct:
    """A struct in which arrays, and others like it, stand as their addresses.

    `address` is good while this lives.
    """

    def __init__(self, declared: type, **values: Any) -> None:
        self.values = values
        numbers = {
            name: x.ctypes.data if isinstance(x, np.ndarray) else getattr(x, "address", x)
            for name, x in values.items()
        }
        self.struct: Any = new(declared, **numbers)
        self.address: int = self.struct.base.ctypes.data


def struct_reader(declared: type) -> Any:
    """A compiled function that turns an address into the struct that lies there."""
    kind = numba.from_dtype(_layout(declared))

    def struct_at(_typing: Any, _address: Any) -> Any:
        def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return builder.inttoptr(args[0], llvm_type_of(context, kind))

        return kind(types.int64), build

    return intrinsic(struct_at)
