"""One pass of a beam: the makespan tree level by level, keeping only the best guided nodes.

Children are bounded, and ends are chosen, by the backend's own code. A beam's records have one
more row of state: the work that the prefix has done on each machine.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.compiled.jit import inline, kernel
from gpu_pfsp.compiled.pointers import (
    Pointer,
    at,
    count_bits,
    lowest_bit,
    recast,
    without_lowest_bit,
)
from gpu_pfsp.compiled.reals import below, spread, store_reals
from gpu_pfsp.compiled.vectors import (
    VECTOR_BYTES,
    add,
    aligned,
    both,
    lane_count,
    less,
    load,
    mask_bits,
    select,
    splat,
    store,
    tile,
)
from gpu_pfsp.heuristics.guide import (
    FRONT_WORK,
    REST,
    Guide,
    child_terms,
    guide_tables,
    open_block,
    set_weights,
)
from gpu_pfsp.heuristics.shortlist import Shortlist, trim
from gpu_pfsp.nodes.branching import choose_end, keep_chosen_end, word_of
from gpu_pfsp.nodes.expansion import append_job, full_block
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import BOUND_AT, Layout, Records
from gpu_pfsp.spaces.longest_path.bounding import bound_children, load_block
from gpu_pfsp.spaces.longest_path.tables import TIME, Tables, makespan_layout, makespan_tables

DEPTH, PARENTS, SERVED, SEEN, LISTED, WIDTH, OVERFLOWED, NODES = range(8)
_BOUND_WORK, _GUIDE_WORK, _NODE_WORK = 4, 14, 150  # for a cell of a block, twice, and for a node
_LISTED_BYTES = 20
_USUAL_FAMILY = 100


class Pass(NamedTuple):
    levels: np.ndarray  # [depth % 2, node]: records
    shortlist: Shortlist
    guides: np.ndarray  # [node of a block]
    state: np.ndarray


@inline
def level_width(beam: Pass) -> int:
    """Levels whose nodes have few children are cheap, and are where beams die: keep more there."""
    state = at(beam.state, 0)
    stretch = min(_USUAL_FAMILY, max(1.0, _USUAL_FAMILY * state[SERVED] / max(state[SEEN], 1)))
    return min(int64(state[WIDTH] * stretch), beam.levels.shape[1])


@inline
def list_children(tables: Tables, guide: Guide, beam: Pass, first: int, count: int) -> int:
    """Put a bounded block's survivors on the shortlist. Returns how many jobs had any."""
    state, shortlist, width = at(beam.state, 0), beam.shortlist, lane_count(tables.fields)
    weights = at(guide.weights, state[DEPTH] * guide.weights.shape[1])
    at_back = load(at(tables.ends, 0), 0)
    shared, bar = open_block(guide, tables, weights, at_back), at(shortlist.bar, 0)[0]
    listed, seen, tried = state[LISTED], 0, 0
    for index in range(count):
        job = at(tables.jobs, index)[0]
        alive = load(at(tables.alive, 0), word_of(tables, job) * 2 * width)
        survivors = mask_bits(less(splat(alive, 0), both(alive, tile(alive, tables.bit[job]))))
        if not survivors:
            continue
        bounds = at(tables.bounds, job * 2 * width)
        bound = select(at_back, load(bounds, width), load(bounds, 0))
        guides = shared + child_terms(guide, weights, at_back, job, bound)
        store_reals(at(beam.guides, 0), 0, guides)
        seen, tried = seen + count_bits(survivors), tried + 1
        survivors &= mask_bits(below(alive, guides, spread(alive, bar)))
        while survivors:
            node = lowest_bit(survivors)
            survivors = without_lowest_bit(survivors)
            end = int64(at(tables.ends, node)[0]) & 1
            at(shortlist.guides, listed)[0] = at(beam.guides, node)[0]
            at(shortlist.places, listed)[0] = (first + node) << 17 | job << 1 | end
            at(shortlist.bounds, listed)[0] = bounds[end * width + node]
            listed += 1
    state[LISTED], state[SEEN] = listed, state[SEEN] + seen
    return tried


@inline
def write_level(tables: Tables, beam: Pass, parents: Pointer, children: Pointer) -> None:
    layout, width, shortlist = tables.layout, lane_count(tables.fields), beam.shortlist
    for index in range(at(beam.state, LISTED)[0]):
        place, child = at(shortlist.places, index)[0], at(children, index * layout.size)
        job, end, parent = place >> 1 & 0xFFFF, place & 1, at(parents, (place >> 17) * layout.size)
        append_job(tables, child, parent, job, end)
        recast(at(child, BOUND_AT), tables.bounds)[0] = at(shortlist.bounds, index)[0]
        if not end:
            work = at(recast(at(child, layout.state_at), tables.sums), FRONT_WORK * tables.machines)
            times = at(tables.sums, job * 3 * len(tables.inside) + TIME * width)
            k = 0
            while k < tables.machines:
                store(work, k, add(load(work, k), load(times, 3 * k)))
                k += width


