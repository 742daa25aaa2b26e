"""The Gantt chart: a row for each machine and a colour for each job."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch
from numpy.typing import NDArray

from gpu_pfsp.model.intervals import critical_path
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.captions import FONT_POINTS, add_legend, label_bars
from gpu_pfsp.report.charts import LITERAL, NewAxes, finish_axes, label_amounts
from gpu_pfsp.report.summary import late_jobs
from gpu_pfsp.report.text import shortened

_BAR = 0.72  # in rows
_MOST_JOBS_IN_LEGEND = 60  # More jobs are coloured along a scale.
_MOST_MACHINE_LABELS = 60
_SETUP: dict[str, Any] = {"facecolor": "0.4", "linewidth": 0}
_BLOCKED: dict[str, Any] = {"facecolor": "w", "edgecolor": "0.4", "hatch": "/////", "linewidth": 0}

Span = tuple[int, float, float]  # machine, from, to


def draw_gantt(result: Outcome, new_axes: NewAxes) -> Axes:
    instance, schedule = result._problem.instance, result.schedule
    jobs, machines = instance.jobs, instance.machines
    ax = new_axes(min(8 + jobs / 4, 16), min(1.7 + min(jobs, 60) / 60 + 0.38 * machines, 14))
    labelled = range(0, machines, -(-machines // _MOST_MACHINE_LABELS))
    names = [shortened(instance.machine_names[machine], 24) for machine in labelled]
    ax.set_yticks(labelled, names, fontsize=9, **LITERAL)
    ax.set_ylim(machines - 0.35, -0.6)
    ax.tick_params(axis="y", length=0)
    finish_axes(ax, result)
    if result.order is None:
        ax.set_xticks([])
        ax.text(0.5, 0.5, "No schedule", ha="center", va="center", transform=ax.transAxes)
        return ax
    ax.set_xlim(0, schedule[-1].end * 1.005 or 1)
    label_amounts(ax.xaxis, "Time", instance.unit)
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)

    colours = _colours(jobs)
    spans = [(op.machine, op.start, op.end) for op in schedule]
    _add_bars(ax, spans, facecolor=colours.repeat(machines, axis=0), linewidth=0)
    _add_use(ax, result, labelled)
    key = [
        ("Critical path", _add_critical_path(ax, result, result.order)),
        *_add_lost_time(ax, result),
        *_add_late_marks(ax, result),
    ]
    job_names = [shortened(name, 20) for name in instance.job_names]
    if jobs <= _MOST_JOBS_IN_LEGEND:
        patches = (Patch(color=tuple(colour)) for colour in colours)
        key[:0] = zip((job_names[job] for job in result.order), patches, strict=True)
    else:
        scale = ScalarMappable(Normalize(0.5, jobs + 0.5), ListedColormap(colours))
        ax.figure.colorbar(scale, ax=ax, label="Position in the order", aspect=40, pad=0.01)
    add_legend(ax, key)
    label_bars(ax, schedule, job_names, _BAR)
    return ax


def _colours(count: int) -> NDArray[np.float64]:
    """Colours by position, so that neighbours differ. All are light enough for black text."""
    if count > _MOST_JOBS_IN_LEGEND:
        shades = matplotlib.colormaps["turbo"](np.linspace(0.08, 0.92, count))[:, :3]
        shades[1::2] *= 0.8
    else:
        palette = matplotlib.colormaps["tab20"]
        grey = (14, 15)  # Grey is for set-ups.
        listed = [palette(i)[:3] for i in (*range(0, 20, 2), *range(1, 20, 2)) if i not in grey]
        shades = np.resize([*listed, (0.95, 0.85, 0.1), (0.1, 0.55, 0.5)], (count, 3))
    return 0.75 * shades + 0.25


def _add_bars(ax: Axes, spans: Iterable[Span], height: float = _BAR, **style: Any) -> None:
    rows, lefts, rights = np.array(list(spans), float).T
    tops, bottoms = rows - height / 2, rows + height / 2
    corners = np.array([(lefts, tops), (rights, tops), (rights, bottoms), (lefts, bottoms)])
    ax.add_collection(PolyCollection(list(corners.transpose(2, 0, 1)), **style), autolim=False)


def _add_use(ax: Axes, result: Outcome, machines: Iterable[int]) -> None:
    """Beside each row, the share of the schedule's length in which the machine works."""
    work, length = result._problem.instance.times.sum(axis=0), result.schedule[-1].end or 1
    for row, text in (-0.7, "Busy"), *((k, f"{work[k] / length:.0%}") for k in machines):
        ax.annotate(
            text,
            (1, row),
            (26, 0),
            xycoords=ax.get_yaxis_transform(),
            textcoords="offset points",
            annotation_clip=False,
            ha="right",
            va="center",
            fontsize=FONT_POINTS,
            color="0.35",
            **LITERAL,
        )


def _add_critical_path(ax: Axes, result: Outcome, order: Sequence[int]) -> Artist:
    """A line under the operations of the path, which crosses between rows where they hand over."""
    problem = result._problem
    rows, value = list(problem.recursion.rows(order)), problem.instance.unit.value
    row_of = {row.job: row for row in rows}
    path = critical_path(rows, len(rows) - 1, problem.instance.machines - 1)
    points = []
    for (job, machine), (_, next_machine) in zip(path, [*path[1:], path[-1]], strict=True):
        start, end = row_of[job].starts[machine], row_of[job].ends[machine]
        # A step back to the machine before leaves from the start: blocking, or no-wait.
        times = (start,) if next_machine < machine else (start, end)
        points += [(value(time), machine + _BAR / 2) for time in times]
    return ax.step(*zip(*points, strict=True), where="pre", color="black", linewidth=1.5)[0]


def _add_lost_time(ax: Axes, result: Outcome) -> Iterable[tuple[str, Artist]]:
    schedule, machines = result.schedule, result._problem.instance.machines
    pairs = zip(schedule, schedule[machines:], strict=False)
    if setups := [
        (op.machine, left.leave, left.leave + op.setup) for left, op in pairs if op.setup
    ]:
        _add_bars(ax, setups, _BAR / 2, **_SETUP)
        yield "Set-up", Patch(**_SETUP)
    if blocked := [(op.machine, op.end, op.leave) for op in schedule if op.leave > op.end]:
        _add_bars(ax, blocked, **_BLOCKED)
        yield "Blocked", Patch(**_BLOCKED)


def _add_late_marks(ax: Axes, result: Outcome) -> Iterable[tuple[str, Artist]]:
    """A mark under the end of each job that misses its due date."""
    late, last = late_jobs(result), result._problem.instance.machines - 1
    if ends := [op.end for op in result.schedule if op.machine == last and op.job in late]:
        style: dict[str, Any] = {"color": "firebrick", "markersize": 5, "clip_on": False}
        yield "Ends late", ax.plot(ends, [last + 0.5] * len(ends), "^", **style)[0]
