// Runs the small operations into which decoder.py splits NVIDIA's instructions, and counts.
//
// Every value is a row of 32 lanes of 64 bits: registers, predicates, constants and temporaries.
// All warps of a launch take turns, as on a card that holds them all. Lanes that part at a branch
// run apart until the code joins them again.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

namespace {

using u32 = uint32_t;
using u64 = uint64_t;
using i64 = int64_t;
constexpr int WARP = 32, TURN = 2000;  // instructions before the next warp's turn
#define EACH_LANE for (int i = 0; i < WARP; ++i)
#define EACH_OF(mask) for (u32 left = mask, i; left && (i = __builtin_ctz(left), 1); left &= left - 1)

// decoder.py reads these names.
enum Code {
    ADD, SUBTRACT, MULTIPLY, AND, OR, XOR, LEFT, RIGHT, SIGNED_RIGHT, SIGNED, LESS, EQUAL, SELECT,
    TABLE, PERMUTE, COUNT_BITS, HIGHEST_BIT, REVERSE_BITS, HALF_MAX, HALF_GREATER,
    TO_FLOAT, RECIPROCAL, TRUNCATE,
    BALLOT, SUM, UNION, LEAST, MOST, SHUFFLE,
    LOAD, STORE, WRITE, WRITE_UNIFORM, ATOMIC_ADD, ATOMIC_OR, ATOMIC_MAX,
    JUMP, JUMP_IF_APART, JUMP_IF_TOGETHER, RETURN, EXIT, EXPECT, LEAVE, REJOIN,
    WARP_BARRIER, BLOCK_BARRIER, UNKNOWN,
};
enum FixedRow { THREAD_ROW, BLOCK_ROW };

struct Operation { int code, target, a, b, c, number; };
struct Instruction { int first, stop, guard, negated; };
struct Buffer { u64 start, end; };
struct alignas(64) Row { u64 at[WARP]; };
struct Counts { u64 instructions, lanes, stopped_at; };

// Lanes that run together. `awaited` are the lanes that must arrive before they go on.
struct Group {
    int next;
    u32 lanes;
    const u32* awaited = nullptr;
};

struct Block {
    std::vector<char> shared;
    int running, arrived = 0, barriers = 0;
};

float as_float(u32 bits) { float value; memcpy(&value, &bits, 4); return value; }
u32 as_bits(float value) { u32 bits; memcpy(&bits, &value, 4); return bits; }

u32 permute(u64 bytes, u32 selector) {
    u32 result = 0;
    for (int place = 0; place < 4; ++place, selector >>= 4) {
        const u32 byte = bytes >> (selector & 7) * 8 & 255;
        result |= (selector & 8 ? (byte >> 7) * 255 : byte) << 8 * place;
    }
    return result;
}

u32 reversed(u32 bits) {
    bits = (bits >> 1 & 0x55555555) | (bits & 0x55555555) << 1;
    bits = (bits >> 2 & 0x33333333) | (bits & 0x33333333) << 2;
    return __builtin_bswap32((bits >> 4 & 0x0f0f0f0f) | (bits & 0x0f0f0f0f) << 4);
}

struct Warp {
    const std::vector<Buffer>* buffers;
    Block* block;
    std::vector<Row> rows;
    std::vector<Group> groups = {{0, ~0u}};  // the last one runs
    u32 alive = ~0u, expected[16] = {};
    int barriers = 0;

    // `number` is the size of the whole access, negative in shared memory.
    char* reach(u64 address, int number) {
        const u64 size = std::abs(number);
        if (address & (size - 1)) throw "misaligned address";
        if (number < 0 && u32(address) + size <= block->shared.size()) return &block->shared[u32(address)];
        if (number > 0)
            for (const Buffer& buffer : *buffers)
                if (buffer.start <= address && address + size <= buffer.end) return (char*)address;
        throw "access outside every buffer";
    }

    // A load or a store moves whole registers, from the row `first` on.
    void move(const Operation& op, int first, u32 on) {
        const int size = std::abs(op.number);
        EACH_OF(on) {
            char* place = reach(rows[op.a].at[i], op.number);
            for (int part = 0; 4 * part < size; ++part) {
                u64& value = rows[first + part].at[i];
                if (op.code == LOAD)
                    value = size == 1 ? *(uint8_t*)place : size == 2 ? *(uint16_t*)place : ((u32*)place)[part];
                else if (size == 1) *place = value;
                else if (size == 2) *(uint16_t*)place = value;
                else ((u32*)place)[part] = value;
            }
        }
    }

    void jump(u32 lanes, int next) {
        Group& group = groups.back();
        if (lanes == group.lanes) group.next = next;
        else if (lanes) group.lanes &= ~lanes, groups.insert(groups.end() - 1, {next, lanes});
    }

