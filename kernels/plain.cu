// Plain makespan. The state is front[m], back[m] and rest[m]. `back` starts at the last machine,
// so the two ends are the same computation on mirrored machines.
#include "branching.cuh"
#include "pair.cuh"
#include "team.cuh"

struct Space {
    static constexpr int LAST = MACHINES - 1, UNROLLED = NODE_PER_LANE ? MACHINES : 20;

    struct alignas(16) Data {
        struct alignas(16) { StoredPair times[MACHINES]; } jobs[JOBS];
    };

    struct Basis {
        Pair ready[MACHINES];   // when the machine is free
        Pair beyond[MACHINES];  // the work that follows a child's start on it
    };

    __device__ static void append_job(const Data& data, Node& node, u32 job, int end) {
        Lane *own = node.state + end * MACHINES, *rest = node.state + 2 * MACHINES;
        Value completion = 0;
#pragma unroll UNROLLED
        for (int k = 0; k < MACHINES; ++k) {
            const Pair time = data.jobs[job].times[k].widened();
            own[k] = completion = max(completion, Value(own[k])) + time.at(end);
            rest[k] -= time.at(FRONT);
        }
    }

    __device__ static void note_bound(Node&) {}

    __device__ static void prepare(const Data&, const Node& node, Basis& basis, Value) {
        const Lane *front = node.state, *back = front + MACHINES, *rest = back + MACHINES;
#pragma unroll(NODE_PER_LANE ? MACHINES : 1)
        for (int k = team_index(); k < MACHINES; k += TEAM) {
            basis.ready[k] = Pair::of(front[k], back[k]);
            basis.beyond[k] =
                Pair::of(rest[k], rest[LAST - k]) + Pair::of(back[LAST - k], front[LAST - k]);
        }
    }

    // The paper's LB(j,k) looks at the last machine alone.
    __device__ static Bounds bound_children(const Data& data, const Basis& basis, u32 job, Value) {
        Pair start = basis.ready[0], bound = start + basis.beyond[0];
#pragma unroll UNROLLED
        for (int k = 1; k < MACHINES; ++k) {
            start = larger(start + data.jobs[job].times[k - 1].widened(), basis.ready[k]);
            bound = PAPER ? start + basis.beyond[k] : larger(bound, start + basis.beyond[k]);
        }
        return {{{bound.at(FRONT), bound.at(FRONT)}, {bound.at(BACK), bound.at(BACK)}}};
    }
};

#include "search.cuh"
