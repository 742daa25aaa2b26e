// Sums and scans across a warp. Every lane must call them, and none assumes lockstep.
#pragma once
#include "record.cuh"

constexpr int WARP = 32;
constexpr u32 ALL_LANES = 0xffffffffu;

__device__ inline u32 lane_index() { return threadIdx.x % WARP; }
__device__ inline u32 warp_index() { return (blockIdx.x * THREADS + threadIdx.x) / WARP; }
__device__ inline u32 warp_count() { return gridDim.x * (THREADS / WARP); }
__device__ inline u32 votes_for(bool vote) { return __ballot_sync(ALL_LANES, vote); }

template <class T> __device__ inline T from_lane(u32 lane, T value) {
    return __shfl_sync(ALL_LANES, value, lane);
}

template <class T> __device__ inline T warp_sum(T value) {
    for (int step = WARP / 2; step; step /= 2) value += __shfl_xor_sync(ALL_LANES, value, step);
    return value;
}

template <class T> __device__ inline T warp_min(T value) {
    for (int step = WARP / 2; step; step /= 2)
        value = min(value, __shfl_xor_sync(ALL_LANES, value, step));
    return value;
}

#if __CUDA_ARCH__ >= 800  // one instruction
__device__ inline u32 warp_sum(u32 value) { return __reduce_add_sync(ALL_LANES, value); }
__device__ inline u32 warp_min(u32 value) { return __reduce_min_sync(ALL_LANES, value); }
#endif

// The sum over this lane and those before it.
__device__ inline u32 warp_running_sum(u32 value) {
    for (u32 step = 1; step < WARP; step *= 2) {
        const u32 before = __shfl_up_sync(ALL_LANES, value, step);
        if (lane_index() >= step) value += before;
    }
    return value;
}

// How many of the lanes before this one voted.
__device__ inline u32 rank_among(u32 votes) { return __popc(votes & ((1u << lane_index()) - 1)); }

// A place for each lane that voted, from a counter that all warps share.
__device__ inline u32 take_places(u32& counter, u32 votes) {
    const u32 first = lane_index() == 0 ? atomicAdd(&counter, u32(__popc(votes))) : 0;
    return from_lane(0, first) + rank_among(votes);
}
