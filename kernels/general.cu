// Any mix of constraints, under any objective, with the bounds of gpu_pfsp/spaces/general/bound.py.
// A user's rule comes before this text, as `rule::finish`.
#include "branching.cuh"
#include "columns.cuh"
#include "johnson.cuh"
#include "relaxations.cuh"

struct Space {
    struct alignas(16) Data {
#if PAIRS
        Johnson johnson;
#endif
        Relaxations relaxations;
        Shop shop;
        Lane holds[MACHINES][JOBS];  // the job's part of `rest`
#if PRECEDENCE
        Lane nearer[ENDS][JOBS][FREE_LANES];  // the jobs that must be nearer to that end
#endif
    };

    struct Basis {
        Value common;  // a bound for every child
        Children at[ENDS];
    };

    // A node with two ends has `rest` after its rows.
    static_assert(STATE_LANES == ENDS_AT + DIRECTIONS * sizeof(EndState) / LANE_BYTES + (ENDS - 1) * MACHINES);
    static constexpr int REST = STATE_LANES - MACHINES;

    __device__ static EndState* states(Node& node) { return reinterpret_cast<EndState*>(node.state + ENDS_AT); }
    __device__ static const EndState* states(const Node& node) { return states(const_cast<Node&>(node)); }
    __device__ static Value combine(Value a, Value b) { return SUMMED ? a + b : max(a, b); }

    __device__ static void append_job(const Data& data, Node& node, u32 job, int end) {
#pragma unroll 1
        for (int direction = end; direction < (end == FRONT ? 1 : DIRECTIONS); ++direction) {
            EndState& own = states(node)[direction];
            const Shop::Outcome done = data.shop.append_job<1>(direction, own, job, own.departures);
            node.state[COST] = combine(node.state[COST], done.term);
#if REACH
            own.reach = max(Value(own.reach), done.end + data.shop.tails[job]);
#endif
            own.last = job + 1;
#if LAST_BY_MACHINE
#pragma unroll 2
            for (int k = 0; k < MACHINES; ++k)
                if (data.shop.events[direction][k].visits[job]) own.lasts[k] = job + 1;
#endif
        }
        node.state[FREE_WEIGHT] -= data.shop.weights[job];
#pragma unroll 4
        for (int k = 0; k < (ENDS - 1) * MACHINES; ++k) node.state[REST + k] -= data.holds[k][job];
    }

    // Under a maximum, no cost below the node's bound matters.
    __device__ static void note_bound(Node& node) {
        if (!SUMMED) node.state[COST] = node.bound;
    }

    __device__ static bool must_wait(const Data& data, const Node& node,
                                     u32 job, int end) {
#if PRECEDENCE
#pragma unroll 2
        for (int word = 0; word < FREE_LANES; ++word)
            if (node.free[word] & data.nearer[end][job][word]) return true;
#endif
        return false;
    }

    // The longest path from a child's row into one of the other end, through the work between.
    __device__ static Value join_ends(const Data& data, const Node& node, u32 job, int direction,
                                      int other, const Children& children) {
        const EndState &own = states(node)[direction], &opposite = states(node)[other];
        Value longest = 0;
        if (SETUPS && node.depth() == JOBS - 1) {  // Nothing lies between but a set-up.
#pragma unroll 1
            for (int k = 0; k < MACHINES; ++k) {
                const int mirrored = MACHINES - 1 - k, machine = direction == FRONT ? k : mirrored;
                const u32 last = data.shop.events[direction][k].visits[job] ? job + 1 : own.last_on(k);
                const u32 next = opposite.last_on(mirrored);
                const u32 before = direction == FRONT ? last : next, after = direction == FRONT ? next : last;
                const Value between = after ? data.shop.setup(FRONT, before, machine, after - 1) : 0;
                longest = max(longest, children.departures[k][job] + between + opposite.departures[mirrored]);
            }
            return longest;
        }
#pragma unroll 4
        for (int k = 0; k < MACHINES; ++k) {
            const int mirrored = MACHINES - 1 - k, machine = direction == FRONT ? k : mirrored;
            const Value between = node.state[REST + machine] - data.holds[machine][job];
            longest = max(longest, children.departures[k][job] + between + opposite.departures[mirrored]);
        }
        return longest;
    }

