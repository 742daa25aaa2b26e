"""LB(j,k) for plain makespan: the one-machine bound of every child of a block of nodes.

A job j that is put next in the prefix starts on machine k at s(j,k), as recursion.py has it. All
free jobs must pass that machine from then on, and the suffix follows, so

    LB(j,k) = s(j,k) + rest(k) + back(k)

and the child's bound is the largest over k. Here j is a job, and not a position as in the paper.
`beyond(k)` is the part after s(j,k), which all of a node's children share and a subset table may
raise. The paper's equation 8 is largest at k = m, where it equals this, so `--bound paper` keeps
that machine alone. A job that is put next in the suffix is bounded in the mirror image.
"""

from numba import boolean, int64

from gpu_pfsp.jit.calls import call_kernel
from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import at, location
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    Vector,
    add,
    lane_count,
    least_lane,
    load,
    maximum,
    multiply,
    splat,
    store,
    subtract,
    tile,
)
from gpu_pfsp.nodes.block import JOBS_AT_ONCE, Block, list_free_jobs, state_of
from gpu_pfsp.nodes.branching import (
    BACKWARD,
    FORWARD,
    MIN_SLACK,
    mark_survivors,
    pick_ends,
)
from gpu_pfsp.nodes.expansion import SpaceKernels
from gpu_pfsp.spaces.plain.bound_in_bytes import FULL, open_in_bytes, score_in_bytes
from gpu_pfsp.spaces.plain.data import PlainData
from gpu_pfsp.spaces.plain.recursion import cut_children, leaving_time, next_operation, write_child

Child = tuple[Vector, Vector, Vector]  # so far: C(j,k), the bound, and the slack


@inline
def sum_beyond(data: PlainData, block: Block) -> None:
    """`rest + back` for children at the front, and `rest + front` for those at the back."""
    machines, width, beyond = data.machines, lane_count(block.fields), at(data.beyond, 0)
    front = state_of(block)
    back, rest = at(front, machines * width), at(front, 2 * machines * width)
    for k in range(machines):
        here, mirrored = k * width, (machines - 1 - k) * width
        work = load(rest, here)
        store(beyond, here, add(work, load(back, mirrored)))
        store(beyond, machines * width + mirrored, add(work, load(front, here)))
    if data.paper:
        for k in range(machines - 1):
            store(beyond, k * width, splat(beyond, 0))


@inline
def first_machine(start: Vector, bound: Vector, slack: Vector, time: int) -> Child:
    return add(start, tile(start, time)), bound, slack


@inline
def next_machine(child: Child, free_from: Vector, beyond: Vector, time: int) -> Child:
    ready, bound, slack = child
    start, completion = next_operation(ready, free_from, time)
    here = add(start, beyond)  # LB(j,k)
    return completion, maximum(bound, here), subtract(slack, here)


@inline
def keep_child(block: Block, job: int, end: int, child: Child, with_slack: bool) -> None:
    place = (job * 2 + end) * lane_count(block.bounds)
    store(at(block.bounds, 0), place, child[1])
    if with_slack:
        store(at(block.slacks, 0), place, child[2])


@inline
def bound_end(
    data: PlainData, block: Block, end: int, count: int, limit: Vector, with_slack: bool
) -> None:
    """Bound `jobs` at one end, four at a time so that they share their loads."""
    machines, width = data.machines, lane_count(limit)
    free_from = at(state_of(block), end * machines * width)
    beyond = at(data.beyond, end * machines * width)
    times = at(data.tiled, end * block.layout.jobs * machines)
    for group in range(0, count, JOBS_AT_ONCE):
        jobs = at(block.jobs, group)
        p0, p1 = at(times, jobs[0] * machines), at(times, jobs[1] * machines)
        p2, p3 = at(times, jobs[2] * machines), at(times, jobs[3] * machines)
        start = load(free_from, 0)
        bound = add(start, load(beyond, 0))
        slack = subtract(multiply(limit, splat(limit, machines)), bound)
        c0, c1 = (
            first_machine(start, bound, slack, p0[0]),
            first_machine(start, bound, slack, p1[0]),
        )
        c2, c3 = (
            first_machine(start, bound, slack, p2[0]),
            first_machine(start, bound, slack, p3[0]),
        )
        for k in range(1, machines):
            start, work = load(free_from, k * width), load(beyond, k * width)
            c0, c1 = next_machine(c0, start, work, p0[k]), next_machine(c1, start, work, p1[k])
            c2, c3 = next_machine(c2, start, work, p2[k]), next_machine(c3, start, work, p3[k])
        keep_child(block, jobs[0], end, c0, with_slack)
        keep_child(block, jobs[1], end, c1, with_slack)
        keep_child(block, jobs[2], end, c2, with_slack)
        keep_child(block, jobs[3], end, c3, with_slack)


@inline
def bound_in_lanes(data: PlainData, block: Block, count: int, limit: Vector) -> None:
    """Bound the children with a whole lane for each, which serves any node."""
    steering, rule = data.steering, at(block.rule, 0)[0]
    sum_beyond(data, block)
    if steering.look_up:
        arguments = (steering.reader, block.source, location(state_of(block)), data.beyond)
        call_kernel(steering.look_up, count, arguments)
    first, last = int64(rule == BACKWARD), int64(rule != FORWARD)
    if block.source.folded:  # A folded node may have chosen by another rule.
        first, last = 0, 1
    for end in range(first, last + 1):
        if rule == MIN_SLACK:  # Two copies, so that the other rules do not pay for the slack.
            bound_end(data, block, end, count, limit, boolean(True))
        else:
            bound_end(data, block, end, count, limit, boolean(False))


@inline
def bound_children(data: PlainData, block: Block, limit: Vector) -> int:
    """As `SpaceKernels.bound_children`."""
    count, steering, rule = list_free_jobs(block), data.steering, at(block.rule, 0)[0]
    in_bytes, own, cap = False, (limit, limit), splat(limit, FULL)
    if lane_count(limit) == VECTOR_BYTES // 2 and steering.in_bytes:
        in_bytes, own = open_in_bytes(data, block, limit)
    if in_bytes and rule == MIN_SLACK:
        scores = score_in_bytes(data, block, count, limit, own, boolean(True))
    elif in_bytes:
        scores = score_in_bytes(data, block, count, limit, own, boolean(False))
    else:
        bound_in_lanes(data, block, count, limit)
        if steering.equal_jobs:
            call_kernel(steering.equal_jobs, count, (data.equals, data.seen, block, count))
        if steering.large_job:
            state, top = location(state_of(block)), int64(least_lane(limit))
            given = steering.around, state, block.bounds, int64(rule == BACKWARD), top
            call_kernel(steering.large_job, count, given)
        scores, cap = mark_survivors(block, count, limit), splat(limit, -1)
    pick_ends(block, count, limit, scores, cap)
    if steering.child_filter:
        marks, top = location(at(block.alive, 0)), int64(least_lane(limit))
        arguments = steering.reader, block.source, marks, top, data.changes, data.inside
        call_kernel(steering.child_filter, count, arguments)
    return count


KERNELS = SpaceKernels(bound_children, write_child, write_child, leaving_time, cut_children)
