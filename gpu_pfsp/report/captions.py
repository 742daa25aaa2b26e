"""The words on a Gantt chart: its legend, and the names in its bars."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from gpu_pfsp.report.charts import LITERAL

FONT_POINTS = 8
_SMALL_POINTS = 6.5
_MOST_BAR_LABELS = 1000


def add_legend(ax: Axes, entries: Sequence[tuple[str, Artist]]) -> None:
    """Put the entries under the chart, in as few rows as its width allows."""
    labels, handles = zip(*entries, strict=True)
    widths = [(_length(label) + 3.2) * FONT_POINTS for label in labels]
    for rows in range(1, len(entries) + 1):
        columns = -(-len(entries) // rows)
        if sum(max(widths[i::columns]) for i in range(columns)) <= _size_in_points(ax)[0]:
            break
    # A legend fills its columns first, and people read along its rows.
    across = sorted(range(len(entries)), key=lambda index: index % columns)
    legend = ax.legend(
        [handles[index] for index in across],
        [" "] * len(entries),  # Matplotlib would drop a label that begins with an underscore.
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.2,
        ncols=columns,
        fontsize=FONT_POINTS,
        frameon=False,
        handlelength=1.2,
        columnspacing=1.2,
    )
    for text, index in zip(legend.get_texts(), across, strict=True):
        text.set(text=labels[index], **LITERAL)


def label_bars(
    ax: Axes, bars: Sequence[tuple[int, int, float, float]], names: Sequence[str], bar: float
) -> None:
    """Write the name in each (job, machine, from, to) that has room. Bars are `bar` rows high."""
    if len(bars) > _MOST_BAR_LABELS:
        return
    width, height = _size_in_points(ax)
    bottom, top = ax.get_ylim()
    height *= bar / (bottom - top)
    lengths = [_length(name) + 0.2 for name in names]
    length = np.ptp(ax.xaxis.get_transform().transform(np.array(ax.get_xlim())))
    for job, machine, start, end in bars:
        room = (end - start) * width / length
        across = min(FONT_POINTS, room / lengths[job], height)
        upright = min(FONT_POINTS, height / lengths[job], room)
        if max(across, upright) >= _SMALL_POINTS:
            size, angle = (across, 0) if across >= _SMALL_POINTS else (upright, 90)
            style: dict[str, Any] = {"ha": "center", "va": "center", "in_layout": False, **LITERAL}
            middle = (start + end) / 2
            ax.text(middle, machine, names[job], fontsize=size, rotation=angle, **style)


def _length(text: str) -> float:
    """The width of `text` in units of its font size."""
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=1), False)[0]


def _size_in_points(ax: Axes) -> tuple[float, float]:
    scale = 72 / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale
