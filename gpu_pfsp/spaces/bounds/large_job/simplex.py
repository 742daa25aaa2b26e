"""The best weights for the bound around one job: the dual of a small linear program.

Each other job j is split, with the share x(j) before the large job. The program minimises T, with

    u(k) - sum of x(j) p(j,k)         >=  entering(k)      whose dual is a(k)
    T - u(l) + sum of x(j) p(j,l)     >=  leaving(l)       whose dual is z(l)
    u(k) - u(k-1)                     >=  0

From one node to the next, only the right sides change, and which jobs may be split. The dual
simplex method therefore goes on from its last basis, and may stop after any pivot. That takes a
few microseconds, inside a kernel, which is why no library does it.
"""

import numpy as np

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import floats_at, integers_at
from gpu_pfsp.jit.structs import OwnedStruct, struct_reader

_TINY = 1e-7  # in mean times
_UNBOUNDED = -1  # in `basis`, for T and each u, which never leave it
_PIVOTS_BETWEEN_RESETS = 5000  # Rounding errors add up in the inverse.


class Simplex:
    """A struct: see jit/structs.py. Variables are the jobs' shares, and then each row's surplus."""

    jobs: int
    machines: int
    rows: int
    pivots: int  # since the last reset
    # The other fields are the addresses of arrays. `basis` holds integers, and the rest floats.
    basis: int  # [place]: the variable
    times: int  # [machine, job], in mean times
    sides: int  # [row]: the right sides, which the caller fills
    splits: int  # [job]: 1 if it is free and not the large one, else 0. The caller fills it too
    inverse: int  # [row, place in the basis]
    reduced: int  # [variable]: its reduced cost. That of a surplus is the row's dual
    basic: int  # [variable]: whether it is in the basis
    before: int  # [variable]: outside the basis, its value of 0 or 1
    first_inverse: int
    first_reduced: int
    slopes: int  # scratch [variable]: the pivot's row
    values: int  # scratch [place], or the ratios of the candidates to enter
    column: int  # scratch [place]: the pivot's column, or those candidates


simplex_at = struct_reader(Simplex)


def simplex_for(times: np.ndarray) -> OwnedStruct:
    """`times` is [machine, job]. The first basis has all weight on the last machine."""
    (machines, jobs), rows = times.shape, 3 * len(times) - 1
    columns, u = -np.eye(rows), np.arange(machines)  # Each place starts with its row's surplus,
    columns[u, u], columns[machines + u, u] = 1, -1  # but for the u,
    columns[2 * machines + u[:-1], u[:-1]], columns[2 * machines + u[:-1], u[1:]] = -1, 1
    columns[:, 2 * machines - 1] = np.arange(rows) // machines == 1  # and for T.
    reduced = np.zeros(jobs + rows)
    reduced[:jobs] = np.random.default_rng(0).uniform(-1e-9, 1e-9, jobs)  # against stalling in ties
    reduced[[jobs + machines - 1, jobs + 2 * machines - 1]] = 1
    by_variable = "reduced", "basic", "before", "slopes", "values", "column"
    return OwnedStruct(
        Simplex,
        jobs=jobs,
        machines=machines,
        rows=rows,
        pivots=_PIVOTS_BETWEEN_RESETS,
        basis=np.zeros(rows, np.int64),
        times=times,
        sides=np.zeros(rows),
        splits=np.zeros(jobs),
        inverse=np.zeros((rows, rows)),
        first_inverse=np.ascontiguousarray(np.linalg.inv(columns).T),
        first_reduced=reduced,
        **{name: np.zeros(jobs + rows) for name in by_variable},
    )


@inline
def _reset(lp: Simplex) -> None:
    machines, jobs, rows = lp.machines, lp.jobs, lp.rows
    for i in range(rows * rows):
        floats_at(lp.inverse, 0)[i] = floats_at(lp.first_inverse, 0)[i]
    for variable in range(jobs + rows):
        floats_at(lp.reduced, 0)[variable] = floats_at(lp.first_reduced, 0)[variable]
        floats_at(lp.basic, 0)[variable] = 0
    for row in range(rows):
        surplus = row >= machines and row != 2 * machines - 1
        integers_at(lp.basis, 0)[row] = jobs + row if surplus else _UNBOUNDED
        floats_at(lp.basic, jobs)[row] = surplus
    lp.pivots = 0


@inline
def _move_before(lp: Simplex, job: int, share: float) -> None:
    """Change a share outside the basis, and the right sides with it."""
    machines, jobs, sides = lp.machines, lp.jobs, floats_at(lp.sides, 0)
    floats_at(lp.before, 0)[job] += share
    for k in range(machines):
        time = share * floats_at(lp.times, k * jobs)[job]
        sides[k], sides[machines + k] = sides[k] + time, sides[machines + k] - time


