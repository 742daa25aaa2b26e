"""Seeded small problems under any mix of constraints, and their schedules from the definitions."""

import dataclasses
import itertools
import random

from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.objective import OBJECTIVES
from gpu_pfsp.model.problem import Problem
from tests.oracles import random_times

CONSTRAINTS = (
    *("release", "deadline", "windows", "setups", "blocking", "no_wait"),
    *("skips", "lags", "max_waits", "closed", "precedence"),
)


def allowed(mix, rule=None):
    """Whether these constraints combine. Windows always do: they lose their lower ends."""
    waits = {"no_wait", "max_waits"} & set(mix)
    return not (waits and "closed" in mix) and not (rule and (waits or "closed" in mix))


def mixes():
    """Every allowed set of constraints: 1,280 of them."""
    sizes = range(len(CONSTRAINTS) + 1)
    every = (mix for size in sizes for mix in itertools.combinations(CONSTRAINTS, size))
    return [mix for mix in every if allowed(mix)]


def sized_times(seed, jobs, machines, scale=1):
    """A job that is long on one machine is long on all."""
    draw = random.Random(f"sized {seed}")
    sizes = [draw.choice([1, 2, 3, 5, 9]) for _ in range(jobs)]
    return [
        [draw.randint(3 * size * scale, 5 * size * scale) for _ in range(machines)]
        for size in sizes
    ]


def with_copies(problem, originals):
    """The problem whose jobs are copies of these of its own, in every field."""
    data, fields = problem.instance.to_dict(), {}
    for name in ("times", "release", "deadline", "due", "weights", "windows", "lags", "max_waits"):
        fields[name] = data.get(name) and [data[name][job] for job in originals]
    if "setups" in data:
        fields["setups"] = [
            [[own[i][j] for j in originals] for i in originals] for own in data["setups"]
        ]
    if "first_setups" in data:
        fields["first_setups"] = [[own[job] for job in originals] for own in data["first_setups"]]
    pairs = itertools.permutations(enumerate(originals), 2)
    fields["precedence"] = [
        [i, j] for (i, a), (j, b) in pairs if [a + 1, b + 1] in data.get("precedence", ())
    ]
    return dataclasses.replace(problem, instance=Instance(**fields, closed=data.get("closed")))


