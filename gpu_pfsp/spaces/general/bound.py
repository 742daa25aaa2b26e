"""Bounds of a block's children under any constraints, at a cost of jobs x machines for a node.

A node with two ends chooses one by the one-machine bound, as plain makespan does. The relaxations
only prune: each looks at one end, and would pull the tree there. A bound of all ones means that
nothing below the child is feasible.
"""

from numba import int64

from gpu_pfsp.jit.calls import call_kernel
from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, location
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
    Vector,
    add,
    both,
    either,
    equal,
    excess,
    lane_count,
    least_lane,
    less,
    load,
    mask_bits,
    maximum,
    select,
    splat,
    store,
    subtract,
    unless,
)
from gpu_pfsp.nodes.block import Block, list_free_jobs, state_of, with_one_job
from gpu_pfsp.nodes.branching import children_of, choose_end
from gpu_pfsp.nodes.expansion import Steps
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.spaces.general.children import (
    CHILD_ROWS,
    FREE,
    Tables,
    child_of,
    grow_child,
    leaving_time,
    spread_setups,
    write_child,
)
from gpu_pfsp.spaces.general.dominance import copy_undominated, drop_dominated
from gpu_pfsp.spaces.general.one_machine.jackson import bound_heads, bound_max
from gpu_pfsp.spaces.general.one_machine.relaxations import HEADS, KIND, ORDER, SUM
from gpu_pfsp.spaces.general.one_machine.smith import bound_sum
from gpu_pfsp.spaces.general.precedence import must_wait
from gpu_pfsp.spaces.general.recursion import append_job, join_ends
from gpu_pfsp.spaces.general.shop import COST, FRONT, ROWS, WEIGHT


@inline
def mark_free_jobs(tables: Tables, block: Block, count: int) -> None:
    """Fill FREE, and start the bounds."""
    width, listed = lane_count(block.fields), at(tables.children.lists, 0)
    zero = splat(block.fields, 0)
    for job in range(block.layout.jobs):
        listed[job] = 0
    for index in range(count):
        job, free = at(block.jobs, 0)[index], less(zero, children_of(block, index)[2])
        store(child_of(tables.children, job), FREE * width, free)
        listed[job] = 1
        for end in range(2):
            bound = zero
            if len(tables.precedence):
                bound = must_wait(tables.precedence, end, job, at(block.fields, width))
            store(at(block.bounds, 0), (2 * job + end) * width, bound)


@inline
def only_pruning(bound: Vector, last_ones: Vector, limit: Vector) -> Vector:
    """The bound where it reaches the limit or the child is a leaf, and elsewhere 0."""
    return unless(bound, unless(less(bound, limit), last_ones))


@inline
def append_each(
    tables: Tables, block: Block, row: int, count: int, last_ones: Vector, limit: Vector
) -> tuple[Vector, Vector]:
    """Make every child's row, and bound it by the rows of the other end.

    Returns the cost by each free job alone, and the mask of the nodes in which one is too late.
    """
    shop, children, width = tables.shop, tables.children, lane_count(last_ones)
    machines, rows, end, zero = shop.machines, children.rows, min(row, 1), splat(last_ones, 0)
    jobs, states = at(block.jobs, 0), at(state_of(block), ROWS * width)
    state, rest = at(states, row * shop.fields * width), at(states, rows * shop.fields * width)
    beyond, events, stride = at(children.beyond, 0), at(children.events, 0), shop.facts.shape[1]
    last_end, cost = splat(zero, shop.last_end), load(state_of(block), COST * width)
    if len(shop.setups) and row < 2:
        spread_setups(shop, children, end, state, jobs[0] + 1, jobs[count - 1] + 1)
    alone, doomed = cost, zero
    for index in range(count):
        job = jobs[index]
        child, setups = child_of(children, job), at(children.setups, (job + 1) * width)
        own = at(child, (CHILD_ROWS + row * shop.fields) * width)
        term, overrun = append_job(shop, row, state, job + 1, (setups, stride * width), events, own)
        free, late = load(child, FREE * width), less(zero, overrun)
        alone = add(alone, both(free, term)) if shop.summed else maximum(alone, both(free, term))
        doomed = either(doomed, both(free, late))
        if shop.summed:
            term = add(cost, term)
            store(child, COST * width, term)
        elif tables.for_beam:
            term = only_pruning(term, last_ones, limit)
        bounds = at(block.bounds, (2 * job + end) * width)
        store(bounds, 0, maximum(load(bounds, 0), either(term, late)))

    first, step = (machines - 1, -1) if row else (0, 1)  # in the order of this end's machines
    for other in range(1 - end, 1 if row else rows):
        opposite = at(states, other * shop.fields * width)
        for k in range(machines):
            done = load(opposite, (FRONT + machines - 1 - k) * width)
            store(beyond, k * width, add(load(rest, (first + k * step) * width), done))
        for index in range(count):
            job, longest = jobs[index], zero
            child, holds = child_of(children, job), at(tables.holds, job * machines + first)
            own = at(child, (CHILD_ROWS + row * shop.fields) * width)
            for k in range(machines):
                work = subtract(load(beyond, k * width), splat(zero, holds[k * step]))
                longest = maximum(longest, add(load(own, (FRONT + k) * width), work))
            leaves = both(last_ones, load(child, FREE * width))
            if len(shop.setups) and mask_bits(leaves):
                longest = select(leaves, join_ends(shop, end, own, opposite, events), longest)
            if row == 2 or other == 2:
                longest = less(zero, excess(longest, last_end))
            bounds = at(block.bounds, (2 * job + end) * width)
            store(bounds, 0, maximum(load(bounds, 0), longest))
    return alone, doomed


