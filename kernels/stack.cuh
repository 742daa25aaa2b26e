// A warp's depth-first stack in device memory, and the counters of a launch.
// gpu_pfsp/gpu/stacks.py allocates both.
#pragma once
#include "warp.cuh"

constexpr u32 DEALT = 2;  // in the place of an end

// A node that was expanded, and its children that are still to be visited. A child is made only
// when its turn comes, so a dead end is never written. The node's bound is that of its best child.
// A node from the host is a family whose only member is the node itself.
struct Family {
    Record parent;
    u32 size;
    u32 end;
    u32 jobs[JOB_WORDS];

    __device__ u32 open_size(Value limit) const { return parent.node.bound < limit ? size : 0; }
};
static_assert(sizeof(Family) == FAMILY_BYTES, "the host allocates stacks of another size");

// The position of the set bit that has `rank` others below it.
__device__ inline u32 ranked_bit(u32 bits, u32 rank) {
    u32 position = 0;
    for (u32 step = 16; step; step /= 2)
        if (__popc(bits & ((1u << (position + step)) - 1)) <= rank) position += step;
    return position;
}

// The job of the child that has `rank` others before it.
__device__ inline u32 ranked_job(const Family& family, u32 rank) {
    u32 word = 0;
    for (; word + 1 < JOB_WORDS && __popc(family.jobs[word]) <= rank; ++word)
        rank -= __popc(family.jobs[word]);
    return 32 * word + ranked_bit(family.jobs[word], rank);
}

// Families lose children at either end of their range of jobs, never between. So what is left of
// one is always a folded record.
__device__ inline void keep_jobs(Family& family, int first, int stop, u32 size) {
    family.size = size;
#pragma unroll 2
    for (int word = 0; word < JOB_WORDS; ++word)
        family.jobs[word] &= jobs_below(stop, word) & ~jobs_below(first, word);
}

// One thread copies a record or a family. The compiler may move no access to its fields across.
template <class T> __device__ inline void copy_quads(T& target, const T& source) {
    asm volatile("" ::: "memory");
#pragma unroll 4
    for (u32 quad = 0; quad < sizeof(T) / sizeof(Quad); ++quad)
        reinterpret_cast<Quad*>(&target)[quad] = reinterpret_cast<const Quad*>(&source)[quad];
    asm volatile("" ::: "memory");
}

// Every lane of the warp has its own copy.
struct Stack {
    Family* families;
    u32 top, capacity;

    // How many children a step may take. Each can leave a family. The last JOBS places are filled
    // one child at a time, each family a level deeper than the one below, so they never run out.
    __device__ u32 width() const { return max(min(int(capacity - JOBS - top), WARP), 1); }
};

// A launch is some rounds of `explore` and `rebalance`. The host clears this before it.
struct Counters {
    u64 nodes;
    u32 finds;     // nodes whose child is a schedule below the limit
    u32 gathered;  // records
    u32 spent;     // a bit for each round in which some warp took all its steps
    struct Round {
        u32 idle, rich;  // warps without work, and warps with work to spare
        u64 slack;       // the limit less the least open bound; 0 if nothing is open
    } rounds[ROUNDS];
};