@inline
def _most_violated(lp: Simplex) -> tuple[int, float, float]:
    """The place that should leave, by how much its value is above its bounds or below, and T."""
    machines, jobs, rows, values = lp.machines, lp.jobs, lp.rows, floats_at(lp.values, 0)
    for place in range(rows):
        values[place] = 0
    for row in range(2 * machines):
        side, inverse = floats_at(lp.sides, 0)[row], floats_at(lp.inverse, row * rows)
        for place in range(rows):
            values[place] += side * inverse[place]
    worst, excess = -1, _TINY
    for place in range(rows):
        variable, outside = integers_at(lp.basis, 0)[place], min(values[place], 0.0)
        if 0 <= variable < jobs:
            outside += max(values[place] - floats_at(lp.splits, 0)[variable], 0.0)
        if variable != _UNBOUNDED and abs(outside) > abs(excess):
            worst, excess = place, outside
    return worst, excess, values[2 * machines - 1]


@inline
def _entering(lp: Simplex, place: int, excess: float) -> int:
    """The ratio test, which moves jobs to the other side for as long as that does not suffice."""
    machines, jobs, rows, slopes = lp.machines, lp.jobs, lp.rows, floats_at(lp.slopes, 0)
    sign, inverse, before = (
        1.0 if excess > 0 else -1.0,
        floats_at(lp.inverse, place),
        floats_at(lp.before, 0),
    )
    for job in range(jobs):
        slopes[job] = 0
    for k in range(machines):
        factor = sign * (inverse[(machines + k) * rows] - inverse[k * rows])
        times = floats_at(lp.times, k * jobs)
        for job in range(jobs if factor else 0):
            slopes[job] += factor * times[job]
    for row in range(rows):
        slopes[jobs + row] = -sign * inverse[row * rows]
    ratios, count = floats_at(lp.values, 0), 0
    candidates = floats_at(lp.column, 0)
    for variable in range(jobs + rows):
        movable = floats_at(lp.splits, 0)[variable] if variable < jobs else 1.0
        helps = slopes[variable] * (1 - 2 * before[variable]) * movable > _TINY
        if helps and not floats_at(lp.basic, 0)[variable]:
            ratios[count] = floats_at(lp.reduced, 0)[variable] / slopes[variable]
            candidates[count], count = variable, count + 1
    left = abs(excess)
    while count:
        best = 0
        for index in range(count):
            best = index if ratios[index] < ratios[best] else best
        variable, count = int(candidates[best]), count - 1
        left -= abs(slopes[variable])
        if variable >= jobs or left <= 0 or not count:
            return variable
        _move_before(lp, variable, 1 - 2 * before[variable])
        ratios[best], candidates[best] = ratios[count], candidates[count]
    return -1


@inline
def _pivot(lp: Simplex, place: int, entering: int, above: bool) -> None:
    machines, jobs, rows, slopes = lp.machines, lp.jobs, lp.rows, floats_at(lp.slopes, 0)
    reduced, column = floats_at(lp.reduced, 0), floats_at(lp.column, 0)
    step = reduced[entering] / slopes[entering]
    for variable in range(jobs + rows):
        reduced[variable] -= step * slopes[variable]
    for i in range(rows):
        column[i] = 0 if entering < jobs else -floats_at(lp.inverse, (entering - jobs) * rows)[i]
    for k in range(machines if entering < jobs else 0):
        time = floats_at(lp.times, k * jobs)[entering]
        enters, leaves = (
            floats_at(lp.inverse, k * rows),
            floats_at(lp.inverse, (machines + k) * rows),
        )
        for i in range(rows):
            column[i] += time * (leaves[i] - enters[i])
    for row in range(rows):
        inverse = floats_at(lp.inverse, row * rows)
        factor = inverse[place] / column[place]
        for i in range(rows if factor else 0):
            inverse[i] -= factor * column[i]
        inverse[place] = factor
    leaving = integers_at(lp.basis, 0)[place]
    if floats_at(lp.before, 0)[entering]:
        _move_before(lp, entering, -1.0)
    if above:
        _move_before(lp, leaving, floats_at(lp.splits, 0)[leaving])
    floats_at(lp.basic, 0)[leaving], floats_at(lp.basic, 0)[entering] = 0, 1
    integers_at(lp.basis, 0)[place] = entering
    lp.pivots += 1


@inline
def improve_weights(lp: Simplex, enough: float, pivots: int) -> None:
    """Pivot until T is optimal or `enough`, or the pivots are used up. This spoils `sides`."""
    if lp.pivots >= _PIVOTS_BETWEEN_RESETS:
        _reset(lp)
    for job in range(lp.jobs):
        floats_at(lp.before, 0)[job] = 0
        if (
            floats_at(lp.splits, 0)[job]
            and not floats_at(lp.basic, 0)[job]
            and floats_at(lp.reduced, 0)[job] < 0
        ):
            _move_before(lp, job, 1.0)
    for _ in range(pivots):
        place, excess, value = _most_violated(lp)
        entering = -1 if place < 0 or value >= enough else _entering(lp, place, excess)
        if entering < 0:
            break
        _pivot(lp, place, entering, excess > 0)
