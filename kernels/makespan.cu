// Plain makespan. The state is front[m], back[m] and rest[m]. `back` starts at the last machine,
// so the two ends are the same computation on mirrored machines.
#include "record.cuh"

#ifndef MACHINES
#define MACHINES 20
#define PAPER 0  // 1 for the paper's LB(j,k), which looks at the last machine alone
#endif

struct Model {
    static constexpr int ENDS = PAPER ? 1 : 2;

    struct Tables {
        Lane times[MACHINES][JOBS];  // neighbouring lanes read neighbouring jobs
    };

    __device__ static int machine_at(int k, int end) { return end == FRONT ? k : MACHINES - 1 - k; }

    __device__ static Value bound_child(const Tables& tables, const Node& parent, int job, int end,
                                        Value) {
        const Lane* own = parent.state() + end * MACHINES;
        const Lane* opposite = parent.state() + (1 - end) * MACHINES;
        const Lane* rest = parent.state() + 2 * MACHINES;
        Value completion = 0, bound = 0;
#pragma unroll 10
        for (int k = 0; k < MACHINES; ++k) {
            const int machine = machine_at(k, end);
            const Value start = max(completion, Value(own[k]));
            completion = start + tables.times[machine][job];
            if (!PAPER || k == MACHINES - 1)
                bound = max(bound, start + rest[machine] + opposite[MACHINES - 1 - k]);
        }
        return bound;
    }

    __device__ static void append_job(const Tables& tables, Node& node, int job, int end) {
        Lane* own = node.state() + end * MACHINES;
        Lane* rest = node.state() + 2 * MACHINES;
        Value completion = 0;
#pragma unroll 4
        for (int k = 0; k < MACHINES; ++k) {
            const int machine = machine_at(k, end);
            const Value time = tables.times[machine][job];
            own[k] = completion = max(completion, Value(own[k])) + time;
            rest[machine] -= time;
        }
    }
};

#include "step.cuh"
