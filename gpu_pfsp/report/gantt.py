"""The Gantt chart: a row for each machine and a colour for each job or family."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch

from gpu_pfsp.model.intervals import critical_path, last_to_end
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.bars import Bar, Bars
from gpu_pfsp.report.captions import FONT_POINTS, add_legend, label_bars
from gpu_pfsp.report.charts import LITERAL, NewAxes, finish_axes
from gpu_pfsp.report.colours import MOST_NAMED_COLOURS, Colours, colours_of
from gpu_pfsp.report.labels import machine_labels
from gpu_pfsp.report.text import shortened
from gpu_pfsp.report.time_scale import TimeScale
from gpu_pfsp.report.timeline import lay_out_time

_BAR = 0.72  # in rows
_MOST_MACHINE_LABELS = 60
_SETUP: dict[str, Any] = {"facecolor": "0.4", "linewidth": 0}
_CLOSED: dict[str, Any] = {"facecolor": "0.87", "linewidth": 0}
_BLOCKED: dict[str, Any] = {"facecolor": "w", "edgecolor": "0.4", "hatch": "/////", "linewidth": 0}


def draw_gantt(result: Outcome, new_axes: NewAxes) -> Axes:
    instance = result._problem.instance
    jobs, machines = instance.jobs, instance.machines
    ax = new_axes(min(8 + jobs / 4, 16), min(1.7 + min(jobs, 60) / 60 + 0.38 * machines, 14))
    labelled = range(0, machines, -(-machines // _MOST_MACHINE_LABELS))
    names = [shortened(name, 24) for name in machine_labels(instance)[:: labelled.step]]
    ax.set_yticks(labelled, names, fontsize=9, **LITERAL)
    ax.set_ylim(machines - 0.35, -0.6)
    ax.tick_params(axis="y", length=0)
    finish_axes(ax, result)
    if result.order is None:
        ax.set_xticks([])
        ax.text(0.5, 0.5, "No schedule", ha="center", va="center", transform=ax.transAxes)
        return ax
    bars, colours = Bars(result), colours_of(result)
    lay_out_time(ax, instance, scale := TimeScale(instance, bars.end))
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)

    parts = [bars.pieces([bar]) for bar in bars.work]
    pieces = list(itertools.chain(*parts))
    shades = colours.shades[[colours.of_job[piece.job] for piece in pieces]]
    seam = min(0.7, 30 / jobs) if colours.families else 0  # parts the jobs of one family
    _add_bars(ax, pieces, facecolor=shades, edgecolor="w", linewidth=seam)
    _add_use(ax, bars, labelled)
    job_names = [shortened(name, 20) for name in instance.job_names]
    key = [
        *_add_colour_key(ax, result, colours, job_names),
        ("Critical path", _add_critical_path(ax, result, result.order)),
        *_add_lost_time(ax, bars, scale.shortened),
        *_add_late_marks(ax, result),
    ]
    add_legend(ax, key)
    longest = [max(each, key=lambda piece: piece.end - piece.start) for each in parts]
    label_bars(ax, longest, job_names, _BAR)
    return ax


def _add_colour_key(
    ax: Axes, result: Outcome, colours: Colours, job_names: Sequence[str]
) -> Iterable[tuple[str, Artist]]:
    if (count := len(colours.shades)) > MOST_NAMED_COLOURS:
        scale = ScalarMappable(Normalize(0.5, count + 0.5), ListedColormap(colours.shades))
        ax.figure.colorbar(scale, ax=ax, label="Position in the order", aspect=40, pad=0.01)
        return ()
    labels = [shortened(name, 20) for name in colours.families or ()] or [
        job_names[span.job] + " (late)" * bool(span.late_by) for span in result._spans
    ]
    return zip(labels, (Patch(color=tuple(shade)) for shade in colours.shades), strict=True)


def _add_bars(ax: Axes, bars: Iterable[Bar], height: float = _BAR, **style: Any) -> None:
    _, rows, lefts, rights = np.array(list(bars), float).T
    tops, bottoms = rows - height / 2, rows + height / 2
    corners = np.array([(lefts, tops), (rights, tops), (rights, bottoms), (lefts, bottoms)])
    ax.add_collection(PolyCollection(list(corners.transpose(2, 0, 1)), **style), autolim=False)


def _add_use(ax: Axes, bars: Bars, machines: Iterable[int]) -> None:
    """Beside each row, the share of its open time in which the machine works or is set up."""
    for row, text in (-0.7, "Busy"), *((k, f"{bars.load(k).busy:.0%}") for k in machines):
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


def _add_lost_time(ax: Axes, bars: Bars, short: bool) -> Iterable[tuple[str, Artist]]:
    if setups := bars.pieces(bars.setups):
        _add_bars(ax, setups, _BAR / 2, **_SETUP)
        yield "Set-up", Patch(**_SETUP)
    if blocked := bars.blocked:
        _add_bars(ax, blocked, **_BLOCKED)
        yield "Blocked", Patch(**_BLOCKED)
    if closed := bars.closed:
        _add_bars(ax, closed, 1, zorder=0.4, **_CLOSED)
        yield "Closed" + " (shortened)" * short, Patch(**_CLOSED)


def _add_late_marks(ax: Axes, result: Outcome) -> Iterable[tuple[str, Artist]]:
    """A mark under the end of each job that misses its due date."""
    last = {op.job: op.machine for op in result.schedule}
    if ends := [(span.end, last[span.job] + 0.5) for span in result._spans if span.late_by]:
        style: dict[str, Any] = {"color": "firebrick", "markersize": 5, "clip_on": False}
        yield "Ends late", ax.plot(*zip(*ends, strict=True), "^", **style)[0]
