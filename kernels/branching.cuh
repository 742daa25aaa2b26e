// The branching rules, as gpu_pfsp/nodes/protocol.py defines and numbers them.
#pragma once
#include "warp.cuh"

enum Branching : u32 { FORWARD, MIN_BRANCH, MIN_MIN, MIN_GAP };

// The end with the smaller score is chosen. Members compare in order.
struct Score {
    u64 first, second, third;

    __device__ bool operator<(const Score& other) const {
        if (first != other.first) return first < other.first;
        return second != other.second ? second < other.second : third < other.third;
    }
};

// An exact sum of one value for each job. Only 64-bit lanes need the high half.
struct WideSum {
    using Part = Unsigned<LANE_BYTES == 2 ? 4 : 8>::type;
    Part high = 0, low = 0;

    __device__ void add(Value value) {
        low += u32(value);
        if constexpr (LANE_BYTES == 8) high += u64(value) >> 32;
    }
    __device__ WideSum over_warp() const {
        const Part lows = warp_sum(low);
        if constexpr (LANE_BYTES == 8) return {Part(warp_sum(high) + (u64(lows) >> 32)), u32(lows)};
        return {0, lows};
    }
};

// One lane's share of what the rules ask about the children at one end.
struct Tally {
    WideSum sum;
    Value least = ~Value(0);
    u32 least_count = 0;

    __device__ void add(u32 rule, Value bound, Value limit) {
        sum.add(rule == MIN_GAP ? limit - min(bound, limit) : bound);
        least_count = bound < least ? 1 : least_count + (bound == least);
        least = min(least, bound);
    }

    // Every lane must call this, and all get the same score.
    __device__ Score score(u32 rule, u32 survivors) const {
        if (rule == MIN_MIN) {  // the least bound of both ends never occurs at an end with a larger one
            const Value lowest = warp_min(least);
            return {~u64(lowest), warp_sum(least == lowest ? least_count : 0), survivors};
        }
        const WideSum total = sum.over_warp();
        if (rule == MIN_BRANCH) return {survivors, ~u64(total.high), ~u64(total.low)};
        return {total.high, total.low, 0};
    }
};
