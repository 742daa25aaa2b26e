"""The bounds that a backend gives with each table, against plain code and enumeration."""

import functools
import itertools

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp.nodes.branching import MIN_SLACK
from gpu_pfsp.nodes.record import BACK_FLAG
from gpu_pfsp.spaces.bounds.subsets import kinds
from gpu_pfsp.spaces.bounds.two_machines.in_nodes import JohnsonInNodes
from gpu_pfsp.spaces.bounds.two_machines.johnson import Johnson
from gpu_pfsp.spaces.network.line import Line
from gpu_pfsp.spaces.plain.backend import PlainBackend
from gpu_pfsp.spaces.plain.column_filter import compile_column_kernels
from tests import nodes as plain


def johnson_trial(times, layout):
    return kinds.JohnsonTrial(
        JohnsonInNodes(Johnson(Line.of_times(times)), layout, 0, times.shape[1])
    )


TABLES = {
    "forward": lambda *shop: kinds.Columns(*shop, 0, kernels=compile_column_kernels),
    "backward": lambda *shop: kinds.Columns(*shop, 1, kernels=compile_column_kernels),
    "johnson": johnson_trial,
}
PRUNED = {
    end: lambda *shop, end=end: kinds.PrunedColumns(*shop, end, kernels=compile_column_kernels)
    for end in (0, 1)
}


def reading(name, times, limit=None):
    backend = PlainBackend(times, most_room=20_000)
    table = (TABLES | PRUNED)[name](times, backend.layout)
    table.compile()
    for chunk in itertools.chain.from_iterable(table.chunks(limit or backend.max_cost + 1)):
        chunk()
    table.connect(backend)
    return backend


def bounded_children(backend, nodes, end, limit=None):
    """Every child at this end, as (prefix, suffix, bound). Folding holds a node to the end."""
    layout, limit = backend.layout, limit or backend.max_cost + 1
    folded = [node._replace(bound=0, first=0, stop=layout.jobs | BACK_FLAG * end) for node in nodes]
    stack = np.zeros((len(nodes) + backend.most_room, layout.size), np.uint8)
    stack[: len(nodes)] = plain.to_records(backend, folded)
    step = backend.expand(stack, len(nodes), len(nodes), backend.most_room, limit)
    records = stack[: step.top]
    fields = (layout.headers(records), layout.orders(records), layout.bounds(records))
    for (head, tail, _, _), order, bound in zip(*(each.tolist() for each in fields), strict=True):
        yield tuple(order[:head]), tuple(order[layout.jobs - tail :]), bound


