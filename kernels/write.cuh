// Third kernel of a step: write the survivors, packed, in the order of their parents and jobs.
// A warp takes 32 children in a row, however they are spread over parents. Its lanes copy each
// record together, so that global memory is read and written in whole lines. In between, each lane
// runs the recursion for one child, on a draft in shared memory.
#pragma once
#include "batch.cuh"
#include "warp.cuh"

constexpr int WRITE_THREADS = 64;
constexpr int DRAFT_WORDS = NODE_WORDS | 1;  // odd, so that the lanes' drafts start in distinct banks
// A draft that is too large is made in place, in the child's record.
constexpr bool DRAFTS_SHARED = WRITE_THREADS * DRAFT_WORDS * sizeof(Value) <= 32 * 1024;

// The last parent in `low..high-1` that has at least `children` from itself onward.
__device__ inline u32 find_parent(const u32* onward, u32 low, u32 high, u32 children) {
    while (high - low > 1) {
        const u32 middle = (low + high) / 2;
        (onward[middle] >= children ? low : high) = middle;
    }
    return low;
}

extern "C" __global__ void __launch_bounds__(WRITE_THREADS, 8)
write_children(const Model::Tables* __restrict__ tables, const Value* __restrict__ parents,
               u32 count, const Survivor* __restrict__ lists, const Family* __restrict__ families,
               const u32* __restrict__ onward, const Summary* __restrict__ summary, Value* children) {
    __shared__ Value shared_drafts[WRITE_THREADS][DRAFTS_SHARED ? DRAFT_WORDS : 1];
    const auto drafts = shared_drafts + warp_index() * WARP;
    const u32 total = summary->children, served_from = summary->unfinished;
    const int lane = lane_index();

    for (u32 group = blockIdx.x * blockDim.x + warp_index() * WARP; group < total;
         group += gridDim.x * blockDim.x) {
        const int members = min(total - group, u32(WARP));
        const u32 remaining = total - group - min(lane, members - 1);
        const u32 parent = find_parent(onward, served_from, count, remaining);
        Value* const records = children + u64(group) * RECORD_WORDS;

        for (int member = 0; member < members; ++member) {
            const Value* source = parents + u64(__shfl_sync(ALL_LANES, parent, member)) * RECORD_WORDS;
            for (int word = lane; word < RECORD_WORDS; word += WARP) {
                if (DRAFTS_SHARED && word < NODE_WORDS) drafts[member][word] = source[word];
                else records[member * RECORD_WORDS + word] = source[word];
            }
        }
        __syncwarp();

        if (lane < members) {
            const int end = families[parent].end;
            const Survivor survivor =
                lists[(u64(parent) * Model::ENDS + end) * JOBS + (onward[parent] - remaining)];
            Node& record = *reinterpret_cast<Node*>(records + lane * RECORD_WORDS);
            Node& draft = DRAFTS_SHARED ? *reinterpret_cast<Node*>(drafts[lane]) : record;
            Model::append_job(*tables, draft, survivor.job, end);
            const int position = draft.place_job(survivor.job, end, survivor.bound);
            // The first entries of the order can share a word with the state.
            const int offset = ORDER_AT + position * ENTRY_BYTES;
            if (offset < NODE_WORDS * int(sizeof(Value))) *draft.field<Entry>(offset) = survivor.job;
            else *record.field<Entry>(offset) = survivor.job;
        }

        if constexpr (DRAFTS_SHARED) {
            __syncwarp();
            for (int member = 0; member < members; ++member)
                for (int word = lane; word < NODE_WORDS; word += WARP)
                    records[member * RECORD_WORDS + word] = drafts[member][word];
        }
    }
}
