// Any mix of constraints, under any objective. Nodes grow at the front only. A user's rule comes
// before this text, as `rule::finish`.
#include "record.cuh"

#ifndef MACHINES  // the defaults take in every constraint but a rule
#define MACHINES 20
#define SUMMED 1
#define NO_WAIT 1
#define BLOCKING 0
#define OPENS 1
#define LIMITED 1
#define SETUPS 1
#define RULE_LAST_END 0  // under a rule: no operation may end later
#define RELAXATIONS 2
#undef TABLE_BYTES
#define TABLE_BYTES sizeof(Model::Tables)
#endif

#include "relaxation.cuh"

struct Model {
    static constexpr int ENDS = 1;

    struct Tables {
        Shop shop;
        Relaxation relaxations[RELAXATIONS];  // by machine
    };

    // A job ends no sooner later on, unless a detour through other jobs can save it a set-up.
    __device__ static Value bound_alone(const Shop& shop, const Node& parent, Value limit) {
        Value bound = parent.state()[COST];
#pragma unroll 1
        for (int job = 0; job < JOBS && bound < limit; ++job) {
            if (!parent.is_free(job)) continue;
            const Shop::Outcome alone = shop.append_job(parent.state(), job, [](int, Value) {});
            bound = alone.late ? limit : combine(bound, alone.term);
        }
        return bound;
    }

    __device__ static Value bound_child(const Tables& tables, const Node& parent, int job, int,
                                        Value limit) {
        const Relaxation* next = tables.relaxations;
        Value rest = 0;  // what the jobs after the child add to the cost
        bool late = false;
        const Shop::Outcome own = tables.shop.append_job(parent.state(), job, [&](int k, Value leave) {
            for (; next != tables.relaxations + RELAXATIONS && next->machine == k; ++next) {
                if (LIMITED && next->kind == LIMIT) late |= next->bound_max(parent, job, leave) > 0;
                else if (SUMMED) rest = max(rest, next->bound_sum(tables.shop, parent, job, leave));
                else if (next->kind == HEADS) rest = max(rest, next->bound_heads(parent));
                else rest = max(rest, next->bound_max(parent, job, leave));
            }
        });
        const Value bound = combine(combine(parent.state()[COST], own.term), rest);
        if (late || own.late || bound >= limit) return limit;
        return SETUPS ? bound : max(bound, bound_alone(tables.shop, parent, limit));
    }

    __device__ static void append_job(const Tables& tables, Node& node, int job, int) {
        Lane* state = node.state();
        const Shop::Outcome own = tables.shop.append_job(
            state, job, [&](int k, Value leave) { state[LEAVES + k] = leave; });
        state[FREE_WEIGHT] -= tables.shop.weights[job];
        state[LAST] = job + 1;
        state[COST] = combine(state[COST], own.term);
    }
};

#include "step.cuh"
