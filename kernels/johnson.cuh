// Johnson's bound for a node's free jobs, as in gpu_pfsp/spaces/bounds/two_machines/in_nodes.py.
#pragma once
#include "team.cuh"

// Neighbouring lanes of a team take neighbouring pairs of machines.
struct Johnson {
    // A job's times on the two machines, and from its start on the first to that on the second.
    struct alignas(LANE_BYTES == 2 ? 8 : 16) Step { Lane job, on_first, on_last, reach; };
    struct alignas(LANE_BYTES == 2 ? 8 : 16) Machines { Lane first, last, head, tail; };

    Step steps[JOBS][PAIRS ? PAIRS : 1];  // from Johnson's last job to his first
    Machines pairs[PAIRS ? PAIRS : 1];

    // What one pair says: the free jobs take `length` between the two ends.
    struct Path {
        u32 first, mirrored_last;
        Value before, length, after;

        __device__ Value bound() const { return before + length + after; }
    };

    // `back` is in the mirror image, and null if the node has one end.
    __device__ Path path(u32 pair, const Node& node, const Lane* front, const Lane* back) const {
        const u64 free = node.free_set();  // A register is quicker than the record.
        Value length = 0, on_last = 0;
#pragma unroll 4
        for (int position = 0; position < JOBS; ++position) {
            const Step step = steps[position][pair];
            if (JOBS <= 32 ? u32(free) >> step.job & 1 : JOBS <= 64 ? free >> step.job & 1 : node.is_free(step.job)) {
                on_last += step.on_last;
                length = max(length + step.on_first, on_last + step.reach);
            }
        }
        const Machines own = pairs[pair];
        const u32 mirrored = MACHINES - 1 - own.last;
        return {u32(own.first), mirrored, max(Value(front[own.first]), Value(own.head)), length,
                max(Value(back ? back[mirrored] : 0), Value(own.tail))};
    }
};