    void execute(const Operation& op, u32 on, const u64* __restrict on_lanes) {
        u64* __restrict to = rows[op.target].at;
        const u64 *a = rows[op.a].at, *b = rows[op.b].at, *c = rows[op.c].at;
        u64 joint = op.code == LEAST ? INT64_MAX : op.code == MOST ? INT64_MIN : 0;
        switch (op.code) {
        case ADD: EACH_LANE to[i] = a[i] + b[i]; break;
        case SUBTRACT: EACH_LANE to[i] = a[i] - b[i]; break;
        case MULTIPLY: EACH_LANE to[i] = a[i] * b[i]; break;
        case AND: EACH_LANE to[i] = a[i] & b[i]; break;
        case OR: EACH_LANE to[i] = a[i] | b[i]; break;
        case XOR: EACH_LANE to[i] = a[i] ^ b[i]; break;
        case LEFT: EACH_LANE to[i] = a[i] << (b[i] & 63); break;
        case RIGHT: EACH_LANE to[i] = a[i] >> (b[i] & 63); break;
        case SIGNED_RIGHT: EACH_LANE to[i] = i64(a[i]) >> (b[i] & 63); break;
        case SIGNED: EACH_LANE to[i] = (a[i] ^ 1u << 31) - (1u << 31); break;
        case LESS: EACH_LANE to[i] = i64(a[i]) < i64(b[i]); break;
        case EQUAL: EACH_LANE to[i] = a[i] == b[i]; break;
        case SELECT: EACH_LANE to[i] = (b[i] & -a[i]) | (c[i] & (a[i] - 1)); break;
        case TABLE:
            EACH_LANE to[i] = 0;
            for (int row = 0; row < 8; ++row) {
                const u64 x = row & 4 ? 0 : ~0u, y = row & 2 ? 0 : ~0u, z = row & 1 ? 0 : ~0u;
                if (op.number >> row & 1) EACH_LANE to[i] |= (a[i] ^ x) & (b[i] ^ y) & (c[i] ^ z);
            }
            break;
        case PERMUTE: EACH_LANE to[i] = permute(a[i], b[i]); break;
        case COUNT_BITS: EACH_LANE to[i] = __builtin_popcount(a[i]); break;
        case HIGHEST_BIT: EACH_LANE to[i] = a[i] ? 31 - __builtin_clz(a[i]) : -1; break;
        case REVERSE_BITS: EACH_LANE to[i] = reversed(a[i]); break;
        case HALF_MAX: case HALF_GREATER:
            EACH_LANE {
                to[i] = std::max<u32>(a[i] & 0xffff, b[i] & 0xffff) | std::max<u32>(a[i] & ~0xffff, b[i] & ~0xffff);
                joint |= (to[i] | (to[i] + 0x04000400)) & on_lanes[i];
            }
            if (joint & 0x80008000) throw "a half-precision number is negative or not finite";
            if (op.code == HALF_GREATER)
                EACH_LANE to[i] = ((to[i] ^ b[i]) & 0xffff ? 0xffff : 0) | ((to[i] ^ b[i]) >> 16 ? ~0xffffu : 0);
            break;
        case TO_FLOAT:  // rounds up
            EACH_LANE to[i] = as_bits(float(i64(a[i]))) + (i64(float(i64(a[i]))) < i64(a[i]));
            break;
        case RECIPROCAL: EACH_LANE to[i] = as_bits(1 / as_float(a[i])); break;
        case TRUNCATE: EACH_LANE to[i] = fmin(fmax(as_float(a[i]), 0.0), double(~0u)); break;
        case BALLOT: case SUM: case UNION: case LEAST: case MOST:
            EACH_OF(on) {
                if (op.code == BALLOT || op.code == SUM) joint += a[i] << (op.code == SUM ? 0 : i);
                else if (op.code == UNION) joint |= a[i];
                else if ((i64(a[i]) < i64(joint)) == (op.code == LEAST)) joint = a[i];
            }
            EACH_LANE to[i] = joint;
            break;
        case SHUFFLE:
            EACH_OF(on) {
                if (!(on >> b[i] & 1)) throw "a shuffle reads a lane that takes no part";
                to[i] = a[b[i]];
            }
            break;
        case LOAD: move(op, op.target, on); break;
        case STORE: move(op, op.b, on); break;
        case WRITE: EACH_LANE to[i] = (a[i] & on_lanes[i]) | (to[i] & ~on_lanes[i]); break;
        case WRITE_UNIFORM: EACH_LANE to[i] = u32(a[__builtin_ctz(on)]); break;
        case ATOMIC_ADD: case ATOMIC_OR: case ATOMIC_MAX:
            EACH_OF(on) {
                char* place = reach(a[i], op.number);
                memcpy(&(to[i] = 0), place, std::abs(op.number));
                joint = op.code == ATOMIC_ADD ? to[i] + b[i] : op.code == ATOMIC_OR ? to[i] | b[i] : std::max(to[i], b[i]);
                memcpy(place, &joint, std::abs(op.number));
            }
            break;
        case JUMP: case LEAVE: case EXIT:
            EACH_LANE joint |= a[i] << i;
            on &= joint;
            if (op.code == JUMP) jump(on, op.number);
            else if (op.code == LEAVE) expected[op.number] &= ~on;
            else alive &= ~on, groups.back().lanes &= ~on;
            break;
        case JUMP_IF_APART: if (groups.back().lanes != alive) jump(on, op.number); break;
        case JUMP_IF_TOGETHER: if (groups.back().lanes == alive) jump(on, op.number); break;
        case RETURN: EACH_OF(on) if (groups.back().lanes >> i & 1) jump(1u << i, a[i] / 16); break;
        case EXPECT: expected[op.number] = on; break;
        case REJOIN: groups.back().awaited = &expected[op.number]; break;
        case WARP_BARRIER:
            if (u32(a[__builtin_ctz(on)]) != ~0u) throw "only whole warps can wait for each other";
            groups.back().awaited = &alive;
            break;
        case BLOCK_BARRIER:
            if (on != alive) throw "lanes are apart at a block's barrier";
            ++barriers, ++block->arrived;
            break;
        default: throw "unknown instruction";
        }
    }

