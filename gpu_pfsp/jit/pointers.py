"""Typed pointers and bit counting for compiled code.

Indexing a pointer has no test for negative indices, and one record can be read as several types.
"""

from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpu_pfsp.jit.numba_private import array_data, llvm_type_of

Pointer: TypeAlias = Any

_INT64 = ir.IntType(64)


def _data(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return array_data(context, builder, kind, value)
    return value


@intrinsic
def at(_typing: Any, memory: Any, index: Any) -> Any:
    """A pointer to an element of a contiguous array, counted flat, or past another pointer."""

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.gep(_data(context, builder, memory, args[0]), [args[1]], inbounds=True)

    return types.CPointer(memory.dtype)(memory, types.intp), build


@intrinsic
def recast(_typing: Any, memory: Any, like: Any) -> Any:
    """The same address, as a pointer to the elements of `like`: a pointer, array or NumPy type."""
    result = types.CPointer(like.dtype)

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        address = _data(context, builder, memory, args[0])
        return builder.bitcast(address, llvm_type_of(context, result))

    return result(memory, like), build


@intrinsic
def put(_typing: Any, pointer: Any, value: Any) -> Any:
    """Store a number with its own width, whatever the pointer points to."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[1], builder.bitcast(args[0], args[1].type.as_pointer()))

    return types.void(pointer, value), build


@intrinsic
def opaque(_typing: Any, _number: Any) -> Any:
    """The same number, at no cost. As a counter, it keeps LLVM from unrolling a short loop."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type, [args[0].type])
        return builder.asm(kind, "", "=r,0", args, side_effect=False)

    return types.int64(types.int64), build


@intrinsic
def lowest_bit(_typing: Any, _word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.uint64), build


@intrinsic
def without_lowest_bit(_typing: Any, _word: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.and_(args[0], builder.sub(args[0], args[0].type(1)))

    return types.uint64(types.uint64), build


@intrinsic
def count_bits(_typing: Any, _word: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), build


@intrinsic
def pointer_to(_typing: Any, _address: Any, like: Any) -> Any:
    """An address as a pointer to the elements of `like`: a pointer, array or NumPy type."""
    result = types.CPointer(like.dtype)

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], llvm_type_of(context, result))

    return result(types.int64, like), build


@intrinsic
def location(_typing: Any, pointer: Any) -> Any:
    """A pointer as a number."""
    return types.int64(pointer), lambda _context, builder, _, args: builder.ptrtoint(*args, _INT64)


def _array_reader(element: Any) -> Any:
    def element_at(_typing: Any, _address: Any, _index: Any) -> Any:
        def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            first = builder.inttoptr(args[0], llvm_type_of(context, types.CPointer(element)))
            return builder.gep(first, [args[1]], inbounds=True)

        return types.CPointer(element)(types.int64, types.intp), build

    return intrinsic(element_at)


# As `at`, for an array of 64-bit numbers that is given by its address.
floats_at, integers_at = _array_reader(types.float64), _array_reader(types.int64)
