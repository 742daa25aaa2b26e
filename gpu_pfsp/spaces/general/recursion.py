"""C(j,k) under any constraints: `append_job` puts one more job at an end of an order, in each lane.

It is model/recursion.py on vectors, and kernels/shop.cuh is its twin in CUDA. It reads the arcs of
one direction, so the same code grows a prefix, and a suffix in the mirror image. Its stages are:

    1. when each machine is ready: the last departure, plus the set-up
    2. forward through the machines: a start is the later of that and the job's event before
    3. backward, where a longest wait or blocking ties an operation to the one after it
    4. the job's term of the cost, and by how much it passes a deadline
"""

from collections.abc import Callable

from numba import int64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import Pointer, at, lowest_bit, without_lowest_bit
from gpu_pfsp.jit.simd.vectors import (
    Vector,
    add,
    both,
    capped_add,
    equal,
    excess,
    lane_count,
    less,
    load,
    mask_bits,
    maximum,
    multiply,
    select,
    splat,
    store,
    subtract,
)
from gpu_pfsp.spaces.general.shop import (
    DATE,
    DEPARTURES,
    EVENT_FIELDS,
    LAST_JOB,
    LATE_DATE,
    LATE_WEIGHT,
    MAX_SPAN,
    NUMBER,
    RELEASE,
    SECOND_DATE,
    SECOND_WEIGHT,
    SINK,
    SPAN,
    TAIL,
    TIME,
    VISITS,
    WEIGHT,
    Shop,
)
from gpu_pfsp.spaces.general.time_dependent import ends_by_rule, past_closed
from gpu_pfsp.spaces.network.network import SUFFIX

Setups = tuple[Pointer, int]  # a vector for each machine, and how far apart they are


@inline
def one_job(table: Pointer, index: int) -> Vector:
    """The same job's entry in every lane."""
    return splat(table, table[index])


@inline
def extra_terms(
    shop: Shop, facts: Pointer, end: Vector, set_up: Vector, before: Pointer, after: Pointer
) -> Vector:
    """As network/costs.py has them. This also writes the reach."""
    stride, reach_at = shop.facts.shape[1], (shop.fields - 1) * lane_count(end)
    late = less(one_job(facts, LATE_DATE * stride), end)
    term = both(late, one_job(facts, LATE_WEIGHT * stride))
    tardiness = excess(end, one_job(facts, SECOND_DATE * stride))
    term = add(term, multiply(one_job(facts, SECOND_WEIGHT * stride), tardiness))
    term = add(term, multiply(splat(end, shop.setup_factor), set_up))
    if shop.reach_factor:
        reach = load(before, reach_at)
        gain = excess(add(end, one_job(facts, TAIL * stride)), reach)
        store(after, reach_at, add(reach, gain))
        term = add(term, multiply(splat(end, shop.reach_factor), gain))
    return term


