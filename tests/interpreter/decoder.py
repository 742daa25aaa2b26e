"""The meaning of the instructions that NVRTC gives the kernels, for sm_75 to sm_89.

NVIDIA documents only their names. An instruction or a modifier that is not known here stops the
kernel when it is reached, and a wrong meaning shows as a wrong result.
"""

import functools
import re

import numpy as np

from tests.interpreter.rows import Code, Script

WORD = 0xFFFFFFFF
_PREDICATE = re.compile(r"!?U?P[T\d]")
_SIZES = {"U8": 1, "S8": 1, "U16": 2, "S16": 2, "64": 8, "128": 16}
_HINTS = {"E", "U", "SYS", "GPU", "STRONG", "CONSTANT"}
_MEANINGS = {}


def meaning(names, modifiers=""):
    """Names a method as the meaning of these instructions, with any of these modifiers."""

    def register(method):
        for name in names.split():
            _MEANINGS[name] = method, set(modifiers.split())
        return method

    return register


def _following(operand, step=1):
    """The register or the constant that holds the next 32 bits."""
    if match := re.fullmatch(r"(U?R)(\d+)", operand):
        return f"{match[1]}{int(match[2]) + step}"
    if match := re.fullmatch(r"c\[0x0]\[(\w+)]", operand):
        return f"c[0x0][{int(match[1], 16) + 4 * step:#x}]"
    return operand if operand.endswith("RZ") else hex(int(operand, 16) >> 32 * step)


