"""Smith's rule on one machine, for every child of a block at once.

The relaxation is solved for all the free jobs, and each child's value follows by taking that child
out. It leaves out a job that would not be late, since any subset gives a bound.
"""

from numba import int64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at
from gpu_pfsp.jit.simd.vectors import (
    add,
    both,
    equal,
    excess,
    lane_count,
    less,
    load,
    maximum,
    multiply,
    select,
    splat,
    store,
    subtract,
    unless,
)
from gpu_pfsp.nodes.block import Block, state_of
from gpu_pfsp.spaces.general.children import Children, child_of
from gpu_pfsp.spaces.general.one_machine.relaxations import (
    DUE,
    FIRST_START,
    HOLD,
    JOB_FIELDS,
    LEAD,
    LEAST_LEAD,
    MACHINE,
    ORDER,
)
from gpu_pfsp.spaces.general.shop import (
    AHEAD,
    CHILD_ENDS_AT,
    COST,
    DEPARTURES,
    ENDS_AT,
    FREE,
    LAST_JOB,
    OWN,
)


@inline
def bound_sum(
    children: Children,
    block: Block,
    weights: Pointer,
    relaxation: Pointer,
    jobs: Pointer,
    count: int,
) -> None:
    """Raise each child's bound to its cost plus the other free jobs' tardiness in Smith's order.

    The first loop runs all free jobs. The second takes the child's job out, and shifts the others.
    """
    width, zero, by_job = (
        lane_count(relaxation),
        splat(relaxation, 0),
        at(relaxation, ORDER + block.layout.jobs),
    )
    front, leave = (
        at(state_of(block), ENDS_AT * width),
        (DEPARTURES + int64(relaxation[MACHINE])) * width,
    )
    after_last = add(load(front, leave), splat(by_job, relaxation[LEAST_LEAD]))
    after_last = unless(after_last, equal(load(front, LAST_JOB * width), zero))
    origin = maximum(
        after_last, splat(by_job, relaxation[FIRST_START])
    )  # no child starts before it
    clock, total, weight = origin, zero, zero
    for index in range(count):
        child, own = child_of(children, jobs[index]), at(by_job, jobs[index] * JOB_FIELDS)
        hold = splat(by_job, own[HOLD])
        late = both(excess(add(clock, hold), splat(by_job, own[DUE])), load(child, FREE * width))
        taken = less(zero, late)
        own_weight = both(taken, splat(by_job, weights[jobs[index]]))
        store(child, OWN * width, late)
        store(child, AHEAD * width, weight)
        clock, weight = add(clock, both(taken, hold)), add(weight, own_weight)
        total = add(total, multiply(own_weight, late))
    for index in range(count):
        child, own = child_of(children, jobs[index]), at(by_job, jobs[index] * JOB_FIELDS)
        late, hold = load(child, OWN * width), splat(by_job, own[HOLD])
        taken = less(zero, late)
        own_weight = both(taken, splat(by_job, weights[jobs[index]]))
        # Every other job moves by `shift`, and those that came before this one by its hold too.
        free_from = add(load(child, CHILD_ENDS_AT * width + leave), splat(by_job, own[LEAD]))
        shift = subtract(free_from, add(hold, origin))
        passed = multiply(select(taken, load(child, AHEAD * width), weight), hold)
        moved = subtract(multiply(shift, weight), multiply(own_weight, add(shift, late)))
        bound = add(add(load(child, COST * width), total), add(moved, passed))
        bounds = at(block.bounds, 2 * jobs[index] * width)
        store(bounds, 0, maximum(load(bounds, 0), bound))
