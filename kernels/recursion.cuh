// The general step of the recursion, as in gpu_pfsp/spaces/general/step.py.
// The macros that describe the model are listed in general.cu.
#pragma once
#include "record.cuh"

// The state of a record. LAST counts jobs from 1, and is 0 at the root.
constexpr int FREE_WEIGHT = 0, LAST = 1, COST = 2, LEAVES = 3;

__device__ inline Value excess(Value a, Value b) { return max(a, b) - b; }

// Neighbouring lanes read neighbouring jobs.
struct Shop {
    Lane times[MACHINES][JOBS], opens[MACHINES][JOBS], closes[MACHINES][JOBS];
    Lane release[JOBS], due[JOBS], weights[JOBS];
#if SETUPS
    Lane setups[JOBS + 1][MACHINES][JOBS];
#endif

    // The earliest start that the job before, the set-up and the window allow.
    __device__ Value allowed(const Lane* state, int job, int k) const {
        Value start = state[LEAVES + k];
#if SETUPS
        start += setups[state[LAST]][k][job];
#endif
        return OPENS ? max(start, Value(opens[k][job])) : start;
    }

    __device__ Value end_of(int job, int k, Value start) const {
        const Value plain = start + times[k][job];
#if RULE_LAST_END
        const long long ruled = rule::finish(job, k, (long long)start, (long long)times[k][job]);
        return min(Value(max(ruled, (long long)plain)), Value(RULE_LAST_END));
#else
        return plain;
#endif
    }

    struct Outcome {
        Value term;  // of the cost
        bool late;   // the job passes an upper limit
    };

    // Calls `leave(k, time)` for each machine in turn, after the last read of that machine's front.
    template <class Leave>
    __device__ Outcome append_job(const Lane* state, int job, Leave leave) const {
        Value clock = release[job];
        if (NO_WAIT) {  // hold the job back until it can pass every machine without a pause
            Value head = 0;
#pragma unroll 2
            for (int k = 0; k < MACHINES; head += times[k++][job])
                clock = max(clock, excess(allowed(state, job, k), head));
        }
        bool late = false;
        Value start = max(clock, allowed(state, job, 0));
#pragma unroll 1
        for (int k = 0; k < MACHINES; ++k) {
            clock = end_of(job, k, start);
            late |= LIMITED && clock > closes[k][job];
            start = k + 1 < MACHINES ? max(clock, allowed(state, job, k + 1)) : clock;
            leave(k, BLOCKING ? start : clock);
        }
        return {Value(weights[job] * excess(clock, due[job])), late};
    }
};

__device__ inline Value combine(Value cost, Value term) {
    return SUMMED ? cost + term : max(cost, term);
}
