// Johnson's bound for a node's free jobs, as in gpu_pfsp/spaces/bounds/two_machines/in_nodes.py.
#pragma once
#include "team.cuh"

// Neighbouring lanes of a team take neighbouring pairs of machines.
struct Johnson {
    // Whole words, since unpacking would cost more than the step. `gain` is the job's time on the
    // first machine less that on the last, and `reach` is from its start on one to that on the other.
    struct alignas(16) Step { Value job, gain, reach, on_last; };
    // `bias` is in every `reach`, and keeps the sums from going negative.
    struct alignas(16) Machines { Value first, last, head, tail, bias, unused[3]; };

    Step steps[JOBS][PAIRS ? PAIRS : 1];  // from Johnson's last job to his first
    Machines pairs[PAIRS ? PAIRS : 1];

    // What one pair says: the free jobs take `length` between the two ends.
    struct Path {
        u32 first, mirrored_last;
        Value before, length, after;

        __device__ Value bound() const { return before + length + after; }
    };

    // `back` is in the mirror image, and null if the node has one end. `rest` is the free jobs' time
    // on each machine, or null if the node does not hold that.
    __device__ Path path(u32 pair, const Node& node, const Lane* front, const Lane* back,
                         const Lane* rest) const {
        const u64 free = node.free_set();  // A register is quicker than the record.
        const Machines& own = pairs[pair];
        Value largest = own.bias, on_last = 0;
#pragma unroll 20
        for (int position = 0; position < JOBS; ++position) {
            const Step step = steps[position][pair];
            const u32 job = step.job;
            if (JOBS <= 32 ? u32(free) >> job & 1 : JOBS <= 64 ? free >> job & 1 : node.is_free(job))
                largest = max(largest + step.gain, step.reach), on_last += step.on_last;
        }
        const u32 first = own.first, mirrored = MACHINES - 1 - own.last;
        const Value length = largest - own.bias + (rest ? rest[own.last] : on_last);
        return {first, mirrored, max(Value(front[first]), own.head), length,
                max(Value(back ? back[mirrored] : 0), own.tail)};
    }
};
