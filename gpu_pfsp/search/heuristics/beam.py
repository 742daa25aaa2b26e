"""One pass of a beam: a space's tree level by level, keeping only the best guided nodes.

Children are bounded by the space's own steps. A beam's records have more state than the space's:
the prefix's *load*, which is its processing time on each machine.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from gpu_pfsp.jit.decorators import inline, kernel
from gpu_pfsp.jit.pointers import at, count_bits, lowest_bit, put, recast, without_lowest_bit
from gpu_pfsp.jit.simd.reals import below, spread, store_reals
from gpu_pfsp.jit.simd.vectors import (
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
from gpu_pfsp.jit.structs import new
from gpu_pfsp.nodes.block import Block, block_for, full_block, load_block
from gpu_pfsp.nodes.branching import keep_chosen_end, word_of
from gpu_pfsp.nodes.expansion import SpaceKernels
from gpu_pfsp.nodes.fields import enter_job, next_entry
from gpu_pfsp.nodes.record import BOUND_AT, Layout, Records
from gpu_pfsp.parameters import USUAL_FAMILY
from gpu_pfsp.search.heuristics.guide import Guide, child_terms_with, guide_for, open_block
from gpu_pfsp.search.heuristics.shortlist import Shortlist, trim
from gpu_pfsp.spaces.protocol import Space, Weights

_GUIDE_WORK, _NODE_WORK = 14, 150  # for a cell of a block, and for a node
_LISTED_BYTES = 20


class PassState:
    """How far a pass has come. It is a struct: see jit/structs.py."""

    width: int
    depth: int
    parents: int  # the nodes of this level
    served: int  # how many of them have had their children ranked
    seen: int  # how many of those children survived
    listed: int  # how many of the survivors are on the shortlist
    overflowed: int  # whether any level had to drop a survivor
    nodes: int  # expanded in the whole pass


class Pass(NamedTuple):
    cell_work: int
    times: np.ndarray  # [job, machine], padded with zeros to whole vectors
    levels: np.ndarray  # [depth % 2, node]: records
    shortlist: Shortlist
    guides: np.ndarray  # [node of a block]
    state: PassState


@inline
def level_width(beam: Pass) -> int:
    """Levels whose nodes have few children are cheap, and are where beams die: keep more there."""
    state = beam.state
    factor = min(USUAL_FAMILY, max(1.0, USUAL_FAMILY * state.served / max(state.seen, 1)))
    return min(int64(state.width * factor), beam.levels.shape[1])


@functools.cache
def _sweep_with(steps: SpaceKernels) -> Callable[..., int]:
    bound_children, write_child = steps.bound_children, steps.grow_child
    child_terms = child_terms_with(steps.leaving_time)

    @inline
    def list_children(data: Any, block: Block, guide: Guide, beam: Pass, count: int) -> int:
        """Put a bounded block's survivors on the shortlist. Returns how many jobs had any."""
        state, shortlist, width = beam.state, beam.shortlist, lane_count(block.fields)
        at_back, depth, first = load(at(block.ends, 0), 0), state.depth, state.served
        shared, bar = open_block(guide, block, depth, count), at(shortlist.bar, 0)[0]
        listed, seen, tried = state.listed, 0, 0
        for index in range(count):
            job = at(block.jobs, index)[0]
            alive = load(at(block.alive, 0), word_of(block, job) * 2 * width)
            bit = tile(alive, at(block.bit, 0)[job])
            survivors = mask_bits(less(splat(alive, 0), both(alive, bit)))
            if not survivors:
                continue
            bounds = at(block.bounds, job * 2 * width)
            bound = select(at_back, load(bounds, width), load(bounds, 0))
            guides = shared + child_terms(data, guide, depth, at_back, job, bound)
            store_reals(at(beam.guides, 0), 0, guides)
            seen, tried = seen + count_bits(survivors), tried + 1
            survivors &= mask_bits(below(alive, guides, spread(alive, bar)))
            while survivors:
                node = lowest_bit(survivors)
                survivors = without_lowest_bit(survivors)
                end = int64(at(block.ends, node)[0]) & 1
                at(shortlist.guides, listed)[0] = at(beam.guides, node)[0]
                at(shortlist.places, listed)[0] = (first + node) << 17 | job << 1 | end
                at(shortlist.bounds, listed)[0] = bounds[end * width + node]
                listed += 1
        state.listed, state.seen = listed, state.seen + seen
        return tried

    @kernel
    def sweep(data: Any, block: Block, guide: Guide, beam: Pass, limit: int, work: int) -> int:
        """Go on until the work is done or the pass ends. Returns the work that is left."""
        state, layout, shortlist = beam.state, block.layout, beam.shortlist
        size, width, machines = layout.size, lane_count(block.fields), len(guide.totals)
        limits, level_bytes = splat(block.fields, limit), beam.levels.shape[1] * size
        while work > 0 and state.parents and state.depth < layout.jobs:
            parents = at(beam.levels, state.depth % 2 * level_bytes)
            taken = min(width, state.parents - state.served)
            records = full_block(block, at(parents, state.served * size), taken)
            state.nodes += count_bits(load_block(block, records, limits))
            if len(guide.weights.rules):
                at(block.rule, 0)[0] = at(guide.weights.rules, state.depth)[0]
            count = bound_children(data, block, limits)
            tried = list_children(data, block, guide, beam, count) if keep_chosen_end(block) else 0
            work -= ((count + 8) * beam.cell_work + tried * _GUIDE_WORK) * (machines + 2)
            state.served += taken
            last, keep = state.served == state.parents, level_width(beam)
            if state.listed > (keep if last else 2 * keep):
                trim(shortlist, state.listed, keep)
                state.listed = keep
            if not last:
                continue
            state.depth += 1
            state.overflowed |= state.listed != state.seen
            child = at(beam.levels, state.depth % 2 * level_bytes)
            for index in range(state.listed):
                place, bound = at(shortlist.places, index)[0], at(shortlist.bounds, index)[0]
                job, end, parent = place >> 1 & 0xFFFF, place & 1, at(parents, (place >> 17) * size)
                write_child(data, layout, child, parent, (index, job, end), bound)
                enter_job(layout, at(child, next_entry(layout, parent, end)), job)
                put(at(child, BOUND_AT), bound)
                done = at(recast(at(child, layout.state_at), beam.times), guide.load_at)
                times, k = at(beam.times, job * beam.times.shape[1]), end * machines
                while k < machines:
                    store(done, k, add(load(done, k), load(times, k)))
                    k += width
                child = at(child, size)
            work -= state.listed * (_NODE_WORK + size // 4 + machines * (beam.cell_work - 4))
            state.parents, state.served, state.seen, state.listed = state.listed, 0, 0, 0
            at(shortlist.bar, 0)[0] = np.inf
        return work

    return sweep


def beam_layout(space: Space) -> Layout:
    layout, overrun = space.layout, -space.machines % (VECTOR_BYTES // space.layout.lane)
    lanes = (layout.order_at - layout.state_at) // layout.lane + space.machines
    return Layout.of(layout.jobs, layout.lane, lanes, overrun)


def beam_capacity(layout: Layout, memory: int) -> int:
    """How many nodes a level can hold in this much memory."""
    one_block = layout.jobs * VECTOR_BYTES // layout.lane * _LISTED_BYTES
    return (memory - one_block) // (2 * (layout.size + _LISTED_BYTES))


class Beam:
    """The buffers for passes with at most `capacity` nodes in a level."""

    def __init__(self, space: Space, capacity: int) -> None:
        view, layout, lanes = (
            space.beam_view(),
            beam_layout(space),
            VECTOR_BYTES // space.layout.lane,
        )
        self.layout, self.capacity, self._owner = layout, capacity, view.owner
        root = space.layout.states(space.backend(in_tree=False).root())
        self._root = layout.records(*layout.root_fields())
        layout.states(self._root)[:, : root.shape[1]] = root
        self._sweep, self._data = _sweep_with(view.steps), view.data
        self._block, self._rule = block_for(layout, view.branching), view.branching
        self._guide = guide_for(view, layout.lane, root.shape[1])
        listed = 2 * capacity + layout.jobs * lanes
        guides, places, bounds = (np.zeros(listed, kind) for kind in ("f4", "i8", layout.lane_type))
        times = np.pad(view.times, [(0, 0), (0, -space.machines % lanes)])
        self._pass = Pass(
            view.cell_work,
            times.astype(layout.lane_type, order="C"),
            aligned((2, capacity, layout.size), np.uint8),
            Shortlist(guides, places, bounds, np.zeros(1, np.float32)),
            np.zeros(lanes, np.float32),
            new(PassState),
        )

    def begin(self, width: int, weights: Weights) -> None:
        self._guide, self._block.rule[0] = self._guide._replace(weights=weights), self._rule
        self._pass.levels[0, :1] = self._root
        self._pass.shortlist.bar[0] = np.inf
        self._pass = self._pass._replace(state=new(PassState, parents=1, width=width))

    def advance(self, limit: int, work: int) -> int:
        """Go on for about this much work, and return how much it was. The limit may only fall."""
        return work - self._sweep(self._data, self._block, self._guide, self._pass, limit, work)

    @property
    def leaves(self) -> Records | None:
        """The complete schedules that the pass ended with, or None while it goes on."""
        depth, parents = self._pass.state.depth, self._pass.state.parents
        ended = not parents or depth == self.layout.jobs
        return self._pass.levels[depth % 2, :parents] if ended else None

    @property
    def overflowed(self) -> bool:
        """If not, the leaves are all the schedules below the limit."""
        return bool(self._pass.state.overflowed)

    @property
    def nodes(self) -> int:
        return int(self._pass.state.nodes)
