"""32-byte vectors of unsigned integers, for compiled code. A *lane* is one element of a vector.

They are LLVM's generic vectors: one register with AVX2, two with SSE or NEON. Operations work lane
by lane, and sums wrap around. Those whose names do not say what they do:

    excess(a, b)       max(0, a - b)
    capped_add(a, b)   a + b, but at most all ones
    less, equal        a *mask*: a vector whose lanes are all ones where it holds, and 0 elsewhere
    both, either       a & b, a | b
    unless(a, b)       a & ~b
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from gpu_pfsp.jit.emit import call_declared

VECTOR_BYTES = 32

Vector: TypeAlias = Any


def aligned(shape: int | tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros that start on a cache line. Pages that are never touched take no memory."""
    size = int(np.prod(shape, dtype=np.int64)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


def tiled(values: np.ndarray, lane: int) -> np.ndarray:
    """Each value repeated in lanes of this many bytes to fill 64 bits, for `tile`."""
    return np.ascontiguousarray(values, np.uint64) * np.uint64((2**64 - 1) // (256**lane - 1))


class VectorType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = VECTOR_BYTES * 8 // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


def llvm_type(kind: VectorType) -> Any:
    return ir.VectorType(ir.IntType(kind.dtype.bitwidth), kind.count)


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, llvm_type(kind))


def shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    """Emit a vector of the lanes `picks`, counted through `first` and then `second`."""
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(picks))(picks))


def call_llvm(builder: Any, name: str, result: Any, *args: Any) -> Any:
    """Emit a call of one of LLVM's own functions, in its version for the first argument."""
    kind = args[0].type
    full_name = f"llvm.{name}.v{kind.count}{kind.element.intrinsic_name}"
    return call_declared(builder, full_name, result, args)


def address(builder: Any, pointer: Any, index: Any, kind: Any) -> Any:
    """Emit the address of `pointer[index]`, as a pointer to `kind`."""
    return builder.bitcast(builder.gep(pointer, [index], inbounds=True), kind.as_pointer())


def repeat(builder: Any, value: Any, count: int) -> Any:
    """Emit a vector with the value in every lane."""
    first = builder.insert_element(ir.VectorType(value.type, count)(None), value, ir.IntType(32)(0))
    return shuffle(builder, first, first, [0] * count)


@intrinsic
def lane_count(_typing: Any, like: Any) -> Any:
    """How many elements of a pointer or array fill one vector."""

    def build(_context: Any, _builder: Any, _signature: Any, _args: Any) -> Any:
        return ir.IntType(64)(VectorType(like.dtype).count)

    return types.int64(like), build


@intrinsic
def load(_typing: Any, pointer: Any, _index: Any) -> Any:
    kind = VectorType(pointer.dtype)

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(address(builder, args[0], args[1], llvm_type(kind)), align=1)

    return kind(pointer, types.intp), build


@intrinsic
def store(_typing: Any, pointer: Any, _index: Any, _vector: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[2], address(builder, args[0], args[1], args[2].type), align=1)

    return types.void(pointer, types.intp, VectorType(pointer.dtype)), build


@intrinsic
def splat(_typing: Any, like: Any, _value: Any) -> Any:
    """The value in every lane, with the lanes of `like`: a pointer, array or vector."""
    kind = VectorType(like.dtype)

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return repeat(builder, args[1], kind.count)

    return kind(like, like.dtype), build


@intrinsic
def tile(_typing: Any, like: Any, _word: Any) -> Any:
    """A 64-bit word repeated across a vector. From memory this costs no arithmetic unit."""
    kind = VectorType(like.dtype)

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.bitcast(repeat(builder, args[1], VECTOR_BYTES // 8), llvm_type(kind))

    return kind(like, types.uint64), build


@intrinsic
def view(_typing: Any, vector: Any, like: Any) -> Any:
    """The same bits, with the lanes of `like`."""
    kind = VectorType(like.dtype)

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], llvm_type(kind))

    return kind(vector, like), build


def _lanewise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def lanewise(_typing: Any, left: Any, _right: Any) -> Any:
        return left(left, left), lambda _context, builder, _signature, args: emit(builder, *args)

    return intrinsic(lanewise)


add = _lanewise(lambda builder, a, b: builder.add(a, b))
subtract = _lanewise(lambda builder, a, b: builder.sub(a, b))
multiply = _lanewise(lambda builder, a, b: builder.mul(a, b))
excess = _lanewise(lambda builder, a, b: call_llvm(builder, "usub.sat", a.type, a, b))
capped_add = _lanewise(lambda builder, a, b: call_llvm(builder, "uadd.sat", a.type, a, b))
maximum = _lanewise(lambda builder, a, b: call_llvm(builder, "umax", a.type, a, b))
minimum = _lanewise(lambda builder, a, b: call_llvm(builder, "umin", a.type, a, b))
both = _lanewise(lambda builder, a, b: builder.and_(a, b))
either = _lanewise(lambda builder, a, b: builder.or_(a, b))
unless = _lanewise(lambda builder, a, b: builder.and_(a, builder.not_(b)))
equal = _lanewise(lambda builder, a, b: builder.sext(builder.icmp_unsigned("==", a, b), a.type))
less = _lanewise(lambda builder, a, b: builder.sext(builder.icmp_unsigned("<", a, b), a.type))


def _flags(builder: Any, mask: Any) -> Any:
    return builder.icmp_signed("<", mask, mask.type(None))


@intrinsic
def select(_typing: Any, mask: Any, chosen: Any, _otherwise: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.select(_flags(builder, args[0]), args[1], args[2])

    return chosen(mask, chosen, chosen), build


@intrinsic
def mask_bits(_typing: Any, mask: Any) -> Any:
    """One bit for each lane of a mask, lane 0 lowest."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        bits = builder.bitcast(_flags(builder, args[0]), ir.IntType(mask.count))
        return builder.zext(bits, ir.IntType(64))

    return types.uint64(mask), build


def _across_lanes(name: str) -> Any:
    def across_lanes(_typing: Any, vector: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return call_llvm(builder, f"vector.reduce.{name}", args[0].type.element, args[0])

        return vector.dtype(vector), build

    return intrinsic(across_lanes)


union_of_lanes = _across_lanes("or")
least_lane = _across_lanes("umin")


def _shift(instruction: str) -> Any:
    def shift(_typing: Any, vector: Any, _bits: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(args[0], repeat(builder, args[1], vector.count))

        return vector(vector, vector.dtype), build

    return intrinsic(shift)


shift_up, shift_down = _shift("shl"), _shift("lshr")
