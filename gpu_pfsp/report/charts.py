"""What all charts share, and the chart of a search's progress."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator, ScalarFormatter

from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.model.units import Unit
from gpu_pfsp.report.summary import headline
from gpu_pfsp.report.times import amount
from gpu_pfsp.rescue import Content, Destination

NewAxes = Callable[[float, float], Axes]
"""Gives the axes to draw on, of this width and height in inches if it has to make them."""
Draw = Callable[[Outcome, NewAxes], Axes]

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Text properties under which a name such as `$x$` stays as it is."""
DOTS_PER_INCH = 120
_LONGEST_LINEAR_SECONDS = 0.5


def show_chart(draw: Draw, result: Outcome, ax: Axes | None) -> Axes:
    """Draw on `ax`, or on a new figure that pyplot and notebooks will show."""

    def new_axes(width: float, height: float) -> Axes:
        if ax is not None:
            return ax
        from matplotlib import pyplot

        return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()

    return draw(result, new_axes)


def save_chart(draw: Draw, result: Outcome, path: Path) -> None:
    with drawn(draw, result, path.suffix.lower()[1:], str(path)) as content:
        Destination(path).write(content)


@contextlib.contextmanager
def drawn(draw: Draw, result: Outcome, kind: str, name: str) -> Iterator[Content]:
    """What writes the chart as a file of this kind, with no display and no pyplot state."""
    figure = Figure(layout="constrained")

    def new_axes(width: float, height: float) -> Axes:
        figure.set_size_inches(width, height)
        return figure.add_subplot()

    with (
        warnings.catch_warnings(record=True) as caught,
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gpu-pfsp"}),
    ):
        warnings.filterwarnings("always", "Glyph")
        draw(result, new_axes)
        metadata = {"Date": None} if kind == "svg" else None
        yield partial(figure.savefig, format=kind, dpi=DOTS_PER_INCH, metadata=metadata)
    # Matplotlib warns once for each missing character. An SVG uses the viewer's fonts instead.
    others = [each for each in caught if not str(each.message).startswith("Glyph")]
    for each in others:
        warnings.warn(each.message, stacklevel=2)
    if len(others) < len(caught) and kind != "svg":
        warnings.warn(
            f"{name}: the font lacks some characters; .svg and .html keep them", stacklevel=2
        )


def finish_axes(ax: Axes, result: Outcome) -> None:
    """Title the chart with the instance, the value and the status, and open its frame."""
    ax.set_title(headline(result), loc="left", fontsize=11, **LITERAL)
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)


def label_amounts(axis: Axis, label: str, unit: Unit) -> None:
    """Name an axis whose limits are set, and write its values as the input wrote them."""
    axis.set_label_text(f"{label} ({unit.clock})" if unit.clock else label, fontsize=9)
    if not unit.clock:
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=unit.scale == 1))
        axis.set_major_formatter(ScalarFormatter(useOffset=False))
        return
    low, high = axis.get_view_interval()
    least = (high - low) / 12
    round_steps = (step * 60**power for power in range(11) for step in (1, 2, 5, 10, 15, 30))
    axis.set_major_locator(MultipleLocator(next(s for s in round_steps if s >= least)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: amount(unit, value)))


def draw_progress(result: Outcome, new_axes: NewAxes) -> Axes:
    """The best value and the lower bound against time."""
    ax = new_axes(7, 4)
    end = max([result.seconds, *(each.seconds for each in result.history)])
    points = [*result.history, (end, result.objective, result.lower_bound)]
    for column, label, style in (1, "Best found", "o-"), (2, "Lower bound", "s--"):
        known = [(point[0], point[column]) for point in points if point[column] is not None]
        if known:
            changes = [i for i, (_, value) in enumerate(known) if not i or value != known[i - 1][1]]
            marks: dict[str, Any] = {"markersize": 4, "markevery": changes}
            ax.step(*zip(*known, strict=True), style, where="post", label=label, **marks)
    if ax.lines:
        ax.legend(frameon=False, fontsize=9)
    if end > _LONGEST_LINEAR_SECONDS:  # Most changes come early.
        ax.set_xscale("symlog", linthresh=0.01, linscale=0.5)
        ax.xaxis.set_major_formatter("{x:g}")
    ax.set_xlim(left=0)
    _crop_poor_start(ax, [point[1] for point in points], [point[2] for point in points])
    ax.set_xlabel("Seconds", fontsize=9)
    label_amounts(ax.yaxis, result._problem.objective.label, result._problem.unit)
    ax.grid(alpha=0.3)
    finish_axes(ax, result)
    return ax


def _crop_poor_start(ax: Axes, best: list[float | None], bounds: list[float | None]) -> None:
    """A first schedule far above the others would flatten them, so it enters from the top."""
    found = sorted({value for value in best if value is not None})
    if len(found) > 2:
        low = min([found[0], *(value for value in bounds if value is not None)])
        span = found[-2] - low
        if found[-1] - low > 2 * span:
            ax.set_ylim(low - 0.05 * span, low + 1.2 * span)