    // Appends each free job to a row. Returns the cost by each of them alone, or the limit if one
    // is too late. The row of limits goes before the back's, whose leaving times must stay.
    __device__ static Value append_each(const Data& data, const Node& node, int direction,
                                        Children& children, Value limit) {
        const Shop& shop = data.shop;
        const int end = direction != FRONT;
        Value alone = 0, doomed = 0;
#pragma unroll 1
        for (u32 job = team_index(); job < JOBS; job += TEAM) {
            if (!node.is_free(job)) continue;
            const Shop::Outcome own = shop.append_job<JOBS>(direction, states(node)[direction], job, &children.departures[0][job]);
            alone = combine(alone, own.term), doomed = own.late ? limit : doomed;
            Value bound = SUMMED ? node.state[COST] + own.term : own.term;
            if (own.late || must_wait(data, node, job, end)) bound = limit;
#pragma unroll 1
            for (int other = 1 - end; other < (end ? 1 : DIRECTIONS); ++other) {
                const Value path = join_ends(data, node, job, direction, other, children);
                if (direction != SUFFIX_DEADLINES && other != SUFFIX_DEADLINES) bound = max(bound, path);
                else if (path > shop.latest_end) bound = limit;
            }
            if (DIRECTIONS > SUFFIX_DEADLINES && direction == BACK) bound = max(bound, children.bounds[job]);
            children.first_bounds[job] = children.bounds[job] = min(bound, limit);
        }
        alone = combine(node.state[COST], SUMMED ? team_sum(alone) : team_max(alone));
        return max(alone, team_max(doomed));
    }

    __device__ static bool has_survivors(const Node& node, const Children& children, Value limit) {
        Value found = 0;
#pragma unroll 1
        for (u32 job = team_index(); job < JOBS; job += TEAM)
            found |= node.is_free(job) && children.bounds[job] < limit;
        return team_max(found);
    }

    // This lane's part of Johnson's bound.
    __device__ static Value bound_by_johnson(const Data& data, const Node& node) {
        Value bound = 0;
#if PAIRS
        const Lane *front = states(node)[FRONT].departures, *back = ENDS > 1 ? states(node)[BACK].departures : nullptr;
        bound = front[0];
#pragma unroll 1
        for (u32 pair = team_index(); pair < PAIRS; pair += TEAM)
            bound = max(bound, data.johnson.path(pair, node, front, back, nullptr).bound());
#endif
        return bound;
    }

    __device__ static void prepare(const Data& data, Columns, const Node& node, Basis& basis, Value limit) {
        Value common = node.state[COST];
#pragma unroll 1
        for (int direction = DIRECTIONS - 1; direction >= 0; --direction) {
            const Value alone = append_each(data, node, direction, basis.at[direction != FRONT], limit);
            // A job ends no sooner later on, unless a detour through others can save it a set-up.
            if (ALONE) common = max(common, alone);
        }
        // Either end covers every order, so one without survivors ends the node.
        for (int end = 0; end < ENDS; ++end)
            if (!has_survivors(node, basis.at[end], limit)) common = limit;
        team_sync();

        const Relaxations& relaxations = data.relaxations;
#pragma unroll 1
        for (u32 number = team_index(); number < relaxations.count && common < limit; number += TEAM) {
            const Relaxation& own = relaxations.all[number];
            if (SUMMED && own.kind == SUM)
                relaxations.bound_sum(number, data.shop, node, states(node)[FRONT], basis.at[FRONT]);
            else if (!SUMMED && ENDS == 1 && own.kind == HEADS)
                common = max(common, relaxations.bound_heads(number, node));
            else relaxations.bound_max(number, node, basis.at[own.end], limit);
        }
        if (PAIRS && common < limit) common = max(common, bound_by_johnson(data, node));
        common = team_max(common);
        if (team_index() == 0) basis.common = common;
    }

    // The relaxations only prune: each looks at one end, and would pull the tree there.
    __device__ static Bounds bound_children(const Data&, const Node&, const Basis& basis, u32 job, Value limit) {
        Bounds bounds;
        for (int end = 0; end < ENDS; ++end) {
            const Value bound = min(max(basis.common, basis.at[end].bounds[job]), limit);
            bounds.at[end] = {bound, basis.at[end].first_bounds[job]};
        }
        return bounds;
    }

    __device__ static Value bound_by_own_row(const Data&, const Row& row, const Node&, const Basis& basis,
                                             u32 job, Value limit) {
        const Children& children = basis.at[COLUMN_END];
        Value path = 0;
#pragma unroll 4
        for (int k = 0; k < MACHINES; ++k) path = max(path, Value(children.departures[k][job]) + row.from[k]);
        return row.barred() || path >= limit ? limit : max(basis.common, children.bounds[job]);
    }
};

// On a multiprocessor at once. Unless told, the compiler spills registers to fit more.
#define LEAST_BLOCKS 1
#include "search.cuh"
