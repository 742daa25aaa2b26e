// What the two mappings of nodes to threads have in common.
#pragma once
#include "branching.cuh"
#include "columns.cuh"
#include "stack.cuh"
#include "team.cuh"

// The copy of a record that is being expanded. A team loads and stores it together.
union Draft {
    static constexpr int UNROLLED = NODE_PER_LANE ? RECORD_QUADS : 1;  // nvcc takes no macro there

    Node node;
    Value words[RECORD_QUADS * QUAD_WORDS];

    __device__ void load(const Record& record) {
#pragma unroll UNROLLED
        for (u32 quad = team_index(); quad < RECORD_QUADS; quad += TEAM) {
            const Quad read = record.quads[quad];
            for (int word = 0; word < QUAD_WORDS; ++word)
                words[quad * QUAD_WORDS + word] = read.words[word];
        }
    }
    __device__ void store(Record& record) const {
#pragma unroll UNROLLED
        for (u32 quad = team_index(); quad < RECORD_QUADS; quad += TEAM) {
            Quad written;
            for (int word = 0; word < QUAD_WORDS; ++word)
                written.words[word] = words[quad * QUAD_WORDS + word];
            record.quads[quad] = written;
        }
    }
};

// A lane's or a warp's own memory: shared if it fits there, else global.
#if !NODE_PER_LANE
struct alignas(16) Workspace {
    Draft draft;
    Space::Basis basis;
    u32 alive[2][JOB_WORDS];
    u16 jobs[JOBS];
};
#elif BASIS_IN_REGISTERS
struct Workspace {
    Draft draft;
    Value odd;  // an odd number of words puts the lanes' workspaces in distinct banks

    __device__ Space::Basis& basis_or(Space::Basis& in_registers) { return in_registers; }
};
#else
struct Workspace {
    Draft draft;
    union {
        Space::Basis basis;
        Value odd[(sizeof(Space::Basis) + sizeof(Value) - 1) / sizeof(Value) | 1];
    };

    __device__ Space::Basis& basis_or(Space::Basis&) { return basis; }
};
#endif
static_assert(sizeof(Workspace) <= WORKSPACE_BYTES, "the host plans for a smaller workspace");

// Where a node goes whose child is a schedule below the limit. The host makes the schedule.
struct Finds {
    u32& count;
    Record* records;
};

struct Outcome {
    u32 nodes;
    bool found;
};

__device__ inline void make_child(const Space::Data& data, Node& node, u32 job, int end) {
    Space::append_job(data, node, job, ENDS == 1 ? FRONT : end);
    node.place_job(job, ENDS == 1 ? FRONT : end);
}

// No child costs less than the best of them, nor less than its parent.
__device__ inline void raise_bound(Node& node, Value least) {
    node.bound = max(Value(node.bound), least);
    Space::note_bound(node);
}
