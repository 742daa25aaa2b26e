// Small nodes: a step takes 32 children from the stack, and each lane expands one of them.
#pragma once
#include "workspace.cuh"

using JobSet = Unsigned<4 * JOB_WORDS>::type;

__device__ inline u32 lowest_job(u32 jobs) { return __ffs(jobs) - 1; }
__device__ inline u32 lowest_job(u64 jobs) { return __ffsll(jobs) - 1; }

// Takes the top children, the topmost for lane 0. Returns whether this lane has a node to expand.
__device__ inline bool pop_children(const Space::Data& data, Stack& stack, Draft& draft,
                                    Value limit) {
    const u32 lane = lane_index();
    const u32 size = lane < stack.top ? stack.families[stack.top - 1 - lane].size : 0;
    const u32 through = warp_running_sum(size);
    const u32 taken = min(from_lane(WARP - 1, through), stack.width());
    u32 owner = 0;  // the lane that read the size of this lane's family
    for (u32 step = WARP / 2; step; step /= 2)
        if (from_lane(owner + step - 1, through) <= lane) owner += step;
    const u32 rank = lane - from_lane(owner, through - size);
    const u32 left = from_lane(owner, through) - lane - 1;
    Family& family = stack.families[lane < taken ? stack.top - 1 - owner : 0];
    stack.top -= __popc(votes_for(lane < stack.top && through <= taken));

    u32 job = 0, end = DEALT;
    if (lane < taken) {
        draft.load(family.parent);
        job = ranked_job(family, rank), end = family.end;
    }
    __syncwarp();
    if (lane + 1 == taken && left) keep_jobs(family, job + 1, JOBS, left);
    const bool live = lane < taken && draft.node.bound < limit;
    if (live && end != DEALT) make_child(data, draft.node, job, end);
    return live;
}

// Takes out the survivors whose own rows reach the limit. Returns the least bound of the others.
__device__ inline Value drop_by_columns(const Space::Data& data, Columns columns, const Node& node,
                                        const Space::Basis& basis, JobSet& survivors, Value limit) {
    Value least = limit;
#pragma unroll 1
    for (JobSet left = survivors; left; left &= left - 1) {
        const u32 job = lowest_job(left);
        const Value bound = Space::bound_by_own_row(data, columns.of_child(node, job), node, basis, job, limit);
        if (bound >= limit) survivors ^= left & -left;
        least = min(least, bound);
    }
    return least;
}

__device__ inline Outcome step(const Space::Data& data, Columns columns, Stack& stack, Workspace& space,
                               Value limit, Finds finds) {
    Node& node = space.draft.node;
    const bool live = pop_children(data, stack, space.draft, limit);
    JobSet survivors = 0;
    u32 size = 0, end = FRONT;
    if (live) {
        Space::Basis in_registers;
        Space::Basis& basis = space.basis_or(in_registers);
        Space::prepare(data, columns, node, basis, limit);
        JobSet open = 0, alive[2] = {};
        for (int word = 0; word < JOB_WORDS; ++word) open |= JobSet(node.open_jobs(word)) << 32 * word;
        Tally tallies[2];
#pragma unroll 1
        while (open) {
            const JobSet bit = open & -open;
            const Bounds bounds = Space::bound_children(data, node, basis, lowest_job(open), limit);
            for (int side = 0; side < ENDS; ++side) {
                tallies[side].add(bounds.at[side], limit);
                if (bounds.at[side].value < limit) alive[side] |= bit;
            }
            open ^= bit;
        }
        end = choose_end(node, tallies[FRONT], tallies[BACK], limit);
        survivors = end == FRONT ? alive[FRONT] : alive[BACK];
        Value least = end == FRONT ? tallies[FRONT].least : tallies[BACK].least;
        if (end == COLUMN_END && columns.serve(node))
            least = drop_by_columns(data, columns, node, basis, survivors, limit);
        size = __popc(survivors) + __popc(u64(survivors) >> 32);
        if (size) raise_bound(node, least);
    }
    const u32 nodes = __popc(votes_for(live && !node.folded()));
    const u32 found = votes_for(size && node.depth() == JOBS - 1);
    const u32 parents = votes_for(size) & ~found;
    __syncwarp();

    // The deepest families stay on top, so that no level has more than a step's worth.
    stack.top += __popc(parents);
    Family& family = stack.families[parents >> lane_index() & 1 ? stack.top - 1 - rank_among(parents) : 0];
    Record* record = &family.parent;
    if (found) {
        const u32 place = take_places(finds.count, found);
        if (found >> lane_index() & 1) record = finds.records + place;
    }
    if (size) space.draft.store(*record);
    if (parents >> lane_index() & 1) {
        family.size = size, family.end = end;
        for (int word = 0; word < JOB_WORDS; ++word) family.jobs[word] = survivors >> 32 * word;
    }
    __syncwarp();
    return {nodes, found != 0};
}
