// Large nodes: a step takes one child from the stack, and the lanes share its free jobs.
#pragma once
#include "workspace.cuh"

// Takes the top child. Returns whether it is a node to expand.
__device__ inline bool pop_child(const Space::Data& data, Stack& stack, Draft& draft,
                                 Value limit) {
    Family& family = stack.families[stack.top - 1];
    const u32 size = family.open_size(limit);
    stack.top -= size <= 1;
    if (!size) return false;
    draft.load(family.parent);
    u32 word = JOB_WORDS;
    for (u32 own = lane_index(); own < JOB_WORDS; own += WARP)
        if (family.jobs[own]) word = min(word, own);
    word = warp_min(word);
    __syncwarp();
    if (lane_index() == 0 && family.end != DEALT) {
        const u32 jobs = family.jobs[word];
        family.jobs[word] = jobs & (jobs - 1), family.size = size - 1;
        make_child(data, draft.node, 32 * word + __ffs(jobs) - 1, family.end);
    }
    __syncwarp();
    return true;
}

// Lists the jobs to try, so that no lane waits beside a job that is not free. Returns their number.
__device__ inline u32 list_jobs(const Node& node, Workspace& space) {
    u32 count = 0;
    for (u32 first = 0; first < JOB_WORDS; first += WARP) {
        const u32 own = first + lane_index();
        const u32 words = own < JOB_WORDS ? node.open_jobs(own) : 0;
        if (own < JOB_WORDS) space.alive[FRONT][own] = space.alive[BACK][own] = 0;
        for (u32 word = first; word < min(first + WARP, u32(JOB_WORDS)); ++word) {
            const u32 jobs = from_lane(word - first, words);
            if (jobs >> lane_index() & 1) space.jobs[count + rank_among(jobs)] = 32 * word + lane_index();
            count += __popc(jobs);
        }
    }
    return count;
}

__device__ inline Outcome step(const Space::Data& data, Columns columns, Stack& stack, Workspace& space,
                               Value limit, Finds finds) {
    Node& node = space.draft.node;
    if (!pop_child(data, stack, space.draft, limit)) return {0, false};
    const u32 count = list_jobs(node, space);
    Space::prepare(data, columns, node, space.basis, limit);
    __syncwarp();

    Tally tallies[2];
#pragma unroll 1
    for (u32 index = lane_index(); index < count; index += WARP) {
        const u32 job = space.jobs[index];
        Bounds bounds = Space::bound_children(data, node, space.basis, job, limit);
        // With columns one end grows, so a dropped child cannot sway the choice.
        if (Value& bound = bounds.at[COLUMN_END].value; columns.serve(node) && bound < limit)
            bound = Space::bound_by_own_row(data, columns.of_child(node, job), node, space.basis, job, limit);
        for (int side = 0; side < ENDS; ++side) {
            tallies[side].add(bounds.at[side], limit);
            if (bounds.at[side].value < limit) atomicOr(&space.alive[side][job / 32], 1u << job % 32);
        }
    }
    for (int side = 0; side < ENDS; ++side) tallies[side].join_lanes();
    const int end = choose_end(node, tallies[FRONT], tallies[BACK], limit);
    const u32 size = end == FRONT ? tallies[FRONT].survivors : tallies[BACK].survivors;
    const Outcome outcome = {!node.folded(), size && node.depth() == JOBS - 1};
    __syncwarp();
    if (!size) return outcome;

    if (lane_index() == 0) raise_bound(node, end == FRONT ? tallies[FRONT].least : tallies[BACK].least);
    __syncwarp();
    if (outcome.found) {
        const u32 place = from_lane(0, take_places(finds.count, 1));
        space.draft.store(finds.records[place]);
    } else {
        Family& family = stack.families[stack.top++];
        space.draft.store(family.parent);
        if (lane_index() == 0) family.size = size, family.end = end;
        for (u32 word = lane_index(); word < JOB_WORDS; word += WARP)
            family.jobs[word] = space.alive[end][word];
    }
    __syncwarp();
    return outcome;
}
