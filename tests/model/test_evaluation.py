import itertools
import random

import pytest
from ortools.sat.python import cp_model

from gpu_pfsp import InputError, Instance, evaluate, reference
from gpu_pfsp.model.fields.numbers import NEVER
from tests.oracles import MAINTENANCE
from tests.shops import Definitions, random_shop

# The constraints that the enumeration and the CP-SAT model below can state.
STATED = "release", "deadline", "windows", "setups", "blocking", "no_wait"

TIMES = [[3, 2], [1, 4], [2, 2]]


def evaluated(problem, order, horizon=None):
    flags = {"objective": problem.objective.name, **problem.flags}
    return evaluate(problem.instance, order, horizon=horizon, **flags)


def shuffled(problem, seed):
    return random.Random(seed).sample(range(problem.instance.jobs), problem.instance.jobs)


def conditions(problem, order, horizon, start, end, j, k):
    """The constraints on operation (j, k), as they are defined and without the recursion.

    They involve no operation after (j, k), and hold for numbers and for CP-SAT variables alike.
    """
    ticks, job, last = problem.instance.ticks, order[j], problem.instance.machines - 1
    yield end[j, k] <= horizon
    if k:
        yield start[j, k] == end[j, k - 1] if problem.no_wait else start[j, k] >= end[j, k - 1]
    if j:
        leave = start[j - 1, k + 1] if problem.blocking and k < last else end[j - 1, k]
        setup = 0 if ticks.setups is None else int(ticks.setups[k, order[j - 1], job])
        yield start[j, k] >= leave + setup
    elif ticks.first_setups is not None:
        yield start[j, k] >= int(ticks.first_setups[k, job])
    if k == 0 and ticks.release is not None:
        yield start[j, k] >= int(ticks.release[job])
    if k == last and ticks.deadline is not None:
        yield end[j, k] <= min(horizon, int(ticks.deadline[job]))
    if ticks.windows is not None:
        yield end[j, k] >= int(ticks.windows[job, k, 0])
        yield end[j, k] <= min(horizon, int(ticks.windows[job, k, 1]))


def grid(problem):
    return list(itertools.product(range(problem.instance.jobs), range(problem.instance.machines)))


def enumerated_ends(problem, order, horizon):
    """For each operation, its ends over every schedule in whole numbers."""
    cells = grid(problem)
    finish = problem.rule.finish if problem.rule else lambda job, k, s, p: s + p
    start, end, found = {}, {}, [set() for _ in cells]

    def place(index):
        if index == len(cells):
            for ends, cell in zip(found, cells, strict=True):
                ends.add(end[cell])
            return
        j, k = cells[index]
        time = int(problem.instance.ticks.times[order[j], k])
        for begin in range(end.get((j, k - 1), 0), horizon + 1):
            start[j, k], end[j, k] = begin, finish(order[j], k, begin, time)
            if all(conditions(problem, order, horizon, start, end, j, k)):
                place(index + 1)

    place(0)
    return found


@pytest.mark.parametrize("shape", [(2, 2), (3, 2), (2, 3)])
def test_theorem_1_the_intervals_are_the_ends_of_all_schedules(shape):
    for seed in range(40):
        problem = random_shop(seed, *shape, high=2, among=STATED)
        order = shuffled(problem, seed)
        horizon = evaluated(problem, order).horizon + seed % 3
        intervals = [
            set() if op.latest_end is None else set(range(op.earliest_end, op.latest_end + 1))
            for op in evaluated(problem, order, horizon).schedule
        ]
        assert intervals == enumerated_ends(problem, order, horizon), seed


def test_under_a_rule_the_intervals_reach_the_first_and_last_end_of_all_schedules():
    for seed in range(40):
        problem = random_shop(seed, 2, 2, high=9, rule=MAINTENANCE, among=STATED)
        horizon = evaluated(problem, (0, 1)).horizon + seed % 3
        evaluation = evaluated(problem, (0, 1), horizon)
        found = enumerated_ends(problem, (0, 1), horizon)
        assert evaluation.feasible == all(found), seed
        if evaluation.feasible:
            intervals = [(op.earliest_end, op.latest_end) for op in evaluation.schedule]
            assert intervals == [(min(ends), max(ends)) for ends in found], seed


