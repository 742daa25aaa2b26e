// The kernels that move open nodes: from the host, between stacks, and back to the host.
#pragma once
#include "stack.cuh"

// Replaces the stacks by `count` records, dealt out in turn.
extern "C" __global__ void __launch_bounds__(THREADS)
deal(Family* families, u32 capacity, u32* tops, const Record* records, u32 count) {
    Family* stack = families + u64(warp_index()) * capacity;
    const u32 top = (count + warp_count() - 1 - warp_index()) / warp_count();
#pragma unroll 1
    for (u32 index = lane_index(); index < top; index += WARP) {
        Family& family = stack[index];
        copy_quads(family.parent, records[index * warp_count() + warp_index()]);
        family.size = 1, family.end = DEALT;
#pragma unroll 1
        for (int word = 0; word < JOB_WORDS; ++word) family.jobs[word] = word == 0;
    }
    if (lane_index() == 0) tops[warp_index()] = top;
}

// Each idle warp takes half of every family of a rich warp, and so about half of its work.
extern "C" __global__ void __launch_bounds__(THREADS)
rebalance(Family* families, u32 capacity, u32* tops, const u32* lists, const Counters* counters,
          u32 round) {
    const u32 pair = warp_index();
    if (pair >= min(counters->rounds[round].idle, counters->rounds[round].rich)) return;
    const u32 idle = lists[pair], rich = lists[warp_count() + pair], count = tops[rich];
    Family *from = families + u64(rich) * capacity, *to = families + u64(idle) * capacity;
    u32 top = 0, odd_ones = 0;
#pragma unroll 1
    for (u32 group = 0; group < count; group += WARP) {
        const u32 index = group + lane_index(), size = index < count ? from[index].size : 0;
        const u32 odd = votes_for(size % 2);  // the odd children go to the two warps in turn
        const u32 given = (size + (odd_ones + rank_among(odd)) % 2) / 2, kept = size - given;
        const u32 givers = votes_for(given);
        if (given) {
            Family& copy = to[top + rank_among(givers)];
            const u32 middle = ranked_job(from[index], kept);
            copy_quads(copy, from[index]);
            keep_jobs(copy, middle, JOBS, given);
            keep_jobs(from[index], 0, middle, kept);
        }
        top += __popc(givers), odd_ones += __popc(odd);
    }
    if (lane_index() == 0) tops[idle] = top;
}

// Writes the open nodes of the stacks `first..stop-1` as the host's records, and counts them.
// With `take` they leave the stacks. A record has only the range of its family's jobs, so the
// self-check gets the jobs themselves in `sets`.
extern "C" __global__ void __launch_bounds__(THREADS)
gather(const Family* families, u32 capacity, u32* tops, Counters* counters, u64 limit, u32 first,
       u32 stop, u32 take, Record* records, u32* sets) {
    if (warp_index() < first || warp_index() >= stop) return;
    const Family* stack = families + u64(warp_index()) * capacity;
    const u32 count = tops[warp_index()];
#pragma unroll 1
    for (u32 group = 0; group < count; group += WARP) {
        const u32 index = group + lane_index();
        const u32 size = index < count ? stack[index].open_size(limit) : 0;
        const u32 place = take_places(counters->gathered, votes_for(size));
        if (!size) continue;
        const Family& family = stack[index];
        copy_quads(records[place], family.parent);
#pragma unroll 1
        for (int word = 0; word < JOB_WORDS; ++word) sets[u64(place) * JOB_WORDS + word] = family.jobs[word];
        if (family.end == DEALT) continue;
        records[place].node.first = ranked_job(family, 0);
        records[place].node.stop = (ranked_job(family, size - 1) + 1) | family.end * BACK_FLAG;
    }
    __syncwarp();
    if (take && lane_index() == 0) tops[warp_index()] = 0;
}
