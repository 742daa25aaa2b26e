// First kernel of a step: bound every child, choose each parent's end, and list the survivors.
// A warp takes a parent, and each of its lanes a job.
#pragma once
#include "batch.cuh"
#include "branching.cuh"

constexpr int BOUND_THREADS = 256, BOUND_WARPS = BOUND_THREADS / WARP;
// Together at most 32 KB, so that two blocks fit the smallest multiprocessor. What is larger is
// read from global memory, through the L1 cache.
constexpr bool TABLES_SHARED = TABLE_BYTES <= 24 * 1024;
constexpr bool PARENTS_SHARED = BOUND_WARPS * NODE_WORDS * sizeof(Value) <= 8 * 1024;
constexpr int TABLE_WORDS = (TABLE_BYTES + 7) / 8;

// Packs the survivors of one end into `list`, in the order of their jobs. Returns their number.
__device__ inline u32 bound_end(const Model::Tables& tables, const Node& parent, int end, u32 rule,
                                Value limit, Survivor* list, Tally& tally) {
    const int first = parent.first;
    const int stop = parent.folded() ? parent.stop & ~BACK_FLAG : JOBS;
    u32 survivors = 0;
    for (int group = first; group < stop; group += WARP) {
        const int job = group + lane_index();
        Value bound = limit;
        if (job < stop && parent.is_free(job)) {
            bound = Model::bound_child(tables, parent, job, end, limit);
            tally.add(rule, bound, limit);
        }
        const u32 alive = __ballot_sync(ALL_LANES, bound < limit);
        if (bound < limit) list[survivors + rank_among(alive)] = {Lane(bound), u16(job)};
        survivors += __popc(alive);
    }
    return survivors;
}

__device__ inline Family branch(const Model::Tables& tables, const Node& parent, u32 rule,
                                Value limit, Survivor* lists) {
    if (parent.bound() >= limit) return {};
    const bool choosing = Model::ENDS == 2 && rule != FORWARD && !parent.folded();
    const int first_end = Model::ENDS == 2 ? parent.folded_end() : FRONT;
    u32 children = 0, chosen = first_end;
    Score best = {};
#pragma unroll
    for (int end = FRONT; end < Model::ENDS; ++end) {
        if (!choosing && end != first_end) continue;
        Tally tally;
        const u32 survivors = bound_end(tables, parent, end, rule, limit, lists + end * JOBS, tally);
        const Score score = choosing ? tally.score(rule, survivors) : best;
        if (end == first_end || score < best) children = survivors, chosen = end, best = score;
    }
    return {children, chosen, !parent.folded(), parent.depth() == JOBS - 1};
}

extern "C" __global__ void __launch_bounds__(BOUND_THREADS, 4)
bound_children(const u64* __restrict__ table_words, const Value* __restrict__ parents, u32 count,
               u32 rule, u64 limit, Survivor* __restrict__ lists, Family* __restrict__ families) {
    __shared__ u64 shared_tables[TABLES_SHARED ? TABLE_WORDS : 1];
    __shared__ Value shared_parents[BOUND_WARPS][PARENTS_SHARED ? NODE_WORDS : 1];
    if constexpr (TABLES_SHARED) {
        for (int word = threadIdx.x; word < TABLE_WORDS; word += blockDim.x)
            shared_tables[word] = table_words[word];
        __syncthreads();
    }
    const auto& tables =
        *reinterpret_cast<const Model::Tables*>(TABLES_SHARED ? shared_tables : table_words);

    const u32 warps = blockDim.x / WARP;
    for (u32 index = blockIdx.x * warps + warp_index(); index < count; index += gridDim.x * warps) {
        const Value* record = parents + u64(index) * RECORD_WORDS;
        if constexpr (PARENTS_SHARED) {
            Value* copy = shared_parents[warp_index()];
            __syncwarp();  // no lane still reads the previous parent
            for (int word = lane_index(); word < NODE_WORDS; word += WARP) copy[word] = record[word];
            __syncwarp();
            record = copy;
        }
        const Family family = branch(tables, *reinterpret_cast<const Node*>(record), rule,
                                     Value(limit), lists + u64(index) * Model::ENDS * JOBS);
        if (lane_index() == 0) families[index] = family;
    }
}