    // Joins the groups whose wait is over, and puts last a group that can run.
    void regroup() {
        if (!groups.back().lanes) groups.pop_back();
        for (size_t index = groups.size(); index--;) {
            Group group = groups[index];
            const auto meets = [&](const Group& other) {
                return other.awaited == group.awaited && other.next == group.next;
            };
            if (group.awaited) {
                for (const Group& other : groups) group.lanes |= meets(other) ? other.lanes : 0;
                if (*group.awaited & alive & ~group.lanes) continue;
            }
            const auto joined = [&](const Group& other) { return other.lanes & group.lanes; };
            groups.erase(std::remove_if(groups.begin(), groups.end(), joined), groups.end());
            return groups.push_back({group.next, group.lanes});
        }
        if (alive) throw "lanes wait for each other at different places";
    }

    void take_turn(const Instruction* code, const Operation* operations, Counts& counts) {
        if (block->arrived == block->running) block->arrived = 0, ++block->barriers;
        Row on_lanes = {};
        u32 last_on = 0;
        for (int done = 0; alive && barriers == block->barriers && done < TURN; ++done) {
            const Instruction& instruction = code[counts.stopped_at = groups.back().next++];
            u32 on = groups.back().lanes;
            if (instruction.guard >= 0) {
                u64 holds = 0;
                EACH_LANE holds |= rows[instruction.guard].at[i] << i;
                on &= instruction.negated ? ~holds : holds;
            }
            ++counts.instructions, counts.lanes += __builtin_popcount(on);
            if (!on) continue;
            if (on != last_on) EACH_LANE on_lanes.at[i] = (u64(on) >> i & 1) * ~0u;
            last_on = on;
            for (int index = instruction.first; index < instruction.stop; ++index)
                execute(operations[index], on, on_lanes.at);
            if (groups.back().awaited || !groups.back().lanes) regroup();
            block->running -= !alive;
        }
    }
};

}  // namespace

// Returns what went wrong, or an empty string. `counts` grow, and name the last instruction.
extern "C" const char* launch(const Instruction* code, const Operation* operations, const u64* values,
                              int row_count, int block_count, int threads, int shared_bytes,
                              const Buffer* allowed, int allowed_count, Counts* counts) {
    const std::vector<Buffer> buffers(allowed, allowed + allowed_count);
    std::vector<Block> blocks(block_count, {std::vector<char>(shared_bytes, 0x5a), threads / WARP});
    std::vector<Warp> warps;
    for (int block = 0; block < block_count; ++block)
        for (int first = 0; first < threads; first += WARP) {
            Warp& warp = warps.emplace_back(Warp{&buffers, &blocks[block], std::vector<Row>(row_count)});
            memcpy(warp.rows.data(), values, row_count * sizeof(Row));
            EACH_LANE warp.rows[THREAD_ROW].at[i] = first + i, warp.rows[BLOCK_ROW].at[i] = block;
        }
    try {
        const auto alive = [](const Warp& warp) { return warp.alive; };
        while (std::any_of(warps.begin(), warps.end(), alive))
            for (Warp& warp : warps)
                if (warp.alive) warp.take_turn(code, operations, *counts);
    } catch (const char* fault) {
        return fault;
    }
    return "";
}
