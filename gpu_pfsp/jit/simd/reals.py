"""Vectors of 32-bit floats, with as many lanes as a vector of integers. `+ - * /` work on them."""

import functools
import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from gpu_pfsp.jit.emit import members_of
from gpu_pfsp.jit.simd.vectors import VectorType, address, llvm_type, repeat

Reals: TypeAlias = Any


class RealsType(types.Type):
    def __init__(self, count: int) -> None:
        self.count = count
        self.llvm = ir.VectorType(ir.FloatType(), count)
        super().__init__(f"Reals({count})")


@register_model(RealsType)
class _RealsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: RealsType) -> None:
        super().__init__(manager, kind, kind.llvm)


@intrinsic
def to_reals(_typing: Any, vector: Any) -> Any:
    kind = RealsType(vector.count)
    return kind(vector), lambda _context, builder, _, args: builder.uitofp(args[0], kind.llvm)


@intrinsic
def spread(_typing: Any, like: Any, _value: Any) -> Any:
    """The value in every lane, with as many lanes as the vector `like`."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return repeat(builder, args[1], like.count)

    return RealsType(like.count)(like, types.float32), build


@intrinsic
def load_reals(_typing: Any, like: Any, pointer: Any, _index: Any) -> Any:
    kind = RealsType(like.count)

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(address(builder, args[1], args[2], kind.llvm), align=1)

    return kind(like, pointer, types.intp), build


@intrinsic
def store_reals(_typing: Any, pointer: Any, _index: Any, reals: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[2], address(builder, args[0], args[1], reals.llvm), align=1)

    return types.void(pointer, types.intp, reals), build


@intrinsic
def larger(_typing: Any, left: Any, _right: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *args), *args)

    return left(left, left), build


@intrinsic
def below(_typing: Any, like: Any, left: Any, _right: Any) -> Any:
    """The mask of `left < right`, as a vector of the type of `like`."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.sext(builder.fcmp_ordered("<", args[1], args[2]), args[0].type)

    return VectorType(like.dtype)(like, left, left), build


@intrinsic
def product_less(_typing: Any, left: Any, _right: Any) -> Any:
    """The mask of the lanes where one tuple of integer vectors has the smaller product, in floats.

    No vector in it is wider than they are: a single 512-bit instruction slows all others down.
    """
    kind = left.dtype
    bits, count = max(kind.dtype.bitwidth, 32), min(kind.count, 8)
    words, reals = ir.VectorType(ir.IntType(bits), count), ir.VectorType(ir.FloatType(), count)
    lane = (1 << kind.dtype.bitwidth) - 1

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        def product(vectors: Any, mask: Any) -> Any:
            factors = [builder.bitcast(each, words) for each in members_of(builder, vectors)]
            floats = (builder.uitofp(builder.and_(each, mask), reals) for each in factors)
            return functools.reduce(builder.fmul, floats)

        result = words(None)
        for shift in range(0, bits, kind.dtype.bitwidth):
            mask = words([lane << shift] * count)
            smaller = builder.fcmp_ordered("<", product(args[0], mask), product(args[1], mask))
            result = builder.or_(result, builder.and_(builder.sext(smaller, words), mask))
        return builder.bitcast(result, llvm_type(kind))

    return kind(left, left), build


def _define(symbol: Any, instruction: str) -> None:
    def lanewise(_typing: Any, left: Any, _right: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=("contract",))

        return left(left, left), build

    apply = intrinsic(lanewise)

    def for_types(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation if isinstance(left, RealsType) and left == right else None

    overload(symbol, jit_options={"forceinline": True})(for_types)


for _symbol, _instruction in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _define(_symbol, _instruction)
