"""Small pieces of LLVM's intermediate code, for the functions that `intrinsic` defines."""

from typing import Any

from llvmlite import ir


def members_of(builder: Any, value: Any) -> list[Any]:
    """Emit the members of a tuple."""
    return [builder.extract_value(value, index) for index in range(len(value.type.elements))]


def call_declared(builder: Any, name: str, result: Any, args: Any) -> Any:
    """Emit a call of a function that LLVM knows by this name."""
    signature = ir.FunctionType(result, [arg.type for arg in args])
    function = builder.module.globals.get(name) or ir.Function(builder.module, signature, name)
    return builder.call(function, args)
