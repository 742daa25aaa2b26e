// Second kernel of a step: give each family its place, and find the parents that have no room.
// It is one block. Each warp takes a run of parents, counted from the last.
#pragma once
#include "batch.cuh"
#include "warp.cuh"

constexpr int SCAN_THREADS = 1024;

// `onward[i]` becomes the number of children of parent i and all later parents.
extern "C" __global__ void __launch_bounds__(SCAN_THREADS)
place_families(const Family* __restrict__ families, u32 count, u32 room, u32* __restrict__ onward,
               Summary* __restrict__ summary) {
    __shared__ u32 run_children[SCAN_THREADS / WARP];
    __shared__ Summary total;
    const u32 run = (count + blockDim.x - 1) / blockDim.x * WARP;
    const u32 begin = warp_index() * run, stop = min(begin + run, count);

    u32 children = 0;
    for (u32 rank = begin + lane_index(); rank < stop; rank += WARP)
        children += families[count - 1 - rank].children;
    children = warp_sum(children);
    if (lane_index() == 0) run_children[warp_index()] = children;
    if (threadIdx.x == 0) total = {};
    __syncthreads();

    u32 later = warp_sum(lane_index() < warp_index() ? run_children[lane_index()] : 0);
    Summary own = {};
    for (u32 group = begin; group < stop; group += WARP) {
        const bool inside = group + lane_index() < stop;
        const u32 index = count - 1 - (group + lane_index());
        const Family family = inside ? families[index] : Family{};
        const u32 through = later + warp_running_sum(family.children);
        later = __shfl_sync(ALL_LANES, through, WARP - 1);
        if (inside) onward[index] = through;
        if (through > room) {
            own.unfinished += inside;
        } else {
            own.children += family.children;
            own.nodes += family.counted;
            own.leaves += family.complete ? family.children : 0;
        }
    }
    own = {warp_sum(own.unfinished), warp_sum(own.children), warp_sum(own.nodes),
           warp_sum(own.leaves)};
    if (lane_index() == 0) {
        atomicAdd(&total.unfinished, own.unfinished);
        atomicAdd(&total.children, own.children);
        atomicAdd(&total.nodes, own.nodes);
        atomicAdd(&total.leaves, own.leaves);
    }
    __syncthreads();
    if (threadIdx.x == 0) *summary = total;
}
