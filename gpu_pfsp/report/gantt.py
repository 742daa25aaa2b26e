"""The Gantt chart: a row for each machine and a colour for each job."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from gpu_pfsp.model.intervals import critical_path
from gpu_pfsp.model.result import Result
from gpu_pfsp.model.schedule import Operation
from gpu_pfsp.report.charts import LITERAL, NewAxes, finish_axes
from gpu_pfsp.report.text import shortened

_HALF_BAR = 0.36  # in rows
_FONT_POINTS = 8
_MOST_JOBS_IN_LEGEND = 20  # the number of colours
_MOST_MACHINE_LABELS = 60
_SETUP: dict[str, Any] = {"facecolor": "0.45", "edgecolor": "white", "linewidth": 0}
_BLOCKED: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": "0.4",
    "hatch": "/////",
    "linewidth": 0,
}

Span = tuple[int, float, float]  # machine, from, to


def draw_gantt(result: Result, new_axes: NewAxes) -> Axes:
    instance, schedule = result._problem.instance, result.schedule
    jobs, machines = instance.jobs, instance.machines
    ax = new_axes(min(8 + jobs / 4, 18), min(1.9 + 0.36 * machines, 14))
    labelled = range(0, machines, -(-machines // _MOST_MACHINE_LABELS))
    names = [shortened(instance.machine_names[machine], 24) for machine in labelled]
    ax.set_yticks(labelled, names, fontsize=9, **LITERAL)
    ax.set(ylim=(machines - 0.4, -0.6), xlabel="Time")
    ax.tick_params(axis="y", length=0)
    finish_axes(ax, result)
    if result.order is None:
        ax.set_xticks([])
        ax.text(0.5, 0.5, "No schedule", ha="center", va="center", transform=ax.transAxes)
        return ax
    ax.set_xlim(0, schedule[-1].end * 1.005 or 1)
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)

    colours = dict(zip(result.order, _colours(jobs), strict=True))
    spans = [(op.machine, op.start, op.end) for op in schedule]
    faces = [colours[op.job] for op in schedule]
    _add_bars(ax, spans, facecolor=faces, edgecolor="white", linewidth=0.5 if jobs <= 60 else 0)

    key: dict[str, Artist] = {"Critical path": _add_critical_path(ax, result, result.order)}
    before = zip(schedule, schedule[machines:], strict=False)
    setups = [(op.machine, left.leave, left.leave + op.setup) for left, op in before if op.setup]
    blocked = [(op.machine, op.end, op.leave) for op in schedule if op.leave > op.end]
    if setups:
        _add_bars(ax, setups, _HALF_BAR / 2, **_SETUP)
        key["Set-up"] = Patch(**_SETUP)
    if blocked:
        _add_bars(ax, blocked, **_BLOCKED)
        key["Blocked"] = Patch(**_BLOCKED)

    job_names = [shortened(name, 20) for name in instance.job_names]
    entries = list(key.items())
    if jobs <= _MOST_JOBS_IN_LEGEND:
        entries[:0] = [(job_names[job], Patch(color=colour)) for job, colour in colours.items()]
    _add_legend(ax, entries)
    _label_bars(ax, schedule, job_names)
    return ax


def _colours(count: int) -> list[tuple[float, ...]]:
    """Colours by position, so that neighbours always differ. All are light enough for black text."""
    palette = matplotlib.colormaps["tab20"]
    grey = (14, 15)  # Grey is for set-ups.
    shades = [palette(i)[:3] for i in (*range(0, 20, 2), *range(1, 20, 2)) if i not in grey]
    shades += [(0.95, 0.85, 0.1), (0.1, 0.55, 0.5)]
    return [tuple(0.75 * part + 0.25 for part in shades[i % len(shades)]) for i in range(count)]


def _add_bars(ax: Axes, spans: Iterable[Span], half: float = _HALF_BAR, **style: Any) -> None:
    corners = [
        [(left, row - half), (right, row - half), (right, row + half), (left, row + half)]
        for row, left, right in spans
    ]
    ax.add_collection(PolyCollection(corners, **style), autolim=False)


def _add_critical_path(ax: Axes, result: Result, order: Sequence[int]) -> Artist:
    """A line under the operations of the path, which crosses between rows where they hand over."""
    problem = result._problem
    rows, value = list(problem.recursion.rows(order)), problem.instance.unit.value
    row_of = {row.job: row for row in rows}
    path = critical_path(rows, len(rows) - 1, problem.instance.machines - 1)
    points = []
    for (job, machine), (next_job, next_machine) in zip(path, [*path[1:], path[-1]], strict=True):
        start, end = row_of[job].starts[machine], row_of[job].ends[machine]
        # A step back to the machine before leaves from the start: blocking, or no-wait.
        times = (start,) if next_machine < machine else (start, end)
        points += [(value(time), machine + _HALF_BAR) for time in times]
    return ax.plot(*zip(*points, strict=True), color="black", linewidth=1.5)[0]


def _add_legend(ax: Axes, entries: Sequence[tuple[str, Artist]]) -> None:
    labels, handles = zip(*entries, strict=True)
    entry_points = (0.6 * max(map(len, labels)) + 3) * _FONT_POINTS
    columns = max(1, int(_size_in_points(ax)[0] / entry_points))
    rows = -(-len(entries) // columns)
    columns = -(-len(entries) // rows)
    # A legend fills its columns first, and people read along its rows.
    across = sorted(range(len(entries)), key=lambda index: index % columns)
    legend = ax.legend(
        [handles[index] for index in across],
        [" "] * len(entries),  # Matplotlib would drop a label that begins with an underscore.
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.5,
        ncols=columns,
        fontsize=_FONT_POINTS,
        frameon=False,
        handlelength=1.2,
        columnspacing=1.2,
    )
    for text, index in zip(legend.get_texts(), across, strict=True):
        text.set(text=labels[index], **LITERAL)


def _label_bars(ax: Axes, schedule: Sequence[Operation], names: Sequence[str]) -> None:
    """Write the job's name in each bar that has room for it."""
    width, height = _size_in_points(ax)
    if height / abs(ax.get_ylim()[0] - ax.get_ylim()[1]) < 1.2 * _FONT_POINTS:
        return
    points_per_time = width / ax.get_xlim()[1]
    for op in schedule:
        name = names[op.job]
        if (op.end - op.start) * points_per_time >= (0.6 * len(name) + 0.3) * _FONT_POINTS:
            middle = (op.start + op.end) / 2
            style = {"ha": "center", "va": "center", "fontsize": _FONT_POINTS, **LITERAL}
            ax.text(middle, op.machine, name, in_layout=False, **style)


def _size_in_points(ax: Axes) -> tuple[float, float]:
    scale = 72 / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale
