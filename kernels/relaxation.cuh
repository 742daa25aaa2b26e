// A one-machine relaxation, as gpu_pfsp/spaces/general/relaxations.py defines and packs it.
// Each thread solves it for its own child. The threads of a warp have one parent, so they go
// through the same jobs together.
#pragma once
#include "recursion.cuh"

enum Kind { SUM, MAX, LIMIT, HEADS };

struct Relaxation {
    Lane kind, machine, last_due, least_lead, first_start;
    Lane order[JOBS];
    struct { Lane hold, lead, due; } terms[JOBS];

    // Smith's rule for the jobs after the child. It takes those that are late when all free jobs
    // follow the parent at once.
    __device__ Value bound_sum(const Shop& shop, const Node& parent, int child, Value leave) const {
        const Lane* state = parent.state();
        const Value after_last = state[LAST] ? state[LEAVES + machine] + least_lead : 0;
        Value choosing = max(after_last, Value(first_start));
        Value clock = leave + terms[child].lead, total = 0;
#pragma unroll 1
        for (int position = 0; position < JOBS; ++position) {
            const int job = order[position];
            if (!parent.is_free(job) || choosing + terms[job].hold <= terms[job].due) continue;
            choosing += terms[job].hold;
            if (job == child) continue;
            clock += terms[job].hold;
            total += shop.weights[job] * (clock - terms[job].due);
        }
        return total;
    }

    // Jackson's rule for the jobs after the child.
    __device__ Value bound_max(const Node& parent, int child, Value leave) const {
        Value clock = leave + terms[child].lead, bound = 0;
#pragma unroll 1
        for (int position = 0; position < JOBS; ++position) {
            const int job = order[position];
            if (!parent.is_free(job) || job == child) continue;
            clock += terms[job].hold;
            bound = max(bound, excess(clock, terms[job].due));
        }
        return bound;
    }

    // The free jobs from each release on, against the latest of their due dates.
    __device__ Value bound_heads(const Node& parent) const {
        Value work = 0, due = 0, bound = 0;
#pragma unroll 1
        for (int position = 0; position < JOBS; ++position) {
            const int job = order[position];
            if (!parent.is_free(job)) continue;
            work += terms[job].hold;
            due = max(due, Value(terms[job].due));
            bound = max(bound, excess(work + terms[job].lead, due));
        }
        return bound;
    }
};
