// Plain makespan. The state is front[m], back[m] and rest[m]. `back` starts at the last machine,
// so the two ends are the same computation on mirrored machines.
#include "branching.cuh"
#include "columns.cuh"
#include "johnson.cuh"
#include "pair.cuh"
#include "team.cuh"

struct Space {
    static constexpr int LAST = MACHINES - 1, UNROLLED = NODE_PER_LANE ? MACHINES : 20;
    static constexpr int UNROLLED_IN_TEAM = NODE_PER_LANE ? MACHINES : 1;

    struct alignas(16) Data {
        struct alignas(16) { StoredPair times[MACHINES]; } jobs[JOBS];
#if PAIRS
        Johnson johnson;
#endif
#if EQUAL_JOBS
        Lane equal_before[JOBS];  // the next lower job that is equal, or the job itself
#endif
    };

    struct Basis {
        Pair ready[MACHINES];   // when the machine is free
        Pair beyond[MACHINES];  // the work that follows a child's start on it
        Pair slack;             // a child's slack, if it started on every machine at 0
#if PAIRS
        Value by_johnson[2][MACHINES];  // his values for `beyond`
#endif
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

    __device__ static void raise_by_johnson(const Data& data, const Node& node, Basis& basis) {
#if PAIRS
        const Lane *front = node.state, *back = front + MACHINES;
        auto& raised = basis.by_johnson;
        for (int k = team_index(); k < MACHINES; k += TEAM) raised[FRONT][k] = raised[BACK][k] = 0;
        team_sync();
        Value bound = 0;
#pragma unroll 1
        for (u32 pair = team_index(); pair < PAIRS; pair += TEAM) {
            const Johnson::Path path = data.johnson.path(pair, node, front, back, back + MACHINES);
            team_raise(raised[FRONT][path.first], path.length + path.after);
            team_raise(raised[BACK][path.mirrored_last], path.length + path.before);
            bound = max(bound, path.bound());
        }
        // Any child starts on its end's first machine as soon as that is free.
        team_raise(raised[FRONT][0], excess(bound, front[0]));
        team_raise(raised[BACK][0], excess(bound, back[0]));
        team_sync();
        for (int k = team_index(); k < MACHINES; k += TEAM)
            basis.beyond[k] = larger(basis.beyond[k], Pair::of(raised[FRONT][k], raised[BACK][k]));
#endif
    }

    // When the other end begins on the machine at which the columns end.
    __device__ static Value past_columns(const Node& node) {
        return node.state[(1 - COLUMN_END) * MACHINES];
    }

    __device__ static void raise_by_columns(Columns columns, const Node& node, Basis& basis) {
        const Row& row = columns.of(node);
        if (row.barred()) return;
#pragma unroll UNROLLED_IN_TEAM
        for (int k = team_index(); k < MACHINES; k += TEAM) {
            const Value path = row.from[k] + past_columns(node);
            basis.beyond[k] = larger(basis.beyond[k], COLUMN_END == FRONT ? Pair::of(path, 0) : Pair::of(0, path));
        }
    }

    __device__ static void prepare(const Data& data, Columns columns, const Node& node, Basis& basis,
                                   Value limit) {
        const Lane *front = node.state, *back = front + MACHINES, *rest = back + MACHINES;
#pragma unroll UNROLLED_IN_TEAM
        for (int k = team_index(); k < MACHINES; k += TEAM) {
            basis.ready[k] = Pair::of(front[k], back[k]);
            basis.beyond[k] =
                Pair::of(rest[k], rest[LAST - k]) + Pair::of(back[LAST - k], front[LAST - k]);
        }
        if (columns.serve(node)) raise_by_columns(columns, node, basis);
        raise_by_johnson(data, node, basis);
        if (BRANCHING == MIN_SLACK) {
            team_sync();
            Pair slack = Pair::of(0, 0);
#pragma unroll UNROLLED
            for (int k = 0; k < MACHINES; ++k) slack = slack + Pair::of(limit, limit) - basis.beyond[k];
            if (team_index() == 0) basis.slack = slack;
        }
    }

    __device__ static bool must_wait(const Data& data, const Node& node, u32 job) {
#if EQUAL_JOBS
        return data.equal_before[job] != job && node.is_free(data.equal_before[job]);
#else
        return false;
#endif
    }

    // The paper's LB(j,k) looks at the last machine alone.
    __device__ static Bounds bound_children(const Data& data, const Node& node, const Basis& basis,
                                            u32 job, Value limit) {
        Pair start = basis.ready[0], bound = start + basis.beyond[0], starts = start;
#pragma unroll UNROLLED
        for (int k = 1; k < MACHINES; ++k) {
            start = larger(start + data.jobs[job].times[k - 1].widened(), basis.ready[k]);
            bound = PAPER ? start + basis.beyond[k] : larger(bound, start + basis.beyond[k]);
            starts = starts + start;
        }
        if (must_wait(data, node, job)) bound = Pair::of(limit, limit);
        const Pair slack = BRANCHING == MIN_SLACK ? basis.slack - starts : starts;
        return {{{bound.at(FRONT), bound.at(FRONT), Lane(slack.at(FRONT))},
                 {bound.at(BACK), bound.at(BACK), Lane(slack.at(BACK))}}};
    }

    __device__ static Value bound_by_own_row(const Data& data, const Row& row, const Node& node,
                                             const Basis& basis, u32 job, Value limit) {
        Value completion = 0, bound = 0, path = 0;
#pragma unroll UNROLLED
        for (int k = 0; k < MACHINES; ++k) {
            const Value start = max(completion, basis.ready[k].at(COLUMN_END));
            completion = start + data.jobs[job].times[k].widened().at(COLUMN_END);
            bound = max(bound, start + basis.beyond[k].at(COLUMN_END));
            path = max(path, completion + row.from[k]);
        }
        return row.barred() || path + past_columns(node) >= limit ? limit : bound;
    }
};

#define LEAST_BLOCKS 0  // The compiler decides.
#include "search.cuh"