@kernel
def sweep(tables: Tables, guide: Guide, beam: Pass, limit: int, work: int) -> int:
    """Go on until the work is done or the pass ends. Returns the work that is left."""
    state, size, width = at(beam.state, 0), tables.layout.size, lane_count(tables.fields)
    limits, level_bytes = splat(tables.fields, limit), beam.levels.shape[1] * size
    while work > 0 and state[PARENTS] and state[DEPTH] < tables.layout.jobs:
        parents, first = at(beam.levels, state[DEPTH] % 2 * level_bytes), state[SERVED]
        taken = min(width, state[PARENTS] - first)
        block = full_block(tables, at(parents, first * size), taken)
        state[NODES] += count_bits(load_block(tables, block, limits))
        count = bound_children(tables)
        choose_end(tables, count, limits)
        tried = list_children(tables, guide, beam, first, count) if keep_chosen_end(tables) else 0
        work -= ((count + 8) * _BOUND_WORK + tried * _GUIDE_WORK) * (tables.machines + 2)
        state[SERVED] += taken
        last, keep = state[SERVED] == state[PARENTS], level_width(beam)
        if state[LISTED] > (keep if last else 2 * keep):
            trim(beam.shortlist, state[LISTED], keep)
            state[LISTED] = keep
        if last:
            state[DEPTH] += 1
            state[OVERFLOWED] |= state[LISTED] != state[SEEN]
            write_level(tables, beam, parents, at(beam.levels, state[DEPTH] % 2 * level_bytes))
            work -= state[LISTED] * (_NODE_WORK + size // 4)
            state[PARENTS], state[SERVED], state[SEEN], state[LISTED] = state[LISTED], 0, 0, 0
            at(beam.shortlist.bar, 0)[0] = np.inf
    return work


def beam_layout(times: np.ndarray, lane: int) -> Layout:
    return makespan_layout(times.shape[0], times.shape[1], lane, FRONT_WORK + 1)


def beam_capacity(layout: Layout, memory: int) -> int:
    """How many nodes a level can hold in this much memory."""
    one_block = layout.jobs * VECTOR_BYTES // layout.lane * _LISTED_BYTES
    return (memory - one_block) // (2 * (layout.size + _LISTED_BYTES))


class Beam:
    """The buffers for passes with at most `capacity` nodes in a level."""

    def __init__(self, times: np.ndarray, layout: Layout, capacity: int) -> None:
        self.layout, self.capacity = layout, capacity
        self._tables = makespan_tables(times, layout, Branching.MIN_GAP, False, 1)
        self._guide = guide_tables(times, layout.lane)
        lanes = VECTOR_BYTES // layout.lane
        listed = 2 * capacity + layout.jobs * lanes
        guides, places, bounds = (np.zeros(listed, kind) for kind in ("f4", "i8", layout.lane_type))
        self._pass = Pass(
            aligned((2, capacity, layout.size), np.uint8),
            Shortlist(guides, places, bounds, np.zeros(1, np.float32)),
            np.zeros(lanes, np.float32),
            np.zeros(NODES + 1, np.int64),
        )
        self._root = layout.records(*layout.root_fields())
        layout.states(self._root).reshape(-1, times.shape[1])[REST] = times.sum(axis=0)

    def begin(self, width: int, rng: np.random.Generator) -> None:
        set_weights(self._guide, rng)
        self._pass.levels[0, :1] = self._root
        self._pass.shortlist.bar[0] = np.inf
        self._pass.state[:] = 0
        self._pass.state[[PARENTS, WIDTH]] = 1, width

    def advance(self, limit: int, work: int) -> int:
        """Go on for about this much work, and return how much it was. The limit may only fall."""
        return work - sweep(self._tables, self._guide, self._pass, limit, work)

    @property
    def leaves(self) -> Records | None:
        """The complete schedules that the pass ended with, or None while it goes on."""
        depth, parents = self._pass.state[[DEPTH, PARENTS]]
        ended = not parents or depth == self.layout.jobs
        return self._pass.levels[depth % 2, :parents] if ended else None

    @property
    def overflowed(self) -> bool:
        """If not, the leaves are all the schedules below the limit."""
        return bool(self._pass.state[OVERFLOWED])

    @property
    def nodes(self) -> int:
        return int(self._pass.state[NODES])
