// The node record of gpu_pfsp/nodes/record.py. Names in capitals that no file here defines are
// macros, which gpu_pfsp/gpu/program.py passes to the compiler.
#pragma once

using u8 = unsigned char;  // NVRTC has no <cstdint>
using u16 = unsigned short;
using u32 = unsigned int;
using u64 = unsigned long long;

template <int Bytes> struct Unsigned;
template <> struct Unsigned<1> { using type = u8; };
template <> struct Unsigned<2> { using type = u16; };
template <> struct Unsigned<4> { using type = u32; };
template <> struct Unsigned<8> { using type = u64; };

using Lane = Unsigned<LANE_BYTES>::type;                // a time, as it is stored
using Value = Unsigned<LANE_BYTES == 8 ? 8 : 4>::type;  // a time in a register
using Entry = Unsigned<(JOBS > 256 ? 2 : 1)>::type;     // a job in the order

constexpr int FRONT = 0, BACK = 1;
constexpr int LANE_BITS = 8 * LANE_BYTES, FREE_LANES = (JOBS + LANE_BITS - 1) / LANE_BITS;
constexpr int JOB_WORDS = (JOBS + 31) / 32;  // of a set of jobs

__device__ inline Value excess(Value a, Value b) { return max(a, b) - b; }

// The bits of one word of a set that stand for the jobs below `stop`.
__device__ inline u32 jobs_below(int stop, int word) {
    const int bits = stop - 32 * word;
    return bits <= 0 ? 0 : bits >= 32 ? ~0u : (1u << bits) - 1;
}

struct Node {
    u16 head, tail;
    u16 first, stop;
    Lane bound;
    Lane free[FREE_LANES];
    Lane state[STATE_LANES];
    Entry order[JOBS];

    __device__ int depth() const { return head + tail; }
    __device__ bool folded() const { return stop != 0; }
    __device__ int folded_end() const { return stop & BACK_FLAG ? BACK : FRONT; }
    __device__ bool is_free(u32 job) const { return free[job / LANE_BITS] >> job % LANE_BITS & 1; }

    __device__ u32 free_jobs(u32 word) const {
        if constexpr (LANE_BITS == 16)
            return free[2 * word] | (2 * word + 1 < FREE_LANES ? u32(free[2 * word + 1]) << 16 : 0);
        return free[32 * word / LANE_BITS] >> 32 * word % LANE_BITS;
    }

    // Those among the first 64 jobs.
    __device__ u64 free_set() const { return free_jobs(0) | (JOBS > 32 ? u64(free_jobs(1)) << 32 : 0); }

    // The free jobs whose children this record stands for.
    __device__ u32 open_jobs(int word) const {
        if (!folded()) return free_jobs(word);
        return free_jobs(word) & jobs_below(stop & ~BACK_FLAG, word) & ~jobs_below(first, word);
    }

    // Turns a copy of the parent into the child, but for its state and its bound.
    __device__ void place_job(u32 job, int end) {
        first = stop = 0;
        free[job / LANE_BITS] ^= Lane(1) << job % LANE_BITS;
        order[end == FRONT ? head : JOBS - 1 - tail] = job;
        head += end == FRONT, tail += end == BACK;
    }
};

// Global memory is read and written 16 bytes at a time.
constexpr int QUAD_WORDS = 16 / sizeof(Value), RECORD_QUADS = RECORD_BYTES / 16;
struct alignas(16) Quad { Value words[QUAD_WORDS]; };

// A node with its padding.
union Record {
    Node node;
    Quad quads[RECORD_QUADS];
};
static_assert(sizeof(Record) == RECORD_BYTES, "the host lays out its records differently");