def _step_for(fetch: Callable[[Pointer, int], Vector]) -> Callable[..., tuple[Vector, Vector]]:
    """The step, with `fetch` to read a field of the job that each lane appends."""
    one_at_a_time = (
        fetch is one_job
    )  # Only then may times depend on the clock, or a sum have extras.

    def append_job(
        shop: Shop,
        direction: int,
        before: Pointer,
        number: int,
        setups: Setups,
        events: Pointer,
        after: Pointer,
    ) -> tuple[Vector, Vector]:
        """Write the end's state with the job appended, in place if wished. `events` is scratch.

        Returns the job's term of the cost, and by how much it passes a deadline or window.
        """
        machines, width, stride = shop.machines, lane_count(before), shop.facts.shape[1]
        cells = at(shop.cells, direction * (machines + 1) * EVENT_FIELDS * stride + number)
        facts, zero = at(shop.facts, number), splat(before, 0)
        ready, departures = at(before, DEPARTURES * width), at(after, DEPARTURES * width)
        own = fetch(facts, NUMBER * stride)

        set_up = zero
        if shop.held:  # Stage 1
            for k in range(machines):
                cell, allowed = at(cells, k * EVENT_FIELDS * stride), load(ready, k * width)
                if len(shop.setups):
                    setup = load(setups[0], k * setups[1])
                    if one_at_a_time:
                        set_up = add(set_up, both(setup, fetch(cell, VISITS * stride)))
                    if one_at_a_time and len(shop.closed):
                        allowed = past_closed(shop.closed, k, allowed, setup)[1]
                    else:
                        allowed = add(allowed, setup)
                if shop.detailed:
                    allowed = both(allowed, fetch(cell, VISITS * stride))
                    allowed = maximum(allowed, fetch(cell, RELEASE * stride))
                store(events, k * width, allowed)
            ready = events

        # Stage 2. `reach` is the longest path into a sink.
        clock, reach = fetch(cells, RELEASE * stride), zero
        if one_at_a_time and shop.time_dependent:
            for k in range(machines):
                cell = at(cells, k * EVENT_FIELDS * stride)
                start, time = maximum(clock, load(ready, k * width)), fetch(cell, TIME * stride)
                done = start
                if cell[VISITS * stride] and shop.rule:
                    store(events, k * width, start)
                    lanes, duration = at(events, k * width), int64(cell[TIME * stride])
                    ends_by_rule(shop.rule, shop.latest_end, number - 1, k, duration, lanes)
                    done = load(lanes, 0)
                elif cell[VISITS * stride]:
                    start, done = past_closed(shop.closed, k, start, time)
                unbroken = subtract(done, time)  # the start that a limit on the end applies to
                reach = maximum(reach, capped_add(unbroken, fetch(cell, SINK * stride)))
                store(events, k * width, start if shop.blocking else unbroken)
                clock = add(unbroken, fetch(cell, SPAN * stride))
        elif shop.detailed or shop.blocking:
            # Under blocking alone, the start on k is the departure from k-1, and is stored as that.
            # The first start lands on LAST_JOB, which is written again below.
            starts = events if shop.detailed else at(departures, -width)
            for k in range(machines):
                start = maximum(clock, load(ready, k * width))
                store(starts, k * width, start)
                clock = add(start, fetch(cells, (k * EVENT_FIELDS + SPAN) * stride))
        else:
            for k in range(machines):
                start = maximum(clock, load(ready, k * width))
                clock = add(start, fetch(cells, (k * EVENT_FIELDS + SPAN) * stride))
                store(departures, k * width, clock)

        cell = at(cells, machines * EVENT_FIELDS * stride)
        later = clock = maximum(clock, fetch(cell, RELEASE * stride))
        reach = maximum(reach, capped_add(clock, fetch(cell, SINK * stride)))
        if shop.detailed:  # Stage 3. A longest wait is met by starting the operation later.
            for k in range(machines - 1, -1, -1):
                cell, place = at(cells, k * EVENT_FIELDS * stride), (DEPARTURES + k) * width
                start = maximum(
                    load(events, k * width), excess(later, fetch(cell, MAX_SPAN * stride))
                )
                reach = maximum(reach, capped_add(start, fetch(cell, SINK * stride)))
                left = later if shop.blocking else add(start, fetch(cell, TIME * stride))
                visits, later = fetch(cell, VISITS * stride), start
                store(after, place, select(visits, left, load(before, place)))
                if shop.last_by_machine:
                    place += machines * width
                    store(after, place, select(visits, own, load(before, place)))
        else:
            store(departures, (machines - 1) * width, clock)
        store(after, LAST_JOB * width, own)

        if direction == SUFFIX:  # Stage 4. In the mirror image, a path ends at a release.
            return reach, zero
        date, overrun = fetch(facts, DATE * stride), excess(reach, splat(before, shop.latest_end))
        if shop.summed:
            term = multiply(fetch(facts, WEIGHT * stride), excess(clock, date))
            if one_at_a_time and shop.extras:
                term = add(term, extra_terms(shop, facts, clock, set_up, before, after))
            return term, overrun
        return zero if direction else add(clock, date), overrun

    append_job.__qualname__ = "append_job" if one_at_a_time else "append_run_of_jobs"
    return inline(append_job)


append_job = _step_for(one_job)
# Each lane takes its own job, from `number` on. It is for models that have a mirror image.
append_run_of_jobs = _step_for(load)


@inline
def last_on(shop: Shop, state: Pointer, k: int) -> Pointer:
    """The number of the last job on a machine of this end, in each lane."""
    own = DEPARTURES + shop.machines + k
    return at(state, (own if shop.last_by_machine else LAST_JOB) * lane_count(state))


@inline
def look_up_setup(
    shop: Shop, end: int, k: int, pair: tuple[Pointer, Pointer], out: Pointer
) -> None:
    """The set-up between two jobs in each lane. This is quick when most lanes have the same two."""
    before, after = pair
    stride, apart = shop.facts.shape[1], shop.machines * shop.facts.shape[1]
    table = at(shop.setups, end * shop.setups.shape[1] * apart + k * stride)
    store(out, 0, splat(out, table[int64(before[0]) * apart + int64(after[0])]))
    same = equal(load(before, 0), splat(before, before[0]))
    same = both(same, equal(load(after, 0), splat(after, after[0])))
    others = mask_bits(less(same, splat(same, 1)))
    while others:
        lane, others = lowest_bit(others), without_lowest_bit(others)
        out[lane] = table[int64(before[lane]) * apart + int64(after[lane])]


@inline
def join_ends(shop: Shop, end: int, own: Pointer, other: Pointer, scratch: Pointer) -> Vector:
    """The longest path from one end straight into the other."""
    machines, width, longest = shop.machines, lane_count(own), splat(own, 0)
    for k in range(machines):
        path = add(
            load(own, (DEPARTURES + k) * width),
            load(other, (DEPARTURES + machines - 1 - k) * width),
        )
        if len(shop.setups):
            pair = last_on(shop, own, k), last_on(shop, other, machines - 1 - k)
            look_up_setup(shop, end, k, pair, scratch)
            path = add(path, load(scratch, 0))
        longest = maximum(longest, path)
    return longest
