"""Moving rows that lie anywhere in memory into the lanes of vectors, one row to each lane."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpu_pfsp.jit.simd.shuffles import transposed_halves
from gpu_pfsp.jit.simd.vectors import VectorType, address, llvm_type, shuffle

PIECE_BYTES = 16  # of each row, in one move
_INT64 = ir.IntType(64)


def _pieces(builder: Any, kind: VectorType, rows: Any, offset: Any) -> list[Any]:
    piece = ir.VectorType(llvm_type(kind).element, kind.count // 2).as_pointer()
    starts = [builder.load(builder.gep(rows, [_INT64(row)])) for row in range(kind.count)]
    return [builder.inttoptr(builder.add(start, offset), piece) for start in starts]


@intrinsic
def gather_piece(_typing: Any, rows: Any, _offset: Any, columns: Any) -> Any:
    """Read a piece from as many rows as a vector has lanes, and write a vector for each column."""
    kind = VectorType(columns.dtype)
    count, half = kind.count, kind.count // 2

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        pieces = [builder.load(each, align=1) for each in _pieces(builder, kind, *args[:2])]
        values = [
            shuffle(builder, pieces[i], pieces[i + half], list(range(count))) for i in range(half)
        ]
        for i, value in enumerate(transposed_halves(builder, values)):
            builder.store(value, address(builder, args[2], _INT64(i * count), value.type), align=1)

    return types.void(rows, types.int64, columns), build


@intrinsic
def scatter_piece(_typing: Any, rows: Any, _offset: Any, columns: Any) -> Any:
    """The reverse of `gather_piece`."""
    kind = VectorType(columns.dtype)
    count, half = kind.count, kind.count // 2

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        places = [
            address(builder, args[2], _INT64(i * count), llvm_type(kind)) for i in range(half)
        ]
        values = transposed_halves(builder, [builder.load(place, align=1) for place in places])
        for row, target in enumerate(_pieces(builder, kind, *args[:2])):
            value, start = values[row % half], row // half * half
            piece = shuffle(builder, value, value, list(range(start, start + half)))
            builder.store(piece, target, align=1)

    return types.void(rows, types.int64, columns), build