def test_theorem_2_and_where_equation_4_needs_the_backward_pass():
    order = (1, 2, 0)
    printed = list(itertools.chain(*reference.forward_intervals(TIMES, order, 12)))
    schedule = evaluate(TIMES, order, horizon=12).schedule
    assert [op.earliest_end for op in schedule] == [low for low, _ in printed]
    assert [op.latest_end for op in schedule] == [4, 8, 7, 10, 10, 12]
    assert printed[0] == (1, 12)


def cp_sat(problem, order, horizon, goal):
    """The ends and the value at the optimum of `goal`, or None if there is no schedule."""
    ticks, model = problem.instance.ticks, cp_model.CpModel()
    start = {cell: model.new_int_var(0, horizon, "") for cell in grid(problem)}
    end = {(j, k): start[j, k] + int(ticks.times[order[j], k]) for j, k in start}
    for cell in start:
        for condition in conditions(problem, order, horizon, start, end, *cell):
            model.add(condition)
    model.minimize(goal(model, end))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return None
    assert status == cp_model.OPTIMAL
    return [solver.value(each) for each in end.values()], round(solver.objective_value)


def objective_goal(problem, order):
    ticks = problem.instance.ticks

    def goal(model, end):
        def at_least(*terms):
            bound = model.new_int_var(-(10**6), 10**6, "")
            for term in terms:
                model.add(bound >= term)
            return bound

        done = {job: end[j, problem.instance.machines - 1] for j, job in enumerate(order)}
        weight = [1] * len(order) if ticks.weights is None else ticks.weights.tolist()
        release = [0] * len(order) if ticks.release is None else ticks.release.tolist()
        if problem.objective.name == "makespan":
            return at_least(*done.values())
        if problem.objective.name == "flowtime":
            return sum(weight[job] * (done[job] - release[job]) for job in order)
        late = {job: done[job] - int(ticks.due[job]) for job in order if ticks.due[job] != NEVER}
        if problem.objective.name == "lateness":
            return at_least(*late.values())
        return sum(weight[job] * at_least(late[job], 0) for job in late)

    return goal


def test_the_evaluator_agrees_with_cp_sat_on_random_mixes():
    outcomes = set()
    for seed in range(200):
        name = ("makespan", "flowtime", "tardiness", "lateness")[seed % 4]
        problem = random_shop(seed, objective=name, among=STATED)
        order = shuffled(problem, seed)
        horizon = max(0, evaluated(problem, order).horizon + seed % 8 - 1)
        evaluation = evaluated(problem, order, horizon)
        outcomes.add(evaluation.violation and evaluation.violation.constraint)
        earliest = cp_sat(problem, order, horizon, lambda _, end: sum(end.values()))
        assert evaluation.feasible == (earliest is not None), seed
        if evaluation.feasible:
            latest, _ = cp_sat(problem, order, horizon, lambda _, end: -sum(end.values()))
            _, value = cp_sat(problem, order, horizon, objective_goal(problem, order))
            assert [op.earliest_end for op in evaluation.schedule] == earliest[0], seed
            assert [op.latest_end for op in evaluation.schedule] == latest, seed
            assert evaluation.objective == value, seed
    assert outcomes == {None, "window", "deadline", "horizon"}


def test_the_critical_path_is_a_chain_without_slack_that_ends_at_the_last_operation():
    for seed in range(300):
        problem = random_shop(seed, among=STATED)
        order = shuffled(problem, seed)
        evaluation = evaluated(problem, order)
        path, broken = evaluation.critical_path, evaluation.violation
        for (job, k), (next_job, next_k) in itertools.pairwise(path):
            move = order.index(next_job) - order.index(job), next_k - k
            assert move in {(0, 1), (1, 0)} or (move, True) in {
                ((0, -1), problem.no_wait),
                ((1, -1), problem.blocking),
            }, seed
        if broken:
            assert path[-1] == (broken.job, broken.machine)
        else:
            assert path[-1] == (order[-1], problem.instance.machines - 1)
            assert all(op.slack == 0 for op in evaluation.schedule if (op.job, op.machine) in path)


def test_under_every_constraint_an_operation_can_end_at_its_latest_and_no_later():
    kinds = set()
    for seed in range(250):
        problem = random_shop(seed, 1 + seed % 4, 1 + seed % 3, 3)
        order = shuffled(problem, seed)
        horizon = max(0, evaluated(problem, order).horizon + seed % 5 - 1)
        evaluation, defined = evaluated(problem, order, horizon), Definitions(problem, order)
        earliest = defined.earliest()
        assert {(op.job, op.machine): op.start for op in evaluation.schedule} == earliest
        assert evaluation.feasible == defined.feasible(earliest, horizon), seed
        kinds.add(evaluation.violation and evaluation.violation.constraint)
        for op in evaluation.schedule if evaluation.feasible else ():
            cell, starts = (op.job, op.machine), earliest
            while defined.feasible(starts, horizon):
                latest = defined.end(cell, starts[cell])
                starts = defined.earliest(starts | {cell: starts[cell] + 1})
            assert op.latest_end == latest, seed
    assert kinds == {None, "window", "deadline", "horizon", "precedence"}


def test_under_every_constraint_the_critical_path_leads_to_the_job_that_ends_last():
    for seed in range(400):
        problem = random_shop(seed)
        evaluation = evaluated(problem, shuffled(problem, seed))
        if not evaluation.feasible:
            continue
        defined, path = Definitions(problem, evaluation.order), evaluation.critical_path
        ops = {(op.job, op.machine): op for op in evaluation.schedule}
        assert ops[path[-1]].end + defined.entry("lags", *path[-1]) == evaluation.horizon
        for one, other in itertools.pairwise(path):
            left = next((cell for cell, after in defined.next.items() if after == one), None)
            held = defined.next.get(one), defined.behind.get(one), left, defined.behind.get(left)
            assert other in held, seed
        if problem.instance.closed is None:  # Else work may slip to the end of a shift.
            assert {ops[cell].slack for cell in path} == {0}, seed


def test_names_and_dates_may_stand_for_numbers():
    dated = {"start_date": "2027-01-04 06:00", "time_unit": "h", "job_names": ["a", "b", "c"]}
    instance = Instance(TIMES, lags=[[0, 10], [0, 0], [0, 0]], precedence=[[1, 0]], **dated)
    assert evaluate(instance, ["a", "b", "c"]).violation.message == "a must come after b"
    assert evaluate(instance, ["b", "C", "a"], horizon="2027-01-04").violation.message == (
        "a cannot end on M2, with the lag after it, before Tue 5 Jan 2027 01:00, "
        "and the horizon is Tue 5 Jan 2027 00:00"
    )
    first = evaluate(instance, [1, 2, 0], horizon="2027-01-05 03:00").to_dict()["schedule"][0]
    assert (first["end_at"], first["slack"]) == ("2027-01-04T07:00:00", 2)


def test_the_plain_critical_path_adds_up_to_the_makespan():
    evaluation = evaluate(TIMES, (0, 1, 2))
    assert sum(TIMES[job][k] for job, k in evaluation.critical_path) == evaluation.objective == 11


def test_an_infeasible_order_names_the_operation_and_its_limit():
    instance = Instance(TIMES, job_names=["a", "b", "c"], deadline=[None, 8.5, None])
    entries = evaluate(instance, (0, 1, 2)).to_dict()
    assert (entries["feasible"], entries["objective"]) == (False, None)
    assert entries["violation"] == {
        "job": 2,
        "machine": 2,
        "constraint": "deadline",
        "limit": 8.5,
        "earliest_end": 9,
        "message": "b cannot end on M2 before 9, and its deadline is 8.5",
    }


def test_decimal_slack_is_exact():
    evaluation = evaluate([[0.1, 0.2]], [0], horizon=0.7)
    assert [(op.latest_end, op.slack) for op in evaluation.schedule] == [(0.5, 0.4), (0.7, 0.4)]


@pytest.mark.parametrize("horizon", [-1, "soon", float("nan"), 2**64])
def test_a_bad_horizon_is_refused_by_name(horizon):
    with pytest.raises(InputError, match="horizon"):
        evaluate(TIMES, (0, 1, 2), horizon=horizon)
