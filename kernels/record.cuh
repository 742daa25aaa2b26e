// The node record. The host passes its sizes and offsets, from gpu_pfsp/nodes/record.py.
#pragma once

#ifndef JOBS  // the defaults describe 20 jobs on 20 machines
#define JOBS 20
#define LANE_BYTES 2
#define ENTRY_BYTES 1
#define BOUND_AT 8
#define FREE_AT 10
#define STATE_AT 14
#define ORDER_AT 134
#define RECORD_BYTES 160
#define BACK_FLAG 0x8000
#define TABLE_BYTES 800
#endif

using u8 = unsigned char;  // NVRTC has no <cstdint>
using u16 = unsigned short;
using u32 = unsigned int;
using u64 = unsigned long long;

template <int Bytes> struct Unsigned;
template <> struct Unsigned<1> { using type = u8; };
template <> struct Unsigned<2> { using type = u16; };
template <> struct Unsigned<4> { using type = u32; };
template <> struct Unsigned<8> { using type = u64; };

using Lane = Unsigned<LANE_BYTES>::type;    // a time, as it is stored
using Entry = Unsigned<ENTRY_BYTES>::type;  // a job in the order
// A time in a register, and the unit in which records are copied. Below sm_90, packed 16-bit
// arithmetic takes more instructions than 32-bit arithmetic.
using Value = Unsigned<LANE_BYTES == 8 ? 8 : 4>::type;

constexpr int FRONT = 0, BACK = 1;
constexpr int RECORD_WORDS = RECORD_BYTES / sizeof(Value);
// The words that hold every field but the order.
constexpr int NODE_WORDS = (ORDER_AT + sizeof(Value) - 1) / sizeof(Value);

// A record up to its order, in global or shared memory.
struct Node {
    u16 head, tail;
    u16 first, stop;

    template <class T> __device__ T* field(int offset) {
        return reinterpret_cast<T*>(reinterpret_cast<u8*>(this) + offset);
    }
    template <class T> __device__ const T* field(int offset) const {
        return reinterpret_cast<const T*>(reinterpret_cast<const u8*>(this) + offset);
    }
    __device__ Value bound() const { return *field<Lane>(BOUND_AT); }
    __device__ const Lane* state() const { return field<Lane>(STATE_AT); }
    __device__ Lane* state() { return field<Lane>(STATE_AT); }
    __device__ bool is_free(int job) const { return field<u8>(FREE_AT)[job >> 3] >> (job & 7) & 1; }
    __device__ int depth() const { return head + tail; }
    __device__ bool folded() const { return stop != 0; }
    __device__ int folded_end() const { return stop & BACK_FLAG ? BACK : FRONT; }

    // Turns a copy of the parent into the child, but for its state and its order.
    // Returns the job's position in the order.
    __device__ int place_job(int job, int end, Value child_bound) {
        first = stop = 0;
        *field<Lane>(BOUND_AT) = child_bound;
        field<u8>(FREE_AT)[job >> 3] ^= 1 << (job & 7);
        return end == FRONT ? head++ : JOBS - 1 - tail++;
    }
};
static_assert(sizeof(Node) == BOUND_AT, "the header is four 16-bit fields");
