"""Calling one kernel from another by its address, so that it is not compiled a second time."""

from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def address_of(function: Any, *arguments: Any) -> int:
    """Of the kernel's machine code for arguments like these. It is compiled if need be."""
    kinds = tuple(map(numba.typeof, arguments))
    function.compile(kinds)
    compiled = function.overloads[kinds]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


@intrinsic
def call_kernel(_typing: Any, _address: Any, like: Any, arguments: Any) -> Any:
    """Call it with the tuple of arguments, whose types `address_of` must have seen.

    Its result must have the type of `like`. An error that it raises passes through.
    """
    kinds = [types.unliteral(kind) for kind in arguments]

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        convention = context.call_conv
        function = builder.inttoptr(args[0], convention.get_function_type(like, kinds).as_pointer())
        values = cgutils.unpack_tuple(builder, args[2])
        status, result = convention.call_function(builder, function, like, kinds, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return like(types.int64, like, arguments), build