class Instruction:
    """Adds the operations of one instruction to a script. Results are written last."""

    def __init__(self, script, name, modifiers):
        self.script, self.name, self.modifiers = script, name, modifiers
        self.compute, self.writes = script.compute, []

    def has(self, modifier):
        return modifier in self.modifiers

    def value(self, operand):
        if operand[0] == "~":
            return self.value(operand[1:]) ^ WORD
        if re.match(r"-?0x", operand):
            return self.script.row(int(operand, 16) & WORD)
        if operand[0] == "-":
            return self.addend(operand) & WORD
        if match := re.fullmatch(r"c\[0x0]\[(0x\w+)]", operand):
            return self.script.row(("constant", int(match[1], 16)))
        if not re.fullmatch(r"U?R\d+|[US]?RZ|SR_(TID.X|CTAID.X|LANEID|LTMASK)", operand):
            raise NotImplementedError(operand)
        return self.script.row(0 if operand.endswith("RZ") else operand)

    def addend(self, operand):
        """A negated register is its complement plus one, which can carry."""
        negated = operand[0] == "-" and operand[1] != "0"
        return self.script.row(2**32) - self.value(operand[1:]) if negated else self.value(operand)

    def number(self, operand):
        return self.value(operand) if self.has("U32") else self.value(operand).signed()

    def wide(self, operand):
        return self.value(operand) | self.value(_following(operand)) << 32

    def truth(self, operand):
        if operand.endswith("PT"):
            return self.script.row(int(operand[0] != "!"))
        return self.truth(operand[1:]) ^ 1 if operand[0] == "!" else self.script.row(operand)

    def write(self, operand, *rows):
        for step, row in enumerate(rows if operand[-1] not in "ZT" else ()):
            target = self.script.row(_following(operand, step) if step else operand)
            if target.index != row.index:
                code = Code.WRITE_UNIFORM if operand[0] == "U" else Code.WRITE
                self.writes.append((code, target, row))

    def outputs(self, operands):
        """The leading predicates, and the other operands."""
        count = next(i for i, operand in enumerate(operands) if not _PREDICATE.fullmatch(operand))
        return operands[:count], operands[count:]

    def place(self, operand):
        """An address, and the size of the access as core.cpp takes it."""
        shared, terms = self.name.endswith("S"), []
        for term in operand[1:-1].split("+"):
            name, _, kind = term.partition(".")
            if "0x" in name:
                terms.append(self.script.row(int(name, 16) % 2**64))
            elif kind.startswith("X"):
                terms.append(self.value(name) * int(kind[1:]))
            else:
                terms.append(self.value(name) if shared or kind == "U32" else self.wide(name))
        size = next((size for name, size in _SIZES.items() if self.has(name)), 4)
        return sum(terms[1:], terms[0]), -size if shared else size

    @meaning("NOP YIELD")
    def nothing(self):
        pass

    @meaning("BMOV", "32 CLEAR")
    def clear_barrier(self, target, _):
        if target != "RZ":
            raise NotImplementedError

    @meaning("MOV UMOV S2R S2UR R2UR ULDC", "64")
    def move(self, target, source):
        parts = [source, _following(source)] if self.has("64") else [source]
        self.write(target, *map(self.value, parts))

    @meaning("CS2R")
    def clear_pair(self, target, source):
        self.write(target, self.value(source), self.value(source))

    @meaning("IADD3 UIADD3", "X")
    def add(self, target, *operands):
        carries, operands = self.outputs(operands)
        terms = [self.addend(x) for x in operands[:3] if x not in ("RZ", "URZ")]
        terms += [self.truth(x) for x in operands[3:]]
        total = sum(terms[1:], terms[0]) if terms else self.script.row(0)
        self.write(target, total)
        for order, carry in enumerate(carries):
            self.write(carry, self.script.row(order) < total >> 32)

    @meaning("IMAD UIMAD", "MOV IADD SHL U32 WIDE HI X")
    def multiply_add(self, target, *operands):
        carries, (a, b, c, *carry) = self.outputs(operands)
        if self.has("WIDE") or self.has("HI"):
            addend = self.script.row(0) - self.wide(c[1:]) if c[0] == "-" else self.wide(c)
            product = self.number(a) * self.number(b)
            total = product + addend + (self.truth(*carry) if carry else 0)
            self.write(target, *([total] if self.has("WIDE") else []), total >> 32)
            for carried in carries:
                self.write(carried, total ^ 2**63 < product ^ 2**63)
            return
        total = self.value(c)
        if a != "RZ":
            total += self.value(a) if b == "0x1" else self.value(a) * self.value(b)
        self.write(target, total + self.truth(*carry) if carry else total)

    @meaning("LEA ULEA", "HI X SX32")
    def shift_add(self, target, *operands):
        carries, (a, b, *rest) = self.outputs(operands)
        if self.has("SX32"):
            shifted = self.value(a).signed() << self.value(rest.pop(0)) >> 32
        elif self.has("HI"):
            whole = self.value(a) | self.value(rest.pop(0)) << 32
            shifted = whole << self.value(rest.pop(0)) >> 32
        else:
            shifted = self.value(a) << self.value(rest.pop(0)) & WORD
        total = shifted + self.addend(b) + (self.truth(*rest) if rest else 0)
        self.write(target, total)
        for carry in carries:
            self.write(carry, total >> 32)

    @meaning("LOP3 ULOP3", "LUT")
    def logic(self, *operands):
        tests, (target, *inputs, table, extra) = self.outputs(operands)
        result = self.compute(Code.TABLE, *map(self.value, inputs), number=int(table, 16))
        self.write(target, result)
        for test in tests:
            self.write(test, result.equals(0) ^ 1 | self.truth(extra))

    @meaning("PLOP3 UPLOP3", "LUT")
    def predicate_logic(self, first, second, a, b, c, *tables):
        inputs = [self.truth(x) for x in (a, b, c)]
        for target, table in zip((first, second), tables, strict=True):
            self.write(target, self.compute(Code.TABLE, *inputs, number=int(table, 16)) & 1)

    @meaning("SHF USHF", "L R W HI U32 S32 U64 S64")
    def funnel_shift(self, target, low, count, high):
        whole, count = self.value(low) | self.value(high) << 32, self.value(count)
        bits = 64 if self.has("U64") or self.has("S64") else 32
        most = min(bits, 63)
        count = count & bits - 1 if self.has("W") else (count < most).select(count, most)
        right = Code.SIGNED_RIGHT if self.has("S32") or self.has("S64") else Code.RIGHT
        shifted = self.compute(Code.LEFT if self.has("L") else right, whole, count)
        self.write(target, shifted >> 32 if self.has("HI") else shifted)

    @meaning("SEL USEL")
    def select(self, target, a, b, test):
        self.write(target, self.truth(test).select(self.value(a), self.value(b)))

    @meaning("IMNMX", "U32")
    def extreme(self, target, a, b, least):
        a, b = self.number(a), self.number(b)
        first = {"PT": lambda: a < b, "!PT": lambda: b < a}.get(least)
        self.write(target, (first() if first else (b < a) ^ self.truth(least)).select(a, b))

    @meaning("HMNMX2")
    def larger_halves(self, target, a, b, least):
        if least != "!PT":
            raise NotImplementedError
        self.write(target, self.compute(Code.HALF_MAX, self.value(a), self.value(b)))

    @meaning("HSET2", "GT AND")
    def greater_halves(self, target, a, b, other):
        mask = self.compute(Code.HALF_GREATER, self.value(a), self.value(b))
        self.write(target, mask * self.truth(other))

    @meaning("ISETP UISETP", "LT LE GT GE EQ NE U32 AND OR XOR EX")
    def compare(self, target, opposite, a, b, other, low_words=None):
        a, b, kind = self.number(a), self.number(b), self.modifiers[0]
        holds = a < b if kind in ("LT", "GE") else b < a if kind in ("GT", "LE") else a.equals(b)
        holds = holds ^ 1 if kind in ("GE", "LE", "NE") else holds
        if low_words:
            holds = a.equals(b).select(self.truth(low_words), holds)
        join = next(Code[name] for name in ("AND", "OR", "XOR") if self.has(name))
        self.write(target, self.compute(join, holds, self.truth(other)))
        if not opposite.endswith("PT"):
            self.write(opposite, self.compute(join, holds ^ 1, self.truth(other)))

    @meaning("PRMT UPRMT")
    def permute(self, target, low, selector, high):
        whole = self.value(low) | self.value(high) << 32
        self.write(target, self.compute(Code.PERMUTE, whole, self.value(selector)))

    @meaning("POPC UPOPC BREV UBREV")
    def bits(self, target, source):
        code = Code.COUNT_BITS if self.name.endswith("POPC") else Code.REVERSE_BITS
        self.write(target, self.compute(code, self.value(source)))

    @meaning("FLO UFLO", "U32 SH")
    def highest_bit(self, target, source):
        bit = self.compute(Code.HIGHEST_BIT, self.value(source))
        self.write(target, (bit < 0).select(bit, bit ^ 31) if self.has("SH") else bit)

    @meaning("P2R")
    def pack_predicates(self, target, _, base, mask):
        bits = [self.truth(f"P{bit}") << bit for bit in range(7) if int(mask, 16) >> bit & 1]
        self.write(target, sum(bits, self.value(base) & ~int(mask, 16)))

    @meaning("R2P")
    def unpack_predicates(self, _, source, mask):
        source, _, byte = source.partition(".B")
        for bit in range(7):
            if int(mask, 16) >> bit & 1:
                self.write(f"P{bit}", self.value(source) >> bit + 8 * int(byte or 0) & 1)

    @meaning("I2F F2I MUFU", "U32 RP RCP FTZ TRUNC NTZ")
    def division_step(self, target, source):
        code = {"I2F": Code.TO_FLOAT, "F2I": Code.TRUNCATE, "MUFU": Code.RECIPROCAL}[self.name]
        self.write(target, self.compute(code, self.value(source)))

    @meaning("VOTE VOTEU", "ANY ALL")
    def vote(self, *operands):
        *targets, test, vote = operands
        votes = self.compute(Code.BALLOT, self.truth(vote))
        for target in targets:
            self.write(target, votes)
        everyone = self.compute(Code.BALLOT, 1)
        self.write(test, votes.equals(0) ^ 1 if self.has("ANY") else votes.equals(everyone))

    @meaning("REDUX", "SUM OR MIN MAX S32")
    def reduce(self, target, source):
        codes = {"SUM": Code.SUM, "OR": Code.UNION, "MIN": Code.LEAST, "MAX": Code.MOST}
        code = next((code for name, code in codes.items() if self.has(name)), Code.UNKNOWN)
        value = self.value(source)
        self.write(target, self.compute(code, value.signed() if self.has("S32") else value))

    @meaning("SHFL", "IDX UP BFLY")
    def shuffle(self, inside, target, source, distance, _):
        own, distance = self.value("SR_LANEID"), self.value(distance) & 31
        lane = distance if self.has("IDX") else own - distance if self.has("UP") else own ^ distance
        outside = lane < 0
        self.write(
            target, self.compute(Code.SHUFFLE, self.value(source), outside.select(own, lane))
        )
        self.write(inside, outside ^ 1)

    @meaning("LDG LDS", " ".join([*_SIZES, *_HINTS]))
    def load(self, target, address):
        address, size = self.place(address)
        parts = self.script.temporaries(max(1, abs(size) // 4))
        self.script.emit(Code.LOAD, parts[0], address, number=size)
        if self.has("S8") or self.has("S16"):
            sign = 1 << 8 * abs(size) - 1
            parts = [(parts[0] ^ sign) - sign]
        self.write(target, *parts)

    @meaning("STG STS", " ".join([*_SIZES, *_HINTS]))
    def store(self, address, source):
        address, size = self.place(address)
        parts = self.script.temporaries(max(1, abs(size) // 4))
        for step, part in enumerate(parts):
            self.script.emit(Code.OR, part, self.value(_following(source, step)), 0)
        self.script.emit(Code.STORE, 0, address, parts[0], number=size)

    @meaning("ATOMG ATOMS RED", " ".join(["ADD OR MAX 64", *_HINTS]))
    def atomic(self, *operands):
        *targets, address, source = operands
        address, size = self.place(address)
        code = next(Code[f"ATOMIC_{name}"] for name in ("ADD", "OR", "MAX") if self.has(name))
        value = self.wide(source) if self.has("64") else self.value(source)
        old = self.compute(code, address, value, number=size)
        if targets:
            self.write(targets[-1], *([old, old >> 32] if self.has("64") else [old]))

    @meaning("BRA CALL", "U DIV CONV REL NOINC")
    def branch(self, *operands):
        *tests, address = operands
        if self.has("DIV") or self.has("CONV"):
            code, test = Code.JUMP_IF_APART if self.has("DIV") else Code.JUMP_IF_TOGETHER, 0
        else:
            code, test = Code.JUMP, self.truth(*tests or ["PT"])
        self.script.emit(code, 0, test, number=int(address, 16) // 16)

    @meaning("RET", "REL NODEC")
    def go_back(self, address, _):
        self.script.emit(Code.RETURN, 0, self.value(address))

    @meaning("EXIT")
    def end(self, test="PT"):
        self.script.emit(Code.EXIT, 0, self.truth(test))

    @meaning("BSSY BSYNC BREAK")
    def convergence(self, *operands):
        tests, (barrier, *_) = self.outputs(operands)
        code = {"BSSY": Code.EXPECT, "BSYNC": Code.REJOIN, "BREAK": Code.LEAVE}[self.name]
        self.script.emit(code, 0, self.truth(*tests or ["PT"]), number=int(barrier[1:]))

    @meaning("WARPSYNC", "EXCLUSIVE")
    def warp_barrier(self, lanes):
        self.script.emit(Code.WARP_BARRIER, 0, self.value(lanes))

    @meaning("BAR", "SYNC DEFER_BLOCKING")
    def block_barrier(self, _):
        self.script.emit(Code.BLOCK_BARRIER)


def _add_instruction(script, opcode, operands):
    name, *modifiers = opcode.split(".")
    method, known = _MEANINGS.get(name, (None, set()))
    instruction = Instruction(script, name, modifiers)
    try:
        if not method or not known.issuperset(modifiers):
            raise NotImplementedError
        method(instruction, *operands)
    except NotImplementedError:
        script.emit(Code.UNKNOWN)
    for write in instruction.writes:
        script.emit(*write)


def decode(lines):
    """A kernel's script, with its instructions and operations as core.cpp takes them."""
    script, code = Script(), []
    for line in lines:
        words = line.replace(".reuse", "").replace(",", " ").split()
        guard = words.pop(0)[1:] if words[0][0] == "@" else "PT"
        first = len(script.operations)
        script.begin_instruction()
        _add_instruction(script, words[0], words[1:])
        name = guard.lstrip("!")
        row = -1 if guard == "PT" else script.row(1 if name.endswith("PT") else name).index
        code.append((first, len(script.operations), row, guard != name))
    return script, *map(functools.partial(np.array, dtype=np.int32), (code, script.operations))