def plain_paths(name, rows):
    """T(S,k,l) as the table's module states it, or 0 where the table has none."""
    last_machine = len(rows[0]) - 1

    def as_first(jobs, job, k, last):
        return max(
            sum(rows[job][k : i + 1]) + path(jobs - {job}, i, last) for i in range(k, last + 1)
        )

    def as_last(jobs, job, k, last):
        return max(
            path(jobs - {job}, k, i) + sum(rows[job][i : last + 1]) for i in range(k, last + 1)
        )

    def two_machines(order, k, last):
        return max(
            sum(rows[job][k] for job in order[:place])
            + sum(rows[order[place]][k:last])
            + sum(rows[job][last] for job in order[place:])
            for place in range(len(order))
        )

    @functools.cache
    def path(jobs, k, last):
        if k == last or not jobs:
            return sum(rows[job][k] for job in jobs)
        if name == "johnson":
            best = min(two_machines(order, k, last) for order in itertools.permutations(jobs))
            return max(best, path(jobs, k + 1, last), path(jobs, k, last - 1))
        used = {
            "forward": [as_first] * (last == last_machine),
            "backward": [as_last] * (k == 0),
        }[name]
        return max((min(way(jobs, job, k, last) for job in jobs) for way in used), default=0)

    return path


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("shape", [(3, 4), (6, 7), (13, 4), (5, 19)])
def test_bounds_are_those_of_the_recursion(name, shape):
    rng = np.random.default_rng(shape)
    times = rng.integers(0, 50, shape)
    backend, rows, machines = reading(name, times), times.tolist(), shape[1]
    path, most_free = plain_paths(name, rows), 5 if name == "johnson" else 9
    nodes = plain.random_nodes(rng, backend, 40, 0)
    nodes = [node for node in nodes if len(plain.free_jobs(rows, node)) <= most_free]
    for end in {"forward": [0], "backward": [1]}.get(name, [0, 1]):
        children = list(bounded_children(backend, nodes, end))
        assert len(children) == sum(len(plain.free_jobs(rows, node)) for node in nodes)
        for prefix, suffix, bound in children:
            job = suffix[0] if end else prefix[-1]
            jobs = frozenset(range(len(rows))) - {*prefix, *suffix} | {job}
            front = np.array(plain.completions(rows, prefix))
            back = np.array(plain.completions(times[:, ::-1].tolist(), suffix[::-1])[::-1])
            (back if end else front)[:] -= times[job]
            pairs = itertools.combinations_with_replacement(range(machines), 2)
            paths = max(front[k] + path(jobs, k, last) + back[last] for k, last in pairs)
            assert bound >= paths if name == "johnson" else bound == paths  # It also has the tails.


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("lane", [2, 4])
def test_no_bound_passes_the_best_order_below_it(name, lane):
    rng = np.random.default_rng(lane)
    for jobs, machines in [(1, 4), (2, 9), (5, 4), (5, 21), (12, 6), (12, 5)]:
        times = plain.random_times(rng, jobs, machines, lane)
        backend, rows = reading(name, times), times.tolist()
        nodes = plain.random_nodes(rng, backend, 25, 0)
        nodes = [node for node in nodes if len(plain.free_jobs(rows, node)) <= 5]
        for end in (0, 1):
            for prefix, suffix, bound in bounded_children(backend, nodes, end):
                free = plain.free_jobs(rows, plain.Node(prefix, suffix))
                orders = (prefix + middle + suffix for middle in itertools.permutations(free))
                best = min(plain.completions(rows, order)[-1] for order in orders)
                assert bound <= best if free else bound == best


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize("machines", [5, 19])
def test_columns_drop_the_children_that_their_own_rows_rule_out(end, machines):
    rng, name = np.random.default_rng(machines), ["forward", "backward"][end]
    times = rng.integers(0, 99, (7, machines))
    backend, rows = reading(name, times), times.tolist()
    path, nodes = plain_paths(name, rows), plain.random_nodes(rng, backend, 60, 0)

    def own_bound(prefix, suffix):
        jobs, last = frozenset(range(7)) - {*prefix, *suffix}, machines - 1
        front = plain.completions(rows, prefix)
        back = plain.completions(times[:, ::-1].tolist(), suffix[::-1])[::-1]
        pairs = [(0, k) if end else (k, last) for k in range(machines)]
        return max(front[k] + path(jobs, k, other) + back[other] for k, other in pairs)

    every = list(bounded_children(backend, nodes, end))
    limit = int(np.median([bound for _, _, bound in every]))
    below = [child for child in every if child[2] < limit]
    expected = [child for child in below if own_bound(*child[:2]) < limit]
    assert list(bounded_children(backend, nodes, end, limit)) == expected != below


def plain_pruned(times, limit):
    """For each end, the rows of the sets that have one."""
    jobs, tables = len(times), [None, None]
    for end in (0, 1, 0):
        rows, mirror, table = times[:, :: 1 - 2 * end], tables[1 - end], {0: 0 * times[0]}
        for members in range(1, 1 << jobs):
            outside, trials = mirror and mirror.get(members ^ (1 << jobs) - 1), []
            for job in range(jobs):
                if members >> job & 1 and (smaller := table.get(members ^ 1 << job)) is not None:
                    tail = rows[job][::-1].cumsum()[::-1]
                    longest = np.maximum.accumulate((smaller - tail + rows[job])[::-1])[::-1]
                    trials.append(tail + longest)
            if mirror:
                trials = [
                    t for t in trials if outside is not None and max(t + outside[::-1]) < limit
                ]
            if trials:
                table[members] = np.min(trials, axis=0)
        tables[end] = table
    return tables