@inline
def relax(tables: Tables, block: Block, count: int, common: Vector) -> None:
    """Raise the bounds by each relaxation, and to `common`."""
    shop, children, relaxations = tables.shop, tables.children, tables.relaxations
    jobs, width = block.layout.jobs, lane_count(common)
    listed, in_order = at(children.lists, 0), at(children.lists, children.lists.shape[1])
    weights = at(shop.facts, WEIGHT * shop.facts.shape[1] + 1)
    for number in range(len(relaxations)):
        row, length = at(relaxations, number * relaxations.shape[1]), 0
        for position in range(jobs):
            in_order[length] = job = int64(row[ORDER + position])
            length += listed[job]
        if row[KIND] == SUM:
            bound_sum(children, block, weights, row, in_order, count)
        elif row[KIND] == HEADS:
            common = maximum(common, bound_heads(children, at(row, ORDER + jobs), in_order, count))
        else:
            bound_max(children, block, shop.fields, row, in_order, count)
    for index in range(count):
        bounds = at(block.bounds, 2 * at(block.jobs, 0)[index] * width)
        store(bounds, 0, maximum(load(bounds, 0), common))
        store(bounds, width, maximum(load(bounds, width), common))


@inline
def lacks_survivors(block: Block, end: int) -> Vector:
    zero = alive = splat(block.alive, 0)
    for word in range(block.words):
        alive = either(alive, load(at(block.alive, 0), (2 * word + end) * lane_count(zero)))
    return equal(alive, zero)


@inline
def sift_children(tables: Tables, block: Block, limit: Vector) -> None:
    sift, children = at(tables.sift, 0), tables.children
    field = CHILD_ROWS + sift[2] * tables.shop.fields + FRONT
    first = location(at(children.states, field * lane_count(limit)))
    fronts = first, children.states.shape[1] * VECTOR_BYTES
    marks, top = location(at(block.alive, 0)), int64(least_lane(limit))
    call_kernel(sift[0], top, (sift[1], block.source, marks, top, fronts, block.ends))


@inline
def bound_children(tables: Tables, block: Block, limit: Vector) -> int:
    count, rows, ends = list_free_jobs(block), tables.children.rows, at(block.ends, 0)
    last_ones = with_one_job(block)
    mark_free_jobs(tables, block, count)
    at_back = common = load(state_of(block), COST * lane_count(limit))
    for row in range(rows if count else 0):
        alone, doomed = append_each(tables, block, row, count, last_ones, limit)
        if tables.alone:
            common = maximum(common, either(alone, doomed))
    if tables.for_beam:
        common = only_pruning(common, last_ones, limit)
    for pruning in range(1 if rows == 1 else 0, 2):
        if pruning:
            relax(tables, block, count, common)
        choose_end(block, count, limit)
        if rows > 1:  # Either end covers every order, so one without survivors ends the node.
            no_front, no_back = lacks_survivors(block, int64(0)), lacks_survivors(block, int64(1))
            at_back = at_back if pruning else load(ends, 0)
            store(ends, 0, unless(either(at_back, no_back), no_front))
            if not mask_bits(unless(equal(limit, limit), both(no_front, no_back))):
                break
    if at(tables.sift, 0)[0]:
        sift_children(tables, block, limit)
    return count


@inline
def cut_parents(tables: Tables, layout: Layout, records: Pointer, count: int, limit: int) -> None:
    drop_dominated(tables.dominance, layout, records, count, limit)


@inline
def cut_children(
    tables: Tables,
    layout: Layout,
    target: Pointer,
    children: Pointer,
    count: int,
    limit: int,
    unfolded: bool,
    single: bool,
) -> int:
    return copy_undominated(tables.dominance, layout, target, children, count, unfolded, single)


STEPS = Steps(bound_children, write_child, grow_child, leaving_time, cut_children, cut_parents)
