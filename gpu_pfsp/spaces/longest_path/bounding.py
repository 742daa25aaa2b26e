"""The steps of plain makespan: the bare recursion, and the one-machine bound."""

from gpu_pfsp.compiled.jit import inline
from gpu_pfsp.compiled.pointers import Pointer, at, recast
from gpu_pfsp.compiled.reals import Reals, larger
from gpu_pfsp.compiled.shuffles import last_lane, running_maximum
from gpu_pfsp.compiled.vectors import (
    Vector,
    add,
    excess,
    lane_count,
    load,
    maximum,
    select,
    splat,
    store,
    subtract,
    tile,
)
from gpu_pfsp.nodes.block import JOBS_AT_ONCE, Block, list_free_jobs, state_of
from gpu_pfsp.nodes.branching import FORWARD, choose_end
from gpu_pfsp.nodes.expansion import Place, Steps
from gpu_pfsp.nodes.record import Layout
from gpu_pfsp.spaces.longest_path.tables import BEFORE, THROUGH, TIME, Tables


@inline
def sum_beyond(tables: Tables, block: Block) -> None:
    """`rest + back` for children at the front, and `rest + front` for those at the back."""
    machines, width, beyond = tables.machines, lane_count(block.fields), at(tables.beyond, 0)
    front = state_of(block)
    back, rest = at(front, machines * width), at(front, 2 * machines * width)
    for k in range(machines):
        here, mirrored = k * width, (machines - 1 - k) * width
        work = load(rest, here)
        store(beyond, here, add(work, load(back, mirrored)))
        store(beyond, machines * width + mirrored, add(work, load(front, here)))
    if tables.paper:
        for k in range(machines - 1):
            store(beyond, k * width, splat(beyond, 0))


@inline
def next_machine(
    ready: Vector, bound: Vector, free_from: Vector, beyond: Vector, time: int
) -> tuple[Vector, Vector]:
    """C(j,k) from C(j,k-1), and the bound raised by machine k."""
    start = maximum(ready, free_from)
    return add(start, tile(start, time)), maximum(bound, add(start, beyond))


@inline
def bound_end(tables: Tables, block: Block, end: int, count: int) -> None:
    """Fill `bounds[job, end]`, four jobs at a time so that they share their loads."""
    machines, width = tables.machines, lane_count(block.fields)
    free_from, beyond = (
        at(state_of(block), end * machines * width),
        at(tables.beyond, end * machines * width),
    )
    times = at(tables.tiled, end * block.layout.jobs * machines)
    bounds = at(block.bounds, end * width)
    for group in range(0, count, JOBS_AT_ONCE):
        jobs = at(block.jobs, group)
        p0, p1 = at(times, jobs[0] * machines), at(times, jobs[1] * machines)
        p2, p3 = at(times, jobs[2] * machines), at(times, jobs[3] * machines)
        start = load(free_from, 0)
        c0, c1 = add(start, tile(start, p0[0])), add(start, tile(start, p1[0]))
        c2, c3 = add(start, tile(start, p2[0])), add(start, tile(start, p3[0]))
        b0 = b1 = b2 = b3 = add(start, load(beyond, 0))
        for k in range(1, machines):
            start, work = load(free_from, k * width), load(beyond, k * width)
            c0, b0 = next_machine(c0, b0, start, work, p0[k])
            c1, b1 = next_machine(c1, b1, start, work, p1[k])
            c2, b2 = next_machine(c2, b2, start, work, p2[k])
            c3, b3 = next_machine(c3, b3, start, work, p3[k])
        store(bounds, jobs[0] * 2 * width, b0)
        store(bounds, jobs[1] * 2 * width, b1)
        store(bounds, jobs[2] * 2 * width, b2)
        store(bounds, jobs[3] * 2 * width, b3)


@inline
def bound_children(tables: Tables, block: Block, limit: Vector) -> int:
    count = list_free_jobs(block)
    sum_beyond(tables, block)
    for end in range(1 if block.branching == FORWARD else 2):
        bound_end(tables, block, end, count)
    choose_end(block, count, limit)
    return count


@inline
def write_state(
    tables: Tables, layout: Layout, child: Pointer, parent: Pointer, place: Place, bound: int
) -> None:
    """Lanes are machines here. With P(k) the job's time on machines up to k, the recursion unrolls
    to C(j,k) = P(k) + the largest C(j-1,i) - P(i-1) over i <= k.
    """
    (_, job, end), machines, width = place, tables.machines, lane_count(tables.sums)
    old = recast(at(parent, layout.state_at), tables.sums)
    new = recast(at(child, layout.state_at), tables.sums)
    padded = len(tables.inside)
    sums = at(tables.sums, (end * layout.jobs + job) * 3 * padded)
    delay = splat(old, 0)
    k = 0
    while k < machines:
        before = load(old, end * machines + k)
        waits = excess(before, load(sums, 3 * k + BEFORE * width))
        delay = maximum(delay, running_maximum(waits))
        after = add(delay, load(sums, 3 * k + THROUGH * width))
        store(new, end * machines + k, select(load(at(tables.inside, 0), k), after, before))
        delay = last_lane(delay)
        k += width
    sums = at(tables.sums, job * 3 * padded)
    k = 0
    while k < machines:
        rest = subtract(load(old, 2 * machines + k), load(sums, 3 * k + TIME * width))
        store(new, 2 * machines + k, rest)
        k += width


@inline
def leaving_time(
    tables: Tables, at_back: Vector, job: int, k: int, times: tuple[Reals, Reals, Reals, Reals]
) -> Reals:
    earlier, free_from, time, _ = times
    return larger(earlier, free_from) + time


STEPS = Steps(bound_children, write_state, write_state, leaving_time)
