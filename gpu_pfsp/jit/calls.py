"""Calling one kernel from another by its address, so that it is not compiled a second time."""

from typing import Any

import numba
from numba import types
from numba.extending import intrinsic

from gpu_pfsp.jit.emit import members_of
from gpu_pfsp.jit.numba_private import emit_call, machine_code_address


def address_of(function: Any, *arguments: Any) -> int:
    """The address of a kernel's code for arguments like these. It is compiled if need be."""
    kinds = tuple(map(numba.typeof, arguments))
    function.compile(kinds)
    return machine_code_address(function, kinds)


@intrinsic
def call_kernel(_typing: Any, _address: Any, like: Any, arguments: Any) -> Any:
    """Call the kernel at an address that `address_of` gave for arguments of these types.

    Its result must have the type of `like`. An error that it raises passes through.
    """
    kinds = [types.unliteral(kind) for kind in arguments]

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        values = zip(kinds, members_of(builder, args[2]), strict=True)
        return emit_call(context, builder, args[0], like, values)

    return like(types.int64, like, arguments), build
