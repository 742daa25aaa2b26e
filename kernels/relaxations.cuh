// The one-machine relaxations of gpu_pfsp/spaces/general/one_machine/relaxations.py. A thread solves one for all the
// free jobs, and each child's value follows by taking that child out.
#pragma once
#include "shop.cuh"
#include "team.cuh"

enum Kind { SUM, MAX, DEADLINES, HEADS };

// What is known of the children at one end.
struct Children {
    Value bounds[JOBS];
    Lane first_bounds[JOBS];  // before the relaxations. Under a sum, the cost of the child's prefix
    Lane departures[MACHINES][JOBS];
};

struct Relaxation { Lane kind, end, machine, last_due, least_lead, first_start; };

// Neighbouring lanes read neighbouring relaxations.
struct Relaxations {
    struct alignas(LANE_BYTES == 2 ? 8 : 16) Term { Lane job, hold, lead, due; };

    Term terms[JOBS][RELAXATIONS];  // in the order of the rule that solves each
    Relaxation all[RELAXATIONS];
    Lane count;

    // Smith's rule. It leaves out a job that would not be late, since any subset gives a bound.
    __device__ void bound_sum(u32 number, const Shop& shop, const Node& node, const EndState& front,
                              Children& children) const {
        const Relaxation own = all[number];
        const Value after_last = front.last ? front.departures[own.machine] + own.least_lead : 0;
        const Value origin = max(after_last, Value(own.first_start));  // no child starts before it
        Value clock = origin, total = 0, weight = 0;
#pragma unroll 1
        for (int position = 0; position < JOBS; ++position) {
            const Term term = terms[position][number];
            if (!node.is_free(term.job) || clock + term.hold <= term.due) continue;
            clock += term.hold, weight += shop.weights[term.job];
            total += shop.weights[term.job] * (clock - term.due);
        }
        Value ahead = 0;
        clock = origin;
#pragma unroll 1
        for (int position = 0; position < JOBS; ++position) {
            const Term term = terms[position][number];
            if (!node.is_free(term.job)) continue;
            const Value late = excess(clock + term.hold, term.due);
            const Value own_weight = late ? shop.weights[term.job] : 0;
            // Every other job moves by `shift`, and those that came before this one by its hold too.
            const Value shift = children.departures[own.machine][term.job] + term.lead - term.hold - origin;
            const Value moved = shift * weight - own_weight * (shift + late);
            const Value passed = (late ? ahead : weight) * term.hold;
            team_raise(children.bounds[term.job], children.first_bounds[term.job] + total + moved + passed);
            clock += late ? term.hold : 0, ahead += own_weight;
        }
    }

    // Jackson's rule: the largest lateness before the child's job, and then that after it.
    __device__ void bound_max(u32 number, const Node& node, Children& children, Value limit) const {
        const Relaxation own = all[number];
        const auto raise = [&](const Term& term, Value reach) {
            if (!reach) return;  // Without a job to follow, a departure says nothing.
            const Value late = excess(children.departures[own.machine][term.job] + term.lead + reach, own.last_due);
            team_raise(children.bounds[term.job], own.kind == DEADLINES && late ? limit : late);
        };
        Value clock = 0, ahead = 0, behind = 0;
#pragma unroll 1
        for (int position = 0; position < JOBS; ++position) {
            const Term term = terms[position][number];
            if (!node.is_free(term.job)) continue;
            raise(term, ahead);
            clock += term.hold, ahead = max(ahead, clock + own.last_due - term.due);
        }
#pragma unroll 1
        for (int position = JOBS - 1; position >= 0; --position) {
            const Term term = terms[position][number];
            if (!node.is_free(term.job)) continue;
            raise(term, excess(behind, term.hold));
            behind = max(behind, clock + own.last_due - term.due), clock -= term.hold;
        }
    }

    // The free jobs from each release on, against the latest of their due dates.
    __device__ Value bound_heads(u32 number, const Node& node) const {
        Value work = 0, due = 0, bound = 0;
#pragma unroll 1
        for (int position = 0; position < JOBS; ++position) {
            const Term term = terms[position][number];
            if (!node.is_free(term.job)) continue;
            work += term.hold, due = max(due, Value(term.due));
            bound = max(bound, excess(work + term.lead, due));
        }
        return bound;
    }
};
