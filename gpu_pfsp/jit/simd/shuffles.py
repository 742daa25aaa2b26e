"""Operations that move values between the lanes of vectors.

They stay inside 16-byte halves where they can, because crossing halves is slow on x86.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    VectorType,
    address,
    call_llvm,
    llvm_type,
    shuffle,
)


def _fenced(builder: Any, value: Any) -> Any:
    """Emit the same vector. LLVM cannot merge two fast shuffles across it into one slow one."""
    reals = ir.VectorType(ir.FloatType(), VECTOR_BYTES // 4)
    fenced = call_llvm(builder, "arithmetic.fence", reals, builder.bitcast(value, reals))
    return builder.bitcast(fenced, value.type)


@intrinsic
def running_maximum(_typing: Any, vector: Any) -> Any:
    """In each lane, the largest of that lane and all lower ones."""
    count, half = vector.count, vector.count // 2

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        value, zero = args[0], args[0].type(None)
        shifts = [shift for shift in (1, 2, 4, 8) if shift < half]
        rounds = [[i - by if i % half >= by else count for i in range(count)] for by in shifts]
        for picks in rounds:
            lower = shuffle(builder, value, zero, picks)
            value = call_llvm(builder, "umax", value.type, value, lower)
        tops = _fenced(
            builder, shuffle(builder, value, value, [half - 1] * half + [count - 1] * half)
        )
        lower = shuffle(builder, tops, zero, [count] * half + list(range(half)))
        return call_llvm(builder, "umax", value.type, value, lower)

    return vector(vector), build


@intrinsic
def last_lane(_typing: Any, vector: Any) -> Any:
    """The highest lane, in every lane."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return shuffle(builder, args[0], args[0], [vector.count - 1] * vector.count)

    return vector(vector), build


def transposed_halves(builder: Any, values: list[Any]) -> list[Any]:
    """Emit the transpose of the square in the vectors' low halves, and of that in the high ones."""
    half = len(values)

    def interleaved(start: int) -> list[int]:
        lanes = [part + start + i for part in (0, half) for i in range(half // 2)]
        return [lane + side for lane in lanes for side in (0, 2 * half)]

    for _ in range(half.bit_length() - 1):
        values = [
            shuffle(builder, values[i], values[i + half // 2], interleaved(start))
            for i in range(half // 2)
            for start in (0, half // 2)
        ]
    return values


@intrinsic
def transpose(_typing: Any, source: Any, _stride: Any, _target: Any) -> Any:
    """Read half a vector from as many rows as a vector has lanes; write one vector per column."""
    kind = VectorType(source.dtype)
    count, half = kind.count, kind.count // 2
    index = ir.IntType(64)

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        rows, stride, target = args
        piece = ir.VectorType(llvm_type(kind).element, half)
        pieces = [
            builder.load(address(builder, rows, builder.mul(stride, index(i)), piece), align=1)
            for i in range(count)
        ]
        values = [
            shuffle(builder, pieces[i], pieces[i + half], list(range(count))) for i in range(half)
        ]
        for i, value in enumerate(transposed_halves(builder, values)):
            builder.store(value, address(builder, target, index(i * count), value.type), align=1)

    return types.void(source, types.intp, source), build