@pytest.mark.parametrize("shape", [(3, 4), (7, 19), (10, 6)])
def test_pruned_columns_are_those_of_plain_code(shape):
    times = np.random.default_rng(shape).integers(0, 99, shape)
    limit = gpu_pfsp.solve(times, backend="cpu", bound="machine").objective + 3
    table = kinds.PrunedColumns(
        times, PlainBackend(times).layout, 0, 1, kernels=compile_column_kernels
    )
    for chunk in itertools.chain.from_iterable(table.chunks(limit)):
        chunk()
    both_ends = [built.rows for built in table._built.values()]
    for rows, expected in zip(both_ends, plain_pruned(times, limit), strict=True):
        found = {jobs: row[: shape[1]].tolist() for jobs, row in enumerate(rows[: 1 << shape[0]])}
        assert {jobs: row for jobs, row in found.items() if row[0] != 0xFFFF} == {
            jobs: row.tolist() for jobs, row in expected.items()
        }
        assert len(expected) < 1 << shape[0]


@pytest.mark.parametrize("end", PRUNED)
@pytest.mark.parametrize("lane", [2, 4])
def test_pruned_columns_keep_every_order_below_the_limit_under_any_node(end, lane):
    rng = np.random.default_rng([end, lane])
    for jobs, machines in [(1, 4), (2, 9), (6, 4), (6, 5), (6, 21)] * 2:
        times = plain.random_times(rng, jobs, machines, lane)
        rows, orders = times.tolist(), itertools.permutations(range(jobs))
        values = {order: plain.completions(rows, order)[-1] for order in orders}
        limit = sorted(values.values())[rng.integers(len(values) // 20 + 1)] + 1
        backend = reading(end, times, limit)
        wanted = [order for order, value in values.items() if value < limit]
        for head, tail in itertools.product(range(jobs), range(jobs)):
            if head + tail >= jobs:
                continue
            nodes = {plain.Node(order[:head], order[jobs - tail :]) for order in wanted}
            for grown in (0, 1):
                found = bounded_children(backend, list(nodes), grown, limit)
                bounds = {(prefix, suffix): bound for prefix, suffix, bound in found}
                for order in wanted:
                    bound = bounds[order[: head + 1 - grown], order[jobs - tail - grown :]]
                    assert bound <= values[order]
                    assert head + tail + 1 < jobs or bound == values[order]


def test_the_end_with_less_room_is_chosen():
    rng = np.random.default_rng(1)
    times = rng.integers(1, 99, (9, 7))
    backend, rows = PlainBackend(times), times.tolist()
    backend.steer(MIN_SLACK)
    limit = plain.completions(rows, range(9))[-1]

    def room(times, prefix, suffix, free):
        rows, rest = times.tolist(), times[free].sum(axis=0)
        back = plain.completions(times[:, ::-1].tolist(), suffix[::-1])[::-1]
        starts = [plain.completions(rows, (*prefix, job)) - times[job] for job in free]
        alive = [slack for start in starts if min(slack := limit - start - rest - back) > 0]
        return sum(map(min, alive)) * max(map(sum, alive), default=0) ** 2

    for prefix, suffix, *_ in plain.random_nodes(rng, backend, 200, 0):
        free = plain.free_jobs(rows, node := plain.Node(prefix, suffix))
        front = room(times, prefix, suffix, free)
        back = room(times[:, ::-1], suffix[::-1], prefix[::-1], free)
        stack = np.repeat(plain.to_records(backend, [node]), 10, axis=0)
        top = backend.expand(stack, 1, 1, 9, limit).top
        assert bool(top) == bool(front and back)
        if top and abs(front - back) > 1e-5 * front:
            assert backend.layout.headers(stack)[0, 1] == len(suffix) + (back < front)
