"""The Gantt chart: a row for each machine and a colour for each job."""

import itertools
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

from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.intervals import critical_path, last_to_end
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.captions import FONT_POINTS, add_legend, label_bars
from gpu_pfsp.report.charts import LITERAL, NewAxes, finish_axes
from gpu_pfsp.report.text import shortened
from gpu_pfsp.report.timeline import lay_out_time, open_parts

_BAR = 0.72  # in rows
_MOST_JOBS_IN_LEGEND = 60  # More jobs are coloured along a scale.
_MOST_MACHINE_LABELS = 60
_SETUP: dict[str, Any] = {"facecolor": "0.4", "linewidth": 0}
_CLOSED: dict[str, Any] = {"facecolor": "0.87", "linewidth": 0}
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
    end = max(span.end for span in result._spans)
    short = lay_out_time(ax, instance, end)
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)

    colours, position = _colours(jobs), {job: place for place, job in enumerate(result.order)}
    parts = [_open_spans(instance, op.machine, op.start, op.end) for op in schedule]
    places = [position[op.job] for op, each in zip(schedule, parts, strict=True) for _ in each]
    _add_bars(ax, itertools.chain(*parts), facecolor=colours[places], linewidth=0)
    _add_use(ax, instance, end, labelled)
    key = [
        ("Critical path", _add_critical_path(ax, result, result.order)),
        *_add_lost_time(ax, result),
        *_add_closed_time(ax, instance, end, short),
        *_add_late_marks(ax, result),
    ]
    job_names = [shortened(name, 20) for name in instance.job_names]
    if jobs <= _MOST_JOBS_IN_LEGEND:
        patches = (Patch(color=tuple(colour)) for colour in colours)
        labels = (job_names[span.job] + " (late)" * bool(span.late_by) for span in result._spans)
        key[:0] = zip(labels, patches, strict=True)
    else:
        scale = ScalarMappable(Normalize(0.5, jobs + 0.5), ListedColormap(colours))
        ax.figure.colorbar(scale, ax=ax, label="Position in the order", aspect=40, pad=0.01)
    add_legend(ax, key)
    longest = (max(each, key=lambda span: span[2] - span[1]) for each in parts)
    bars = [(op.job, *span) for op, span in zip(schedule, longest, strict=True)]
    label_bars(ax, bars, job_names, _BAR)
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


def _open_spans(instance: Instance, machine: int, start: float, end: float) -> list[Span]:
    """Work pauses while its machine is closed."""
    if instance.closed is None or start == end:
        return [(machine, start, end)]
    return [(machine, *part) for part in open_parts(instance.closed[machine], start, end)]


def _add_use(ax: Axes, instance: Instance, end: float, machines: Iterable[int]) -> None:
    """Beside each row, the share of its open time in which the machine works."""

    def use(k: int) -> str:
        work = instance.unit.value(instance.ticks.times[:, k].sum())
        return f"{work / (sum(b - a for _, a, b in _open_spans(instance, k, 0, end)) or 1):.0%}"

    for row, text in (-0.7, "Busy"), *((k, use(k)) for k in machines):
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
    final = last_to_end(rows)
    row_of = {row.job: row for row in rows}
    path = critical_path(problem.recursion, rows, final.job, final.route[-1])
    points = []
    for (job, machine), (_, next_machine) in zip(path, [*path[1:], path[-1]], strict=True):
        start, end = row_of[job].starts[machine], row_of[job].ends[machine]
        # A step back to the machine before leaves from the start: blocking, or no-wait.
        times = (start,) if next_machine < machine else (start, end)
        points += [(value(time), machine + _BAR / 2) for time in times]
    return ax.step(*zip(*points, strict=True), where="pre", color="black", linewidth=1.5)[0]


def _add_lost_time(ax: Axes, result: Outcome) -> Iterable[tuple[str, Artist]]:
    problem, value = result._problem, result._problem.instance.unit.value
    setups = []
    if problem.instance.ticks.setups is not None:
        for before, row in itertools.pairwise(problem.recursion.rows(result.order or ())):
            for k in filter(row.setups.__getitem__, row.route):
                span = value(before.leaves[k]), value(row.ready[k])
                setups += _open_spans(problem.instance, k, *span)
    if setups:
        _add_bars(ax, setups, _BAR / 2, **_SETUP)
        yield "Set-up", Patch(**_SETUP)
    if blocked := [(op.machine, op.end, op.leave) for op in result.schedule if op.leave > op.end]:
        _add_bars(ax, blocked, **_BLOCKED)
        yield "Blocked", Patch(**_BLOCKED)


def _add_closed_time(
    ax: Axes, instance: Instance, end: float, short: bool
) -> Iterable[tuple[str, Artist]]:
    periods = enumerate(instance.closed or ())
    if closed := [(k, a, min(b, end)) for k, each in periods for a, b in each if a < end]:
        _add_bars(ax, closed, 1, zorder=0.4, **_CLOSED)
        yield "Closed" + " (shortened)" * short, Patch(**_CLOSED)


def _add_late_marks(ax: Axes, result: Outcome) -> Iterable[tuple[str, Artist]]:
    """A mark under the end of each job that misses its due date."""
    last = {op.job: op.machine for op in result.schedule}
    if ends := [(span.end, last[span.job] + 0.5) for span in result._spans if span.late_by]:
        style: dict[str, Any] = {"color": "firebrick", "markersize": 5, "clip_on": False}
        yield "Ends late", ax.plot(*zip(*ends, strict=True), "^", **style)[0]
