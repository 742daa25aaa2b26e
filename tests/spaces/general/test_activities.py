from gpu_pfsp import Instance, taillard
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.spaces.choice import space_for


def test_the_first_thread_raises_the_floor_and_every_thread_searches_tours():
    problem, incumbent = Problem(taillard(1), "flowtime", no_wait=True), Incumbent(0, 10**6)
    floor, tours = space_for(problem).activities(incumbent, 0, 0)
    assert [type(each) for each in space_for(problem).activities(incumbent, 0, 1)] == [type(tours)]
    assert floor.weight > 0
    floor.step(10**10)
    tours.step(10**7)
    assert floor.weight == 0
    assert 0.8 * incumbent.best[0] < incumbent.floor < incumbent.best[0]


def test_tours_bring_their_own_floor_for_makespan():
    incumbent = Incumbent(0, 10**6)
    _, tours = space_for(Problem(taillard(31), no_wait=True)).activities(incumbent, 0, 0)
    tours.step(10**8)
    assert 0.99 * 3160 < incumbent.floor <= 3160 <= incumbent.best[0] < 1.01 * 3160


def test_plain_makespan_has_none():
    assert space_for(Problem(taillard(1))).activities(Incumbent(0, 10**6), 0, 0) == []


def test_a_bound_on_the_open_clock_comes_back_to_the_wall_clock():
    times, floors = taillard(1).ticks.times, []
    for closed in (None, [[[100, 600]]] * 5):
        incumbent = Incumbent(0, 10**6)
        space = space_for(Problem(Instance(times, closed=closed), blocking=True))
        space.activities(incumbent, 0, 0)[0].step(10**9)
        floors.append(incumbent.floor)
    assert floors[1] == floors[0] + 500
