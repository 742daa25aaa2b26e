"""The choice of an end, and pruning, for one block of bounded nodes."""

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.pointers import at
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
    minimum,
    select,
    splat,
    store,
    subtract,
    tile,
    unless,
)
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.spaces.longest_path.tables import Tables

MIN_BRANCH, MIN_MIN, MIN_GAP = map(
    int, (Branching.MIN_BRANCH, Branching.MIN_MIN, Branching.MIN_GAP)
)

Pair = tuple[Vector, Vector]  # compared by its first member, then by its second


@inline
def word_of(tables: Tables, job: int) -> int:
    """The lane of the mask of free jobs that holds this job's bit."""
    width = lane_count(tables.fields)
    return job >> (4 if width == 16 else 5 if width == 8 else 6)


@inline
def children_of(tables: Tables, index: int) -> tuple[Vector, Vector, Vector, int]:
    """For `jobs[index]`: the bounds at both ends, the job's bit where it is free, and its word."""
    job, width = at(tables.jobs, 0)[index], lane_count(tables.fields)
    word = word_of(tables, job)
    free = load(at(tables.fields, width), word * width)
    bounds = at(tables.bounds, job * 2 * width)
    bit = both(free, tile(free, at(tables.bit, 0)[job]))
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
def mark_survivors(tables: Tables, count: int, limit: Vector) -> Pair:
    """Fill `alive`. Returns each end's sum of gaps, capped at the largest value of a lane."""
    zero, width = splat(limit, 0), lane_count(limit)
    for row in range(2 * tables.words):
        store(at(tables.alive, 0), row * width, zero)
    front_gaps = back_gaps = zero
    for index in range(count):
        front, back, bit, word = children_of(tables, index)
        own_limit = unless(limit, equal(bit, zero))
        front, back = excess(own_limit, front), excess(own_limit, back)
        front_gaps, back_gaps = capped_add(front_gaps, front), capped_add(back_gaps, back)
        alive = at(tables.alive, word * 2 * width)
        store(alive, 0, either(load(alive, 0), unless(bit, equal(front, zero))))
        store(alive, width, either(load(alive, width), unless(bit, equal(back, zero))))
    return front_gaps, back_gaps


@inline
def compare_ends(tables: Tables, count: int, limit: Vector) -> Vector:
    """The mask of nodes whose rule prefers the back, by exact counts and sums."""
    zero, full = splat(limit, 0), equal(limit, limit)
    least = full
    if tables.branching == MIN_MIN:
        for index in range(count):
            front, back, bit, _ = children_of(tables, index)
            least = minimum(least, either(minimum(front, back), equal(bit, zero)))
    # The sum of bounds is largest where the sum of their distances from `full` is smallest.
    ceiling = limit if tables.branching == MIN_GAP else full
    front_sum = back_sum = (zero, zero)
    front_alive = back_alive = front_least = back_least = zero
    for index in range(count):
        front, back, bit, _ = children_of(tables, index)
        front, back = either(front, equal(bit, zero)), either(back, equal(bit, zero))
        front_alive = subtract(front_alive, less(front, limit))
        back_alive = subtract(back_alive, less(back, limit))
        front_least = subtract(front_least, equal(front, least))
        back_least = subtract(back_least, equal(back, least))
        front_sum = wide_add(front_sum, excess(ceiling, front))
        back_sum = wide_add(back_sum, excess(ceiling, back))
    if tables.branching == MIN_MIN:
        return pair_less((back_least, back_alive), (front_least, front_alive))
    by_sum = pair_less(back_sum, front_sum)
    if tables.branching == MIN_BRANCH:
        return select(equal(back_alive, front_alive), by_sum, less(back_alive, front_alive))
    return by_sum


@inline
def choose_end(tables: Tables, count: int, limit: Vector) -> None:
    """Fill `alive`, and `ends` with the mask of the nodes that grow at the back."""
    front_gaps, back_gaps = mark_survivors(tables, count, limit)
    at_back = splat(limit, 0)
    if tables.branching == MIN_GAP:
        at_back = less(back_gaps, front_gaps)
        if mask_bits(equal(both(front_gaps, back_gaps), equal(limit, limit))):
            at_back = compare_ends(tables, count, limit)
    elif tables.branching == MIN_BRANCH or tables.branching == MIN_MIN:
        at_back = compare_ends(tables, count, limit)
    store(at(tables.ends, 0), 0, at_back)


@inline
def keep_chosen_end(tables: Tables) -> int:
    """Move the survivors of the chosen end to `alive[word, 0]`. Returns a bit for each parent."""
    at_back = load(at(tables.ends, 0), 0)
    zero = any_alive = splat(at_back, 0)
    width = lane_count(at_back)
    for word in range(tables.words):
        alive = at(tables.alive, word * 2 * width)
        chosen = select(at_back, load(alive, width), load(alive, 0))
        store(alive, 0, chosen)
        any_alive = either(any_alive, chosen)
    return mask_bits(less(zero, any_alive))
