// The search, for any model. A model's .cu file defines `Space`, and then includes this file:
//
//   struct Space {
//       struct Data;   // the instance, as the host packs it
//       struct Basis;  // what the bounds of a node's children have in common
//       // Changes the state in a copy of the parent into the child's state.
//       static void append_job(const Data&, Node&, u32 job, int end);
//       // Called when a node's bound has risen.
//       static void note_bound(Node&);
//       // Fills the basis. The node's whole team calls it.
//       static void prepare(const Data&, Columns, const Node&, Basis&, Value limit);
//       // The bounds at the first ENDS ends. Below the limit, that of a whole schedule is its cost.
//       static Bounds bound_children(const Data&, const Node&, const Basis&, u32 job, Value limit);
//       // A survivor's bound at COLUMN_END again, or the limit if its row of the columns reaches that.
//       static Value bound_by_own_row(const Data&, const Row&, const Node&, const Basis&, u32 job, Value limit);
//   };
//
// Each warp owns a stack. Within a kernel no stack is touched by two warps, and no warp waits for
// another.
#pragma once

static_assert(sizeof(Space::Data) == DATA_BYTES, "the host packs the data differently");

#include "workspace.cuh"
#if NODE_PER_LANE
#include "lanes.cuh"
#else
#include "warps.cuh"
#endif
#include "transfer.cuh"

constexpr u32 STEP_NODES = WARP / TEAM;
constexpr u32 LEAST_STEPS = 4;  // in a round, however many warps are idle
constexpr u32 IDLE_PART = 8;    // a round ends early when one warp in so many is idle

// Lists this warp as idle or rich, and reports the least bound on its stack.
__device__ inline void take_stock(Stack& stack, Value limit, Counters::Round& round, u32* lists) {
    u32 children = 0;
    Value least = limit;
#pragma unroll 1
    for (u32 index = lane_index(); index < stack.top; index += WARP) {
        const Family& family = stack.families[index];
        if (const u32 size = family.open_size(limit))
            children += size, least = min(least, Value(family.parent.node.bound));
    }
    children = warp_sum(children), least = warp_min(least);
    if (!children) stack.top = 0;
    if (lane_index() != 0) return;
    if (!children) lists[atomicAdd(&round.idle, 1u)] = warp_index();
    else atomicMax(&round.slack, u64(limit - least));
    if (children > STEP_NODES) lists[warp_count() + atomicAdd(&round.rich, 1u)] = warp_index();
}

// One round: every warp goes on from its stack for up to `steps` steps. A find ends the launch, so
// that the host can lower the limit. A warp therefore adds at most one step's nodes to `finds`.
extern "C" __global__ void __launch_bounds__(THREADS, LEAST_BLOCKS)
explore(Family* families, u32 capacity, u32* tops, u32* lists, Counters* counters, u32 round,
        u64 wide_limit, u32 steps, const Quad* __restrict__ data_quads, const Row* __restrict__ rows,
        Workspace* workspaces, Record* finds) {
    constexpr int DATA_QUADS = DATA_BYTES / sizeof(Quad);
    __shared__ Quad shared_data[DATA_SHARED ? DATA_QUADS : 1];
    if constexpr (DATA_SHARED) {
        for (int quad = threadIdx.x; quad < DATA_QUADS; quad += THREADS) shared_data[quad] = data_quads[quad];
        __syncthreads();
    }
    const auto& data = *reinterpret_cast<const Space::Data*>(DATA_SHARED ? shared_data : data_quads);
#if WORKSPACES_SHARED
    __shared__ Workspace shared_workspaces[THREADS / TEAM];
    Workspace& space = shared_workspaces[threadIdx.x / TEAM];
#else
    Workspace& space = workspaces[warp_index()];
#endif

    const Value limit = wide_limit;
    const volatile u32 &idle = counters->rounds[round].idle, &found = counters->finds;
    Stack stack = {families + u64(warp_index()) * capacity, tops[warp_index()], capacity};
    u32 nodes = 0, done = 0;
#pragma unroll 1
    for (; stack.top && done < steps; ++done) {
        if (done % LEAST_STEPS == 0 && (round || done)) {
            if (votes_for(found || (done && idle > warp_count() / IDLE_PART))) break;
        }
        const Outcome outcome = step(data, {rows}, stack, space, limit, {counters->finds, finds});
        nodes += outcome.nodes;
        if (outcome.found) break;
    }
    take_stock(stack, limit, counters->rounds[round], lists);
    if (lane_index() == 0) {
        tops[warp_index()] = stack.top;
        if (nodes) atomicAdd(&counters->nodes, u64(nodes));
        if (done == steps) atomicOr(&counters->spent, 1u << round);
    }
}
