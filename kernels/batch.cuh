// What the three kernels of a step hand to each other. gpu_pfsp/gpu/slot.py allocates it.
#pragma once
#include "record.cuh"

// A child below the limit. A parent has JOBS places for them at each end.
struct alignas(2 * LANE_BYTES) Survivor {
    Lane bound;
    u16 job;
};

// The outcome of one parent.
struct alignas(4) Family {
    u32 children : 16;
    u32 end : 1;
    u32 counted : 1;  // the parent is a node: below the limit, and not folded
    u32 complete : 1;  // the children are complete schedules
};

// The outcome of the batch. Parents are served from the last down while their children fit.
struct Summary {
    u32 unfinished;  // so many parents, from the first on, were not served
    u32 children;
    u32 nodes;
    u32 leaves;
};
