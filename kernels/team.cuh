// The threads that share a node: one lane, or a whole warp.
#pragma once
#include "warp.cuh"

constexpr u32 TEAM = NODE_PER_LANE ? 1 : WARP;

__device__ inline u32 team_index() { return threadIdx.x % TEAM; }
__device__ inline Value team_sum(Value value) { return TEAM == 1 ? value : warp_sum(value); }
__device__ inline Value team_max(Value value) { return TEAM == 1 ? value : ~warp_min(Value(~value)); }

__device__ inline void team_sync() {
    if (TEAM > 1) __syncwarp();
}

__device__ inline void team_raise(Value& shared, Value value) {
    if (TEAM == 1) shared = max(shared, value);
    else atomicMax(&shared, value);
}
