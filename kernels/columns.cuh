// A subset table of columns, as gpu_pfsp/spaces/bounds/subsets/columns.py builds it: for each set
// of jobs, the longest path from each machine to the end. It serves the children at COLUMN_END.
#pragma once
#include "record.cuh"

constexpr int ROW_BYTES = ROW_LANES * LANE_BYTES;

// The alignment lets the compiler read a row in the widest pieces that it can.
struct alignas(ROW_BYTES % 16 ? ROW_BYTES & -ROW_BYTES : 16) Row {
    Lane from[ROW_LANES];

    // No order of the set stays below the limit for which a pruned table was built.
    __device__ bool barred() const { return from[0] == Lane(~Lane(0)); }
};

struct Columns {
    const Row* __restrict__ rows;

    // A pruned row holds only where its set ends the order.
    __device__ static bool serve(const Node& node) {
        return COLUMNS && (!PRUNED || !(COLUMN_END == FRONT ? node.tail : node.head));
    }

    __device__ const Row& of(const Node& node) const { return rows[node.free_set()]; }
    __device__ const Row& of_child(const Node& node, u32 job) const {
        return rows[node.free_set() ^ u64(1) << job];
    }
};
