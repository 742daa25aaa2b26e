"""The page's Gantt chart. Bars are placed in percent, so to zoom is to widen their box."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from matplotlib.colors import to_hex

from gpu_pfsp.markup import printable
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.bars import Bar, Bars
from gpu_pfsp.report.colours import colours_of
from gpu_pfsp.report.labels import machine_labels
from gpu_pfsp.report.page.elements import add
from gpu_pfsp.report.time_scale import TimeScale
from gpu_pfsp.report.times import amount, duration_text, limit_text, moment_text, unit_name

_POINTS = 640  # the width for which the ticks are chosen, before any zoom
_JOBS_IN_VIEW = 4  # at the closest zoom, about
_FEWEST_DOUBLINGS, _MOST_DOUBLINGS = 3, 7
_TICKS_BETWEEN_DAYS = 6
_NUMBER_POINTS = 64  # between ticks that are no dates
_LETTER_POINTS = 5  # of a tick's label


def add_chart(body: Element, result: Outcome, bars: Bars) -> None:
    instance, colours = result._problem.instance, colours_of(result)
    scale, labels = TimeScale(instance, bars.end), machine_labels(instance)
    wanted = math.ceil(math.log2(instance.jobs / _JOBS_IN_VIEW))
    doublings = min(max(wanted, _FEWEST_DOUBLINGS), _MOST_DOUBLINGS)
    section = add(body, "section", id="chart")
    _add_controls(section, doublings, unit_name(instance) if instance.start_date is None else None)
    frame = add(section, "div", class_="frame")
    names, view = add(frame, "div", class_="machines"), add(frame, "div", id="view", tabindex="0")
    plot = add(view, "div", id="plot")
    for level in range(doublings + 1):
        ticks = add(plot, "div", class_="ticks" + " shown" * (not level))
        points = _POINTS << level
        for time, label in _ticks(instance, scale, points).items():
            left, letters = _percent(scale, time), max(map(len, label.splitlines()))
            if left + 100 * letters * _LETTER_POINTS / points <= 100:  # or the edge would cut it
                add(ticks, "span", style=f"left:{left:.4f}%").text = label
    rows = [add(plot, "div", class_="row") for _ in labels]
    for machine, label in enumerate(labels):
        heading = add(names, "div", title=printable(label))
        add(heading, "span", label)
        add(heading, "small", f"{bars.load(machine).busy:.0%} busy")

    def place(bar: Bar, kind: str, text: str = "", style: str = "", **more: str) -> None:
        left, right = _percent(scale, bar.start), _percent(scale, bar.end)
        style += f"left:{left:.4f}%;width:{right - left:.4f}%"
        add(rows[bar.machine], "div", text, class_=kind, style=style, **more)

    for bar in bars.closed:
        place(bar, "closed")
    about, late = dict(_about_jobs(result)), {span.job for span in result._spans if span.late_by}
    shades = [to_hex(tuple(shade)) for shade in colours.shades]
    kinds = ("setup", "Set-up", bars.setups), ("blocked", "Blocked", bars.blocked)
    for kind, word, some in (*kinds, ("bar", "Work", bars.work)):
        for bar in some:
            name, job = instance.job_names[bar.job], str(bar.job + 1)
            times = " to ".join(moment_text(instance, each) for each in (bar.start, bar.end))
            lines = name, f"{word} on {labels[bar.machine]}: {times}", *about[bar.job]
            told = {"title": "\n".join(map(printable, lines)), "data_job": job}
            for piece in [bar] if kind == "blocked" else bars.pieces([bar]):
                if kind == "bar":
                    colour = f"background:{shades[colours.of_job[bar.job]]};"
                    place(piece, kind + " late" * (bar.job in late), name, colour, **told)
                else:
                    place(piece, kind, **told)
    if (old := result._problem.old_plan) and old.now <= bars.end:
        add(plot, "div", id="now", title="Now", style=f"left:{_percent(scale, old.now):.4f}%")

    key = add(section, "p", class_="key")
    entries = [
        (name, "", shade) for name, shade in zip(colours.families or (), shades, strict=False)
    ]
    entries += [(word, kind, "") for kind, word, some in kinds if some]
    entries += [("Closed" + " (shortened)" * scale.shortened, "closed", "")] * bool(bars.closed)
    entries += [("Ends late", "late", "")] * bool(late) + [("Now", "now", "")] * bool(old)
    for label, kind, shade in entries:
        add(entry := add(key, "span"), "i", class_=kind, style=shade and f"background:{shade}")
        add(entry, "span", label)


def _add_controls(section: Element, doublings: int, unit: str | None) -> None:
    controls = add(section, "p", id="controls")
    add(controls, "button", "\N{MINUS SIGN}", id="zoom-out", aria_label="Zoom out")
    slider = {"type": "range", "min": "0", "max": str(doublings), "step": "any", "value": "0"}
    add(controls, "input", id="zoom", aria_label="Zoom", **slider)
    add(controls, "button", "+", id="zoom-in", aria_label="Zoom in")
    add(controls, "button", "Whole plan", id="zoom-reset")
    hint = "Ctrl and the wheel zoom too. Point at a bar to see its order."
    add(controls, "small", hint + f" Times are in {unit}." * bool(unit))


def _percent(scale: TimeScale, time: float) -> float:
    return 100 * float(scale.place(time)) / scale.length


def _ticks(instance: Instance, scale: TimeScale, points: int) -> dict[float, str]:
    if instance.start_date is not None:
        ticks, since_day = scale.date_ticks(points), 0
        for time, label in ticks.items():  # Whatever part is in view must name its day.
            since_day = 0 if "\n" in label else since_day + 1
            if since_day % _TICKS_BETWEEN_DAYS == _TICKS_BETWEEN_DAYS - 1 and points > _POINTS:
                ticks[time] = f"{label}\n{instance.date_of(time):%a}"
        return ticks
    unit = instance.unit
    least, end = scale.end * unit.scale * _NUMBER_POINTS / points, round(scale.end * unit.scale)
    base, firsts = (60, (1, 2, 5, 10, 15, 30)) if unit.clock else (10, (1, 2, 5))
    step = next(x for power in range(20) for first in firsts if (x := first * base**power) >= least)
    return {unit.value(ticks): amount(unit, unit.value(ticks)) for ticks in range(0, end, step)}


def _about_jobs(result: Outcome) -> Iterator[tuple[int, list[str]]]:
    instance = result._problem.instance
    notes = instance.notes
    for span in result._spans:
        lines = [
            f"{heading}: {texts[span.job]}" for heading, texts in notes.items() if texts[span.job]
        ]
        if span.due is not None:
            late = f", late by {duration_text(instance, span.late_by)}" * bool(span.late_by)
            lines.insert(0, f"Due {limit_text(instance, span.due)}{late}")
        yield span.job, lines