def random_shop(
    seed,
    jobs=None,
    machines=None,
    high=None,
    *,
    objective=None,
    constraints=None,
    rule=None,
    among=CONSTRAINTS,
    times=None,
):
    """A problem with the named `constraints`, or a random allowed mix of those `among`.

    Upper limits lie near the ends of one hidden order, so that they bind, and some problems are
    infeasible. Half of those with set-ups have first set-ups too. Some due dates are negative, and
    a third of the calendars are all alike.
    """
    times = times or random_times(seed, jobs, machines, high)
    draw = random.Random(f"shop {seed}")
    n, m, step = len(times), len(times[0]), max(1, *map(max, times))
    extra = random.Random(f"more {seed}")
    if objective is None:
        objective = draw.choice(list(OBJECTIVES)[:4])
        objective = extra.choice([*list(OBJECTIVES)[4:], *[objective] * 6])
    objective, *later = objective.split(",")
    while constraints is None:
        mix = [name for name in among if draw.random() < 0.35]
        constraints = mix if allowed(mix, rule) else None
    assert set(constraints) <= {*CONSTRAINTS, "first_setups"}
    flags = {name: name in constraints for name in ("no_wait", "blocking")} | {"rule": rule}
    hidden = draw.sample(range(n), n)

    def sometimes(value, chance, otherwise=None):
        return value if draw.random() < chance else otherwise

    def periods():
        begins = [draw.randint(0, step * (n + m)) for _ in range(draw.randint(0, n + 1))]
        return [[begin, begin + draw.randint(0, 2 * step)] for begin in begins]

    fields = {}
    if "skips" in constraints:
        for row in times:
            kept = draw.randrange(m)
            row[:] = [time if k == kept else sometimes(time, 0.65) for k, time in enumerate(row)]
    if "release" in constraints:
        fields["release"] = [draw.randint(0, step * n // 2) for _ in range(n)]
    if "setups" in constraints:
        fields["setups"] = [
            [[draw.randint(0, step) for _ in range(n)] for _ in range(n)] for _ in range(m)
        ]
    if "first_setups" in constraints or ("setups" in constraints and extra.random() < 0.5):
        fields["first_setups"] = [[extra.randint(0, 2 * step) for _ in range(n)] for _ in range(m)]
    lags = [[0] * m] * n
    if "lags" in constraints:
        lags = [[sometimes(draw.randint(0, 2 * step), 0.5, 0) for _ in row] for row in lags]
        fields["lags"] = lags
    if "max_waits" in constraints:
        fields["max_waits"] = [
            [sometimes(lag + draw.randint(0, step // 2), 0.6) for lag in row] for row in lags
        ]
    if "closed" in constraints:
        fields["closed"] = sometimes([periods()] * m, 1 / 3, [periods() for _ in range(m)])
    if "precedence" in constraints:
        pairs = list(itertools.combinations(hidden, 2))
        fields["precedence"] = draw.sample(pairs, min(len(pairs), draw.randint(1, n)))
    rows = sorted(Problem(Instance(times, **fields), **flags).recursion.rows(hidden))

    def near(end):
        return max(0, end + draw.randint(-step // 2, 3 * step))

    def window(end):
        close = near(end)
        opens = draw.randint(0, min(close, end + step))
        may_open = rule is None and "closed" not in constraints
        return [sometimes(opens, 0.3 * may_open), sometimes(close, 0.2)]

    if "deadline" in constraints:
        fields["deadline"] = [sometimes(near(row.end), 0.6) for row in rows]
    if "windows" in constraints:
        fields["windows"] = [[window(end) for end in row.ends] for row in rows]
    if any(OBJECTIVES[name].needs_due_dates for name in (objective, *later)):
        last = max(row.end for row in rows) + step
        dates = [draw.randint(-last // 6, last) for _ in range(n)]
        fields["due"] = [sometimes(due, 0.9 if job else 1) for job, due in enumerate(dates)]
    if (later or objective != "makespan") and draw.random() < 0.6:
        fields["weights"] = [draw.randint(0, 5) for _ in range(n)]
    return Problem(
        Instance(times, **fields), objective, **flags, later=tuple(map(OBJECTIVES.get, later))
    )


class Definitions:
    """The inequalities on the starts of one order, tick by tick and without the recursion."""

    def __init__(self, problem, order):
        self.problem, self.order, self.data = problem, order, problem.instance.to_dict()
        times = self.data["times"]
        self.cells = [(j, k) for j in order for k, p in enumerate(times[j]) if p is not None]
        by_machine = sorted(self.cells, key=lambda cell: cell[1])
        self.next = {a: b for a, b in itertools.pairwise(self.cells) if a[0] == b[0]}
        self.behind = {a: b for a, b in itertools.pairwise(by_machine) if a[1] == b[1]}
        closed = self.data.get("closed", [[]] * problem.instance.machines)
        self.shut = [{t for a, b in periods for t in range(a, b)} for periods in closed]

    def entry(self, field, *index, default=0):
        found = self.data.get(field)
        for i in index:
            found = None if found is None else found[i]
        return default if found is None else found

    def worked(self, machine, clock, work):
        while work:
            work -= clock not in self.shut[machine]
            clock += 1
        return clock

    def end(self, cell, start):
        time, rule = self.entry("times", *cell), self.problem.rule
        return rule.finish(*cell, start, time) if rule else self.worked(cell[1], start, time)

    def too_early(self, starts):
        """Each operation that starts before some inequality lets it, with a start that would do."""
        for cell in self.cells:
            (job, k), start = cell, starts[cell]
            end, lag, after = self.end(cell, start), self.entry("lags", *cell), self.next.get(cell)
            least = [(cell, self.entry("release", job)), (cell, start + (start in self.shut[k]))]
            least.append((cell, start + self.entry("windows", job, k, 0) - end))
            if cell not in self.behind.values():
                least.append((cell, self.worked(k, 0, self.entry("first_setups", k, job))))
            if after:
                wait = (
                    lag if self.problem.no_wait else self.entry("max_waits", *cell, default=NEVER)
                )
                least += [(after, end + lag), (cell, start + starts[after] - wait - end)]
            if behind := self.behind.get(cell):
                leave = starts[after] if after and self.problem.blocking else end
                least.append(
                    (behind, self.worked(k, leave, self.entry("setups", k, job, behind[0])))
                )
            yield from ((which, limit) for which, limit in least if starts[which] < limit)

    def earliest(self, starts=None):
        """The least fixed point at or above `starts`."""
        starts = dict.fromkeys(self.cells, 0) | (starts or {})
        while raised := list(self.too_early(starts)):
            for cell, limit in raised:
                starts[cell] = max(starts[cell], limit)
        return starts

    def job_ends(self, starts):
        return {c[0]: self.end(c, starts[c]) + self.entry("lags", *c) for c in self.cells}

    def feasible(self, starts, horizon=NEVER):
        position = self.order.index
        return (
            all(position(a - 1) < position(b - 1) for a, b in self.data.get("precedence", ()))
            and all(
                self.end(cell, start) <= self.entry("windows", *cell, 1, default=NEVER)
                for cell, start in starts.items()
            )
            and all(
                end <= min(horizon, self.entry("deadline", job, default=NEVER))
                for job, end in self.job_ends(starts).items()
            )
        )

    def value(self, starts, name=None):
        if not self.feasible(starts):
            return None
        setups = [self.entry("setups", k, job, b[0]) for (job, k), b in self.behind.items()]
        firsts = set(self.cells).difference(self.behind.values())
        ends = self.job_ends(starts)
        weight = {job: self.entry("weights", job, default=1) for job in ends}
        late = {j: end - self.entry("due", j, default=NEVER) for j, end in ends.items()}
        return {
            "makespan": max(ends.values()),
            "flowtime": sum(
                weight[j] * (end - self.entry("release", j)) for j, end in ends.items()
            ),
            "tardiness": sum(weight[j] * max(0, late[j]) for j in ends),
            "lateness": max(late.values()),
            "late-jobs": sum(weight[j] for j in ends if late[j] > 0),
            "setup": sum(setups) + sum(self.entry("first_setups", k, job) for job, k in firsts),
        }[name or self.problem.objective.name]
