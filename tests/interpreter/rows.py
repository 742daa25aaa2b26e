"""The small operations of core.cpp, written as expressions on rows of 32 lanes."""

import enum
import re
from pathlib import Path

import numpy as np

CORE = Path(__file__).with_name("core.cpp")
Code = enum.IntEnum(
    "Code", re.findall(r"\w+", re.search(r"enum Code {(.*?)}", CORE.read_text(), re.S)[1]), start=0
)
_LANES = np.arange(32, dtype=np.uint64)
_SPECIAL = {"SR_LANEID": _LANES, "SR_LTMASK": (1 << _LANES) - 1}
_RUBBISH = 0xDEADBEEF


def _operator(code):
    return lambda row, other: row.script.compute(code, row, other)


class Row:
    """Values have 64 bits, and wrap around. `<` is signed. A truth is 0 or 1."""

    def __init__(self, script, index):
        self.script, self.index = script, index

    __add__, __sub__, __mul__ = map(_operator, (Code.ADD, Code.SUBTRACT, Code.MULTIPLY))
    __and__, __or__, __xor__ = map(_operator, (Code.AND, Code.OR, Code.XOR))
    __lshift__, __rshift__ = map(_operator, (Code.LEFT, Code.RIGHT))
    __lt__, equals = map(_operator, (Code.LESS, Code.EQUAL))

    def select(self, if_true, if_false):
        return self.script.compute(Code.SELECT, self, if_true, if_false)

    def signed(self):
        """The low 32 bits, which must be all there is, as a signed number."""
        return self.script.compute(Code.SIGNED, self)


class Script:
    """The operations of one kernel. A row is named by a register, a constant or its own value."""

    def __init__(self):
        self.operations = []
        self._names = {"SR_TID.X": 0, "SR_CTAID.X": 1}
        self._temporaries = 0

    def row(self, name):
        return Row(self, self._names.setdefault(name, len(self._names)))

    def begin_instruction(self):
        self._temporaries = 0

    def temporaries(self, count):
        """Rows that follow each other, up to four."""
        group, self._temporaries = self._temporaries, self._temporaries + 1
        return [self.row(("temporary", count, group, part)) for part in range(count)]

    def emit(self, code, target=0, a=0, b=0, c=0, number=0):
        rows = [x if isinstance(x, Row) else self.row(x % 2**64) for x in (target, a, b, c)]
        self.operations.append((code, *(row.index for row in rows), number))

    def compute(self, code, *operands, number=0):
        [target] = self.temporaries(1)
        self.emit(code, target, *operands, number=number)
        return target

    def first_values(self, constants):
        """Every row when a warp starts. `constants` are the bytes of the constant bank."""
        values = np.empty((len(self._names), 32), np.uint64)
        for name, index in self._names.items():
            if isinstance(name, int):
                values[index] = name
            elif name[0] == "constant":
                values[index] = int.from_bytes(constants[name[1] : name[1] + 4], "little")
            else:
                values[index] = _SPECIAL.get(name, 0 if "P" in name else _RUBBISH)
        return values
