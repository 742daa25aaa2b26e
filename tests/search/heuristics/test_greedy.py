import numpy as np
import pytest

from gpu_pfsp.jit.decorators import kernel
from gpu_pfsp.model.instances.taillard import taillard
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.search.heuristics.greedy import IteratedGreedy
from gpu_pfsp.spaces.plain.insertion import best_positions, insertion_data
from gpu_pfsp.spaces.plain.space import PlainSpace
from tests.nodes import completions, random_times


@kernel
def try_positions(data, order, length, may_stay):
    best_positions(data, order, length, may_stay)


@pytest.mark.parametrize("lane", [2, 8])
def test_each_lane_finds_the_best_position_of_its_job(lane):
    rng = np.random.default_rng(lane)
    for _ in range(30):
        jobs, machines = rng.integers(2, 20), rng.integers(1, 7)
        times = random_times(rng, jobs, machines, lane)
        data, order = insertion_data(times, lane), [*rng.permutation(jobs), 0]
        length, may_stay = int(rng.integers(2, jobs + 1)), bool(rng.integers(2))
        data.source[:] = rng.integers(length, size=len(data.source))

        try_positions(data, np.array(order), length, may_stay)

        for source, makespan, target in zip(
            data.source.tolist(), data.makespan, data.target, strict=True
        ):
            others = order[:source] + order[source + 1 : length]
            values = {
                i: completions(times.tolist(), [*others[:i], order[source], *others[i:]])[-1]
                for i in range(length)
                if may_stay or i != source
            }
            assert makespan == values[target] == min(values.values())


@pytest.mark.parametrize("lane", [2, 4, 8])
def test_every_offer_is_an_order_with_its_own_makespan(lane):
    rng = np.random.default_rng(lane)
    for jobs, machines in [(1, 1), (2, 3), (3, 1), (9, 4), (17, 5), (40, 9), (300, 2)]:
        times, offers = random_times(rng, jobs, machines, lane), []
        incumbent = Incumbent(0, 2**63 - 1)
        incumbent.offer = lambda *offer, offers=offers: offers.append(offer)
        incumbent.best = completions(times.tolist(), range(jobs))[-1], tuple(range(jobs))
        greedy = IteratedGreedy(PlainSpace(times), incumbent, jobs)
        while not greedy.opened or len(offers) < 20:
            greedy.step(int(rng.integers(1, 100_000)))
        for value, order in offers[:40]:
            assert sorted(order) == list(range(jobs))
            assert value == completions(times.tolist(), order)[-1]


def test_it_reaches_the_optimum_of_a_twenty_job_instance():
    incumbent = Incumbent(0, 10**6)
    IteratedGreedy(PlainSpace(taillard(21).ticks.times), incumbent, 0).step(10**9)
    assert incumbent.best[0] == 2297


def test_a_schedule_is_there_before_neh_ends():
    incumbent = Incumbent(0, 10**6)
    greedy = IteratedGreedy(PlainSpace(taillard(111).ticks.times), incumbent, 0)
    greedy.step(1)
    assert incumbent.best
    assert not greedy.opened
