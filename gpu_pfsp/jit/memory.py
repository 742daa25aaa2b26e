"""What compiled code needs beyond plain loads: locks, prefetches and calls by address."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpu_pfsp.jit.emit import call_declared, members_of
from gpu_pfsp.jit.numba_private import llvm_type_of

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


@intrinsic
def try_lock(_typing: Any, pointer: Any) -> Any:
    """Take the lock in the element pointed to, unless another thread has it. Zero means free."""

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        kind = llvm_type_of(context, pointer.dtype)
        before = builder.atomic_rmw("xchg", args[0], kind(1), "acquire")
        return builder.icmp_unsigned("==", before, kind(0))

    return types.boolean(pointer), build


@intrinsic
def unlock(_typing: Any, pointer: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        kind = llvm_type_of(context, pointer.dtype)
        builder.store_atomic(kind(0), args[0], "release", pointer.dtype.bitwidth // 8)

    return types.void(pointer), build


def _prefetch(builder: Any, address: Any, writing: bool, locality: int) -> None:
    arguments = [address, _INT32(int(writing)), _INT32(locality), _INT32(1)]
    call_declared(builder, "llvm.prefetch.p0", ir.VoidType(), arguments)


@intrinsic
def prefetch(_typing: Any, pointer: Any) -> Any:
    """Start to bring this address into the cache, for writing."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        _prefetch(builder, builder.bitcast(args[0], ir.IntType(8).as_pointer()), True, 3)

    return types.void(pointer), build


@intrinsic
def read_soon(_typing: Any, _address: Any) -> Any:
    """Start to bring an address, given as a number, into the cache, for reading."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        _prefetch(builder, builder.inttoptr(args[0], ir.IntType(8).as_pointer()), False, 2)

    return types.void(types.int64), build


@intrinsic
def call_at(_typing: Any, _address: Any, arguments: Any) -> Any:
    """Call the C function at this address. It takes and returns 64-bit integers."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        signature = ir.FunctionType(_INT64, [_INT64] * len(arguments))
        function = builder.inttoptr(args[0], signature.as_pointer())
        return builder.call(function, members_of(builder, args[1]))

    return types.int64(types.int64, types.UniTuple(types.int64, len(arguments))), build
