"""The choice of an end, and pruning, for one block of bounded nodes."""

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.pointers import at
from gpu_pfsp.compiled.reals import product_less
from gpu_pfsp.compiled.vectors import (
    Vector,
    add,
    both,
    capped_add,
    either,
    equal,
    excess,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    minimum,
    select,
    splat,
    store,
    subtract,
    tile,
    unless,
)
from gpu_pfsp.nodes.block import Block
from gpu_pfsp.nodes.protocol import Branching

FORWARD, MIN_BRANCH, MIN_MIN, MIN_GAP, BACKWARD = map(int, Branching)
# A rule of the CPU alone: MIN_GAP's sum, times the square of the most slack that a survivor has.
MIN_ROOM = len(Branching)

Pair = tuple[Vector, Vector]  # compared by its first member, then by its second


@inline
def word_of(block: Block, job: int) -> int:
    """The lane of the mask of free jobs that holds this job's bit."""
    width = lane_count(block.fields)
    return job >> (4 if width == 16 else 5 if width == 8 else 6)


@inline
def children_of(block: Block, index: int) -> tuple[Vector, Vector, Vector, int]:
    """For `jobs[index]`: the bounds at both ends, the job's bit where it is free, and its word."""
    job, width = at(block.jobs, 0)[index], lane_count(block.fields)
    word = word_of(block, job)
    free = load(at(block.fields, width), word * width)
    bounds = at(block.bounds, job * 2 * width)
    bit = both(free, tile(free, at(block.bit, 0)[job]))
    return load(bounds, 0), load(bounds, width), bit, word


@inline
def wide_add(total: Pair, value: Vector) -> Pair:
    """Add to a sum that is two lanes wide."""
    low = add(total[1], value)
    return subtract(total[0], less(low, value)), low


@inline
def pair_less(left: Pair, right: Pair) -> Vector:
    return either(less(left[0], right[0]), both(equal(left[0], right[0]), less(left[1], right[1])))


@inline
def mark_survivors(block: Block, end: int, count: int, limit: Vector, with_slack: bool) -> Pair:
    """Fill `alive` at one end. Returns its sum of gaps, capped, and its survivors' most slack."""
    zero, width, jobs = splat(limit, 0), lane_count(limit), at(block.jobs, 0)
    bounds, slacks = at(block.bounds, end * width), at(block.slacks, end * width)
    gaps = slack = zero
    index = 0
    for word in range(block.words):
        free, alive = load(at(block.fields, width), word * width), zero
        while index < count and word_of(block, jobs[index]) == word:
            job = jobs[index]
            bit = both(free, tile(free, at(block.bit, 0)[job]))
            gap = unless(excess(limit, load(bounds, job * 2 * width)), equal(bit, zero))
            dead = equal(gap, zero)
            gaps, alive = capped_add(gaps, gap), either(alive, unless(bit, dead))
            if with_slack:
                slack = maximum(slack, unless(load(slacks, job * 2 * width), dead))
            index += 1
        store(at(block.alive, 0), (2 * word + end) * width, alive)
    return gaps, slack


@inline
def compare_ends(block: Block, count: int, limit: Vector) -> Vector:
    """The mask of nodes whose rule prefers the back, by exact counts and sums."""
    zero, full = splat(limit, 0), equal(limit, limit)
    least = full
    if block.branching == MIN_MIN:
        for index in range(count):
            front, back, bit, _ = children_of(block, index)
            least = minimum(least, either(minimum(front, back), equal(bit, zero)))
    # The sum of bounds is largest where the sum of their distances from `full` is smallest.
    ceiling = limit if block.branching == MIN_GAP else full
    front_sum = back_sum = (zero, zero)
    front_alive = back_alive = front_least = back_least = zero
    for index in range(count):
        front, back, bit, _ = children_of(block, index)
        front, back = either(front, equal(bit, zero)), either(back, equal(bit, zero))
        front_alive = subtract(front_alive, less(front, limit))
        back_alive = subtract(back_alive, less(back, limit))
        front_least = subtract(front_least, equal(front, least))
        back_least = subtract(back_least, equal(back, least))
        front_sum = wide_add(front_sum, excess(ceiling, front))
        back_sum = wide_add(back_sum, excess(ceiling, back))
    if block.branching == MIN_MIN:
        return pair_less((back_least, back_alive), (front_least, front_alive))
    by_sum = pair_less(back_sum, front_sum)
    if block.branching == MIN_BRANCH:
        return select(equal(back_alive, front_alive), by_sum, less(back_alive, front_alive))
    return by_sum


@inline
def choose_end(block: Block, counts: tuple[int, int], limit: Vector, rule: int) -> tuple[int, int]:
    """Fill `alive`, and `ends` with the mask of the nodes that grow at the back.

    The rule is the block's own, or one that stands in for MIN_GAP. `counts` says how many of `jobs`
    are bounded at each end. Returns, for each end, a bit for each node that needs all of them.
    """
    front = back = (limit, limit)
    for end in range(2):
        front, back = (
            back,
            mark_survivors(block, end, counts[1] if end else counts[0], limit, rule == MIN_ROOM),
        )
    at_back, zero = splat(limit, -1 if rule == BACKWARD else 0), splat(limit, 0)
    undecided = full = equal(limit, limit)
    if rule != FORWARD and rule != BACKWARD:
        at_back = less(back[0], front[0])
        if rule == MIN_ROOM:
            at_back = product_less((back[0], back[1], back[1]), (front[0], front[1], front[1]))
        if rule != MIN_BRANCH and rule != MIN_MIN:
            undecided = equal(both(front[0], back[0]), full)
        if mask_bits(undecided) and counts[0] == counts[1]:
            at_back = select(undecided, compare_ends(block, counts[0], limit), at_back)
    store(at(block.ends, 0), 0, at_back)
    # More jobs only add to an end's score. A node without survivors at one end needs no others.
    for_front = unless(less(zero, back[0]), at_back)
    for_back = both(less(zero, front[0]), at_back)
    return mask_bits(either(for_front, undecided)), mask_bits(either(for_back, undecided))


@inline
def keep_chosen_end(block: Block) -> int:
    """Move the survivors of the chosen end to `alive[word, 0]`. Returns a bit for each parent."""
    at_back = load(at(block.ends, 0), 0)
    zero = any_alive = splat(at_back, 0)
    width = lane_count(at_back)
    for word in range(block.words):
        alive = at(block.alive, word * 2 * width)
        chosen = select(at_back, load(alive, width), load(alive, 0))
        store(alive, 0, chosen)
        any_alive = either(any_alive, chosen)
    return mask_bits(less(zero, any_alive))
