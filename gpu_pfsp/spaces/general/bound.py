"""LB(j,k) under any constraints: the bounds of every child of a block of nodes.

A child's bound is the largest of these:

    its own terms     the cost of the placed jobs, with the child's
    each job alone    a free job costs at least what it would if it came next
    one machine       with two ends: its departure from k + `rest(k)` + the other end's time from k
    the relaxations   Jackson's and Smith's rules, in one_machine/
    closed times      one machine's work, laid on its calendar: see calendar_bound.py
    job prices        for a sum, once the root has found them: see bounds/job_prices
    extras            for late jobs, set-up time and blends: see extra_bounds.py
    two machines      where jobs differ in size, Johnson's bound of the parent
    one large job     there too: see bounds/large_job

A node with two ends picks one before the relaxations are applied, since each of those would favour
its own end. A bound of all ones means that nothing below is feasible.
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
from gpu_pfsp.nodes.expansion import SpaceKernels
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.spaces.general.children import (
    GeneralData,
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
from gpu_pfsp.spaces.general.shop import CHILD_ENDS_AT, COST, DEPARTURES, ENDS_AT, FREE, WEIGHT
from gpu_pfsp.spaces.network.network import SUFFIX_DEADLINES


@inline
def mark_free_jobs(data: GeneralData, block: Block, count: int) -> None:
    """Mark where each job is free, and start the bounds with what precedence forbids."""
    width, listed = lane_count(block.fields), at(data.children.lists, 0)
    zero = splat(block.fields, 0)
    for job in range(block.layout.jobs):
        listed[job] = 0
    for index in range(count):
        job, free = at(block.jobs, 0)[index], less(zero, children_of(block, index)[2])
        store(child_of(data.children, job), FREE * width, free)
        listed[job] = 1
        for end in range(2):
            bound = zero
            if len(data.precedence):
                bound = must_wait(data.precedence, end, job, at(block.fields, width))
            store(at(block.bounds, 0), (2 * job + end) * width, bound)


@inline
def only_pruning(bound: Vector, last_ones: Vector, limit: Vector) -> Vector:
    """The bound where it reaches the limit or the child is a leaf, and elsewhere 0."""
    return unless(bound, unless(less(bound, limit), last_ones))


@inline
def append_each(
    data: GeneralData, block: Block, direction: int, count: int, last_ones: Vector, limit: Vector
) -> tuple[Vector, Vector]:
    """Append each free job in one direction, and bound the child by its terms and by one machine.

    Returns the cost by each free job alone, and the mask of the nodes in which one is too late.
    """
    shop, children, width = data.shop, data.children, lane_count(last_ones)
    machines, directions = shop.machines, children.directions
    end, zero = min(direction, 1), splat(last_ones, 0)
    jobs, states = at(block.jobs, 0), at(state_of(block), ENDS_AT * width)
    state = at(states, direction * shop.fields * width)
    rest = at(states, directions * shop.fields * width)
    beyond, events, stride = at(children.beyond, 0), at(children.events, 0), shop.facts.shape[1]
    latest_end, cost = splat(zero, shop.latest_end), load(state_of(block), COST * width)
    if len(shop.setups) and direction != SUFFIX_DEADLINES:
        spread_setups(shop, children, end, state, jobs[0] + 1, jobs[count - 1] + 1)
    alone, doomed = cost, zero
    for index in range(count):
        job = jobs[index]
        child, setups = child_of(children, job), at(children.setups, (job + 1) * width)
        own = at(child, (CHILD_ENDS_AT + direction * shop.fields) * width)
        term, overrun = append_job(
            shop, direction, state, job + 1, (setups, stride * width), events, own
        )
        free, late = load(child, FREE * width), less(zero, overrun)
        alone = add(alone, both(free, term)) if shop.summed else maximum(alone, both(free, term))
        doomed = either(doomed, both(free, late))
        if shop.summed:
            term = add(cost, term)
            store(child, COST * width, term)
        elif data.for_beam:
            term = only_pruning(term, last_ones, limit)
        bounds = at(block.bounds, (2 * job + end) * width)
        store(bounds, 0, maximum(load(bounds, 0), either(term, late)))

    first, step = (machines - 1, -1) if direction else (0, 1)  # in the order of this end's machines
    for other in range(1 - end, 1 if direction else directions):
        opposite = at(states, other * shop.fields * width)
        for k in range(machines):
            done = load(opposite, (DEPARTURES + machines - 1 - k) * width)
            store(beyond, k * width, add(load(rest, (first + k * step) * width), done))
        for index in range(count):
            job, longest = jobs[index], zero
            child, holds = child_of(children, job), at(data.holds, job * machines + first)
            own = at(child, (CHILD_ENDS_AT + direction * shop.fields) * width)
            for k in range(machines):
                work = subtract(load(beyond, k * width), splat(zero, holds[k * step]))
                longest = maximum(longest, add(load(own, (DEPARTURES + k) * width), work))
            leaves = both(last_ones, load(child, FREE * width))
            if len(shop.setups) and mask_bits(leaves):
                longest = select(leaves, join_ends(shop, end, own, opposite, events), longest)
            if direction == SUFFIX_DEADLINES or other == SUFFIX_DEADLINES:
                longest = less(zero, excess(longest, latest_end))
            bounds = at(block.bounds, (2 * job + end) * width)
            store(bounds, 0, maximum(load(bounds, 0), longest))
    return alone, doomed


@inline
def relax(data: GeneralData, block: Block, count: int, common: Vector) -> None:
    """Raise the bounds by each relaxation, and to `common`."""
    shop, children, relaxations = data.shop, data.children, data.relaxations
    jobs, width = block.layout.jobs, lane_count(common)
    listed, in_order = at(children.lists, 0), at(children.lists, children.lists.shape[1])
    weights = at(shop.facts, WEIGHT * shop.facts.shape[1] + 1)
    for number in range(len(relaxations)):
        relaxation, length = at(relaxations, number * relaxations.shape[1]), 0
        for position in range(jobs):
            in_order[length] = job = int64(relaxation[ORDER + position])
            length += listed[job]
        if relaxation[KIND] == SUM:
            bound_sum(children, block, weights, relaxation, in_order, count)
        elif relaxation[KIND] == HEADS:
            common = maximum(
                common, bound_heads(children, at(relaxation, ORDER + jobs), in_order, count)
            )
        else:
            bound_max(children, block, shop.fields, relaxation, in_order, count)
    if data.calendars.kernel:
        arguments = data.calendars, children.states, block.jobs, count, block.bounds
        call_kernel(data.calendars.kernel, count, arguments)
    prices = data.prices.prices
    if prices and data.prices.kernel:
        call_kernel(
            data.prices.kernel, count, (prices, children.states, block.jobs, count, block.bounds)
        )
    if data.steering.extra_bounds:
        node = data.steering.extra_tables, location(state_of(block)), children.states
        call_kernel(data.steering.extra_bounds, count, (*node, block.jobs, count, block.bounds))
    if data.steering.look_up:  # Johnson's bound of the node, less the front's first departure
        state = state_of(block)
        store(at(children.beyond, 0), 0, splat(common, 0))
        given = data.steering.reader, block.source, location(state), children.beyond
        call_kernel(data.steering.look_up, count, given)
        first = load(state, (ENDS_AT + DEPARTURES) * width)
        common = maximum(common, add(first, load(at(children.beyond, 0), 0)))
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
def filter_children(data: GeneralData, block: Block, limit: Vector) -> None:
    """Let the table of columns drop survivors: see column_filter.py."""
    steering, children = data.steering, data.children
    field = CHILD_ENDS_AT + steering.at_back * data.shop.fields + DEPARTURES
    first = location(at(children.states, field * lane_count(limit)))
    fronts = first, children.states.shape[1] * VECTOR_BYTES
    marks, top = location(at(block.alive, 0)), int64(least_lane(limit))
    arguments = steering.reader, block.source, marks, top, fronts, block.ends
    call_kernel(steering.child_filter, top, arguments)


@inline
def bound_children(data: GeneralData, block: Block, limit: Vector) -> int:
    """As `SpaceKernels.bound_children`."""
    count, directions, ends = list_free_jobs(block), data.children.directions, at(block.ends, 0)
    last_ones = with_one_job(block)
    mark_free_jobs(data, block, count)
    at_back = common = load(state_of(block), COST * lane_count(limit))
    for direction in range(directions if count else 0):
        alone, doomed = append_each(data, block, direction, count, last_ones, limit)
        if data.alone:
            common = maximum(common, either(alone, doomed))
    if data.for_beam:
        common = only_pruning(common, last_ones, limit)
    for pruning in range(1 if directions == 1 else 0, 2):
        if pruning:
            relax(data, block, count, common)
            if data.steering.large_job:
                state, top = location(state_of(block)), int64(least_lane(limit))
                given = data.steering.around, state, block.bounds, int64(0), top
                call_kernel(data.steering.large_job, count, given)
        choose_end(block, count, limit)
        if directions > 1:  # Either end covers every order, so one without survivors ends the node.
            no_front, no_back = lacks_survivors(block, int64(0)), lacks_survivors(block, int64(1))
            at_back = at_back if pruning else load(ends, 0)
            store(ends, 0, unless(either(at_back, no_back), no_front))
            if not mask_bits(unless(equal(limit, limit), both(no_front, no_back))):
                break
    if data.steering.child_filter:
        filter_children(data, block, limit)
    return count


@inline
def cut_parents(
    data: GeneralData, layout: Layout, records: Pointer, count: int, limit: int
) -> None:
    drop_dominated(data.dominance, layout, records, count, limit)


@inline
def cut_children(
    data: GeneralData,
    layout: Layout,
    target: Pointer,
    children: Pointer,
    count: int,
    limit: int,
    unfolded: bool,
    single: bool,
) -> int:
    return copy_undominated(data.dominance, layout, target, children, count, unfolded, single)


KERNELS = SpaceKernels(
    bound_children, write_child, grow_child, leaving_time, cut_children, cut_parents
)
