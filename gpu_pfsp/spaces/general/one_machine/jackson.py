"""Jackson's rule on one machine, for every child of a block at once.

The relaxation is solved for all the free jobs, and each child's value follows by taking that child
out.
"""

from numba import int64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at
from gpu_pfsp.jit.simd.vectors import (
    Vector,
    add,
    both,
    excess,
    lane_count,
    less,
    load,
    maximum,
    splat,
    store,
)
from gpu_pfsp.nodes.block import Block
from gpu_pfsp.spaces.general.children import Children, child_of
from gpu_pfsp.spaces.general.one_machine.relaxations import (
    DEADLINES,
    DUE,
    END,
    HOLD,
    JOB_FIELDS,
    KIND,
    LAST_DUE,
    LEAD,
    MACHINE,
    ORDER,
)
from gpu_pfsp.spaces.general.shop import AHEAD, CHILD_ENDS_AT, DEPARTURES, FREE, OWN


@inline
def bound_max(
    children: Children, block: Block, fields: int, relaxation: Pointer, jobs: Pointer, count: int
) -> None:
    """Raise each child's bound to the largest lateness of the other free jobs, run by due date.

    `ahead` is the value of those due before the child's job, and `behind` that of those due after.
    """
    width, zero, by_job = (
        lane_count(relaxation),
        splat(relaxation, 0),
        at(relaxation, ORDER + block.layout.jobs),
    )
    end, last_due = int64(relaxation[END]), splat(relaxation, relaxation[LAST_DUE])
    leave = (CHILD_ENDS_AT + end * fields + DEPARTURES + int64(relaxation[MACHINE])) * width
    clock = ahead = behind = zero
    for index in range(count):
        child, own = child_of(children, jobs[index]), at(by_job, jobs[index] * JOB_FIELDS)
        free = load(child, FREE * width)
        clock = add(clock, both(free, splat(by_job, own[HOLD])))
        reach = both(free, add(clock, splat(by_job, relaxation[LAST_DUE] - own[DUE])))
        store(child, OWN * width, reach)
        store(child, AHEAD * width, ahead)
        ahead = maximum(ahead, reach)
    for index in range(count - 1, -1, -1):
        child, own = child_of(children, jobs[index]), at(by_job, jobs[index] * JOB_FIELDS)
        reach = maximum(load(child, AHEAD * width), excess(behind, splat(by_job, own[HOLD])))
        late = excess(add(add(load(child, leave), splat(by_job, own[LEAD])), reach), last_due)
        late = both(late, less(zero, reach))  # Without a job to follow, a departure says nothing.
        bound = less(zero, late) if relaxation[KIND] == DEADLINES else late
        bounds = at(block.bounds, (2 * jobs[index] + end) * width)
        store(bounds, 0, maximum(load(bounds, 0), bound))
        behind = maximum(behind, load(child, OWN * width))


@inline
def bound_heads(children: Children, by_job: Pointer, jobs: Pointer, count: int) -> Vector:
    """The free jobs from each release on, against the latest of their due dates."""
    work = due = bound = splat(by_job, 0)
    for index in range(count):
        free = load(child_of(children, jobs[index]), FREE * lane_count(by_job))
        own = at(by_job, jobs[index] * JOB_FIELDS)
        work = add(work, both(free, splat(by_job, own[HOLD])))
        due = maximum(due, both(free, splat(by_job, own[DUE])))
        bound = maximum(bound, both(free, excess(add(work, splat(by_job, own[LEAD])), due)))
    return bound
