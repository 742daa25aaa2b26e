import itertools

import numpy as np
import pytest

from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.search.heuristics.beam import Beam
from gpu_pfsp.search.heuristics.shortlist import Shortlist, trim
from gpu_pfsp.spaces import protocol as guide
from gpu_pfsp.spaces.choice import space_for
from gpu_pfsp.spaces.heuristics.beam_guides.fitted import FITTED
from gpu_pfsp.spaces.heuristics.beam_guides.longest_path import path_weights
from gpu_pfsp.spaces.heuristics.beam_guides.staged import staged_weights
from gpu_pfsp.spaces.plain.backend import longest_makespan
from gpu_pfsp.spaces.plain.space import PlainSpace
from tests.nodes import Node, completions, free_jobs, front_bounds, grows_at_back, random_times
from tests.shops import random_shop


def finished(space, width, limit, capacity=6000, work=10**12, weights=None):
    beam = Beam(space, capacity)
    beam.begin(width, weights or space.guide_weights(np.random.default_rng(0), None))
    while beam.leaves is None:
        beam.advance(limit, work)
    orders = map(tuple, beam.layout.orders(beam.leaves).tolist())
    return beam, list(zip(orders, beam.layout.bounds(beam.leaves).tolist(), strict=True))


def test_a_beam_lists_true_schedules_under_any_constraints():
    rng, outcomes = np.random.default_rng(0), set()
    for seed in range(150):
        problem = random_shop(seed, 1 + seed % 5, high=9)
        space, orders = space_for(problem), itertools.permutations(range(problem.instance.jobs))
        if space.layout.lane != 2:  # Another width would take longer to compile than all this.
            continue
        values = [(order, problem.value(order)) for order in orders]
        wanted = [(order, space.scale.cost(value)) for order, value in values if value is not None]

        beam, found = finished(space, 1, space.max_cost + 1, rng.choice([2, 1000]), work=1)

        assert set(found) <= set(wanted)
        assert beam.overflowed or sorted(found) == wanted
        outcomes.add(beam.overflowed)
    assert outcomes == {False, True}


@pytest.mark.parametrize("lane", [2, 4, 8])
def test_a_beam_that_does_not_overflow_lists_every_schedule_below_the_limit(lane):
    rng, outcomes = np.random.default_rng(lane), set()
    for _ in range(60):
        times = random_times(rng, rng.integers(1, 7), rng.integers(1, 20), lane)
        orders = itertools.permutations(range(len(times)))
        values = {order: completions(times.tolist(), order)[-1] for order in orders}
        limit = sorted(values.values())[rng.integers(len(values))] + int(rng.integers(2))
        wanted = [item for item in values.items() if item[1] < limit]
        width, capacity = rng.choice([1, 3, 1000]), rng.choice([1, 7, 1000])
        weights = staged_weights(times, FITTED.staged, rng) if rng.integers(2) else None

        beam, found = finished(PlainSpace(times), width, limit, capacity, 1, weights)

        assert set(found) <= set(wanted)
        assert beam.overflowed or sorted(found) == wanted
        outcomes.add(beam.overflowed)
    assert outcomes == {False, True}


@pytest.mark.parametrize("times", [np.zeros((30, 3), int), np.ones((300, 2), int)])
def test_a_beam_of_equal_guides_reaches_the_leaves(times):
    beam, found = finished(PlainSpace(times), 4, longest_makespan(times) + 1, capacity=50)
    assert beam.overflowed
    assert len(set(found)) == 50


def plain_guide(times, weights, depth, at_back, node):
    scaled, total = times / times.mean(), weights.bound[depth] * node.bound / times.mean()
    ends = [(scaled, node.prefix), (scaled[:, ::-1], node.suffix[::-1])]
    for terms, (rows, jobs) in zip(weights.terms[depth], ends[:: 1 - 2 * at_back], strict=True):
        done, work = np.array(completions(rows, jobs)), rows[list(jobs)].sum(axis=0)
        lack = np.maximum(0, weights.distance[depth] - np.diff(done))
        total += (done - work) @ terms[:, guide.IDLE] + work @ terms[:, guide.LOAD]
        total += (done - work) / np.maximum(done, 1e-9) @ terms[:, guide.SHARE]
        total += lack**2 @ terms[1:, guide.QUEUE]
    if len(weights.prices):
        stage = min(depth + 1, len(times) - 1) * len(weights.prices) // len(times)
        total += weights.prices[stage, free_jobs(times, node)].sum()
    return total


@pytest.mark.parametrize("staged", [False, True])
def test_the_narrowest_beam_follows_the_plain_guide(staged):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        times = rng.integers(1, 100, (12, 25 if staged else 5))
        limit = longest_makespan(times) + 1
        weights = (
            staged_weights(times, FITTED.staged, rng)
            if staged
            else path_weights(times, FITTED.plain, rng)
        )
        node, rows, mirrored = Node((), ()), times.tolist(), times[:, ::-1].tolist()
        for depth in range(12):
            prefix, suffix, free = node.prefix, node.suffix, free_jobs(rows, node)
            front = front_bounds(rows, prefix, suffix, free, False)
            back = front_bounds(mirrored, suffix[::-1], prefix[::-1], free, False)
            rule = weights.rules[depth] if staged else Branching.MIN_GAP
            children = [Node((*prefix, j), suffix, b) for j, b in zip(free, front, strict=True)]
            if at_back := grows_at_back(rule, front, back, limit):
                children = [Node(prefix, (j, *suffix), b) for j, b in zip(free, back, strict=True)]
            guides = [plain_guide(times, weights, depth, at_back, each) for each in children]
            node = children[np.argmin(guides)]

        _, found = finished(PlainSpace(times), 1, limit, capacity=1, weights=weights)

        assert found == [(node.prefix + node.suffix, node.bound)]
        assert node.suffix or not staged


@kernel
def trimmed(shortlist, count, keep):
    trim(shortlist, count, keep)


def test_a_shortlist_keeps_nearly_the_best_in_their_order():
    rng = np.random.default_rng(0)
    for _ in range(200):
        count = int(rng.integers(2, 400))
        keep, guides = (
            int(rng.integers(1, count)),
            rng.integers(-9, rng.choice([-8, 9, 999]), count),
        )
        places = np.arange(count)
        shortlist = Shortlist(np.float32(guides), places, places.copy(), np.zeros(1, np.float32))

        trimmed(shortlist, count, keep)

        assert (np.diff(places[:keep]) > 0).all()
        assert np.array_equal(shortlist.guides[:keep], guides[places[:keep]])
        sure = keep - keep // 32
        assert np.array_equal(np.sort(shortlist.guides[:keep])[:sure], np.sort(guides)[:sure])
