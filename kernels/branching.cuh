// The branching rules, as gpu_pfsp/nodes/protocol.py and branching.py define and number them.
#pragma once
#include "warp.cuh"

enum Branching { FORWARD, MIN_BRANCH, MIN_MIN, MIN_GAP, BACKWARD, MIN_SLACK };
constexpr bool SUMS_GAPS = BRANCHING == MIN_GAP || BRANCHING == MIN_SLACK;

// A child's bound, and the one by which MIN_GAP compares the ends, which is no higher. Only
// MIN_SLACK reads the slack.
struct Bound { Value value, guide, slack; };
// Those of the two children that have one job next.
struct Bounds { Bound at[2]; };

// An exact sum of one value for each job. Only 64-bit lanes need the high half.
struct WideSum {
    using Part = Unsigned<LANE_BYTES == 2 ? 4 : 8>::type;
    Part high = 0, low = 0;

    __device__ void add(Value value) {
        low += u32(value);
        if constexpr (LANE_BYTES == 8) high += (u64(value) >> 32) + (u64(low) >> 32), low = u32(low);
    }
    __device__ void join_lanes() {
        low = warp_sum(low);
        if constexpr (LANE_BYTES == 8) high = warp_sum(high), add(0);
    }
    __device__ bool operator<(const WideSum& other) const {
        return high != other.high ? high < other.high : low < other.low;
    }
};

// Cuts two numbers to 20 bits by the same shift, so that a product of three fits in 64.
__device__ inline void shrink(u64& a, u64& b) {
    if constexpr (LANE_BYTES > 2)
        while ((a | b) >> 20) a >>= 2, b >>= 2;
}

// What the rule asks about the children at one end.
struct Tally {
    WideSum sum;
    Value least = ~Value(0), most_slack = 0;
    u32 least_count = 0, survivors = 0;

    __device__ void add(Bound child, Value limit) {
        const Value bound = child.value;
        if (SUMS_GAPS) sum.add(limit - min(child.guide, limit));
        if (BRANCHING == MIN_SLACK && bound < limit) most_slack = max(most_slack, child.slack);
        if (BRANCHING == MIN_BRANCH) sum.add(bound);
        if (BRANCHING == MIN_MIN) least_count = bound < least ? 1 : least_count + (bound == least);
        least = min(least, bound);
        survivors += bound < limit;
    }

    // Every lane of a warp gets the tally of them all.
    __device__ void join_lanes() {
        const Value lowest = warp_min(least);
        if (BRANCHING == MIN_MIN) least_count = warp_sum(least == lowest ? least_count : 0);
        if (SUMS_GAPS || BRANCHING == MIN_BRANCH) sum.join_lanes();
        if (BRANCHING == MIN_SLACK) most_slack = ~warp_min(Value(~most_slack));
        least = lowest, survivors = warp_sum(survivors);
    }

    __device__ bool beats(const Tally& other) const {
        if (BRANCHING == MIN_GAP) return sum < other.sum;
        if (BRANCHING == MIN_SLACK) {
            u64 gaps = u64(sum.high) << 32 | sum.low, other_gaps = u64(other.sum.high) << 32 | other.sum.low;
            u64 slack = most_slack, other_slack = other.most_slack;
            shrink(gaps, other_gaps), shrink(slack, other_slack);
            return gaps * slack * slack < other_gaps * other_slack * other_slack;
        }
        if (BRANCHING == MIN_MIN) {  // the least bound of both ends occurs at the lower end only
            if (least != other.least) return least > other.least;
            if (least_count != other.least_count) return least_count < other.least_count;
        }
        if (survivors != other.survivors) return survivors < other.survivors;
        return BRANCHING == MIN_BRANCH && other.sum < sum;
    }
};

// Either end covers every order, so one without survivors ends the node.
__device__ inline int choose_end(const Node& node, const Tally& front, const Tally& back,
                                 Value limit) {
    if (ENDS == 1) return FRONT;
    if (node.folded()) return node.folded_end();
    if (BRANCHING == FORWARD) return FRONT;
    if (BRANCHING == BACKWARD) return BACK;
    if (max(front.least, back.least) >= limit) return front.least >= limit ? FRONT : BACK;
    return back.beats(front) ? BACK : FRONT;
}
