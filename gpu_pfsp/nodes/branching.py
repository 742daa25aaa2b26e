"""The choice of an end, and pruning, for one block of bounded nodes."""

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import at
from gpu_pfsp.jit.simd.reals import product_less
from gpu_pfsp.jit.simd.vectors import (
    VECTOR_BYTES,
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
# The *slack rule*, which no user can name: MIN_GAP's sum, times the square of the most slack that a
# survivor has. A child's slack is the sum, over the machines, of the limit less that machine's
# bound.
MIN_SLACK = len(Branching)

Pair = tuple[Vector, Vector]  # compared by its first member, then by its second
# Of one end: the capped sum of its gaps, a word of its survivors, and the most slack among them.
Tally = tuple[Vector, Vector, Vector]
Scores = tuple[Vector, Vector, Vector, Vector]  # those sums at the front and back, then the slacks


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
def tally_child(tally: Tally, block: Block, place: int, bit: Vector, room: Vector) -> Tally:
    """Count a child at one end. `room` is the limit where its job is free, and elsewhere 0."""
    gaps, alive, slack = tally
    gap = excess(room, load(at(block.bounds, 0), place))
    dead = equal(gap, splat(gap, 0))
    slack = maximum(slack, unless(load(at(block.slacks, 0), place), dead))
    return capped_add(gaps, gap), either(alive, unless(bit, dead)), slack


@inline
def mark_survivors(block: Block, count: int, limit: Vector) -> Scores:
    """Fill `alive` at both ends."""
    zero, width, jobs = splat(limit, 0), lane_count(limit), at(block.jobs, 0)
    front = back = (zero, zero, zero)
    index, bits = 0, 8 * VECTOR_BYTES // width
    for word in range(block.words):
        free = load(at(block.fields, width), word * width)
        front, back = (front[0], zero, front[2]), (back[0], zero, back[2])
        while index < count and jobs[index] < (word + 1) * bits:
            job = jobs[index]
            bit = both(free, tile(free, at(block.bit, 0)[job]))
            room = unless(limit, equal(bit, zero))
            front = tally_child(front, block, 2 * job * width, bit, room)
            back = tally_child(back, block, (2 * job + 1) * width, bit, room)
            index += 1
        store(at(block.alive, 0), 2 * word * width, front[1])
        store(at(block.alive, 0), (2 * word + 1) * width, back[1])
    return front[0], back[0], front[2], back[2]


@inline
def compare_ends(block: Block, count: int, limit: Vector, rule: int) -> Vector:
    """The mask of nodes whose rule prefers the back, by exact counts and sums."""
    zero, full = splat(limit, 0), equal(limit, limit)
    least = full
    if rule == MIN_MIN:
        for index in range(count):
            front, back, bit, _ = children_of(block, index)
            least = minimum(least, either(minimum(front, back), equal(bit, zero)))
    # The sum of bounds is largest where the sum of their distances from `full` is smallest.
    ceiling = full if rule == MIN_BRANCH else limit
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
    if rule == MIN_MIN:
        return pair_less((back_least, back_alive), (front_least, front_alive))
    by_sum = pair_less(back_sum, front_sum)
    if rule == MIN_BRANCH:
        return select(equal(back_alive, front_alive), by_sum, less(back_alive, front_alive))
    return by_sum


@inline
def pick_ends(block: Block, count: int, limit: Vector, scores: Scores, cap: Vector) -> None:
    """Fill `ends` with the mask of the nodes that grow at the back. Sums of gaps stop at `cap`."""
    front, back, front_slack, back_slack = scores
    rule, undecided = at(block.rule, 0)[0], equal(limit, limit)
    at_back = splat(limit, -1 if rule == BACKWARD else 0)
    if rule != FORWARD and rule != BACKWARD:
        at_back = less(back, front)
        if rule == MIN_SLACK:
            at_back = product_less(
                (back, back_slack, back_slack), (front, front_slack, front_slack)
            )
        if rule != MIN_BRANCH and rule != MIN_MIN:
            undecided = equal(both(front, back), cap)
        if mask_bits(undecided):
            at_back = select(undecided, compare_ends(block, count, limit, rule), at_back)
    store(at(block.ends, 0), 0, at_back)


@inline
def choose_end(block: Block, count: int, limit: Vector) -> None:
    """Fill `alive` and `ends` from `bounds`."""
    pick_ends(block, count, limit, mark_survivors(block, count, limit), equal(limit, limit))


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
