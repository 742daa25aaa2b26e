from gpu_pfsp import taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.spaces.general.activities import specialists_for


def test_the_first_thread_raises_the_floor_and_every_thread_searches_tours():
    problem, incumbent = Problem(taillard(1), "flowtime", no_wait=True), Incumbent(0, 10**6)
    floor, tours = specialists_for(problem, incumbent, 0, 0)
    assert [type(each) for each in specialists_for(problem, incumbent, 0, 1)] == [type(tours)]
    assert floor.weight > 0
    floor.step(10**10)
    tours.step(10**7)
    assert floor.weight == 0
    assert 0.8 * incumbent.best[0] < incumbent.floor < incumbent.best[0]


def test_tours_bring_their_own_floor_for_makespan():
    incumbent = Incumbent(0, 10**6)
    (tours,) = specialists_for(Problem(taillard(31), no_wait=True), incumbent, 0, 0)
    tours.step(10**8)
    assert 0.99 * 3160 < incumbent.floor <= 3160 <= incumbent.best[0] < 1.01 * 3160


def test_plain_makespan_has_none():
    assert specialists_for(Problem(taillard(1)), Incumbent(0, 10**6), 0, 0) == []
