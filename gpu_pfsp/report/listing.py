"""An instance as `show` prints it."""

from collections.abc import Iterable, Iterator

from gpu_pfsp.model.dates import date_text
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.report.text import counted, labelled, short_names, table
from gpu_pfsp.report.times import limit_text, moment_text, unit_name

_FIELDS = (
    *("times", "skips", "release", "due", "deadline", "weights", "windows", "setups"),
    *("first_setups", "lags", "max_waits", "closed", "precedence"),
)
_MOST_PERIODS = 3


def instance_text(instance: Instance, width: int) -> str:
    ticks, unit = instance.ticks, instance.unit
    jobs, machines = short_names(instance.job_names), short_names(instance.machine_names)

    def limit(value: int) -> str:
        return "-" if value == NEVER else unit.text(value)

    def by_job(headings: Iterable[str], cells: Iterable[Iterable[str]], notes: int = 0) -> str:
        rows = [[name, *row] for name, row in zip(jobs, cells, strict=True)]
        return table([["Job", *headings], *rows], width, notes=notes)

    headings, cells = zip(*_columns(instance), strict=True)
    parts = [
        labelled(list(_facts(instance)), width),
        by_job(short_names(headings), zip(*cells, strict=True), len(instance.notes)),
    ]
    if ticks.windows is not None:
        spans = ([f"[{limit(a)}, {limit(b)}]" for a, b in row] for row in ticks.windows.tolist())
        parts.append("Windows in which each operation must end:\n" + by_job(machines, spans))
    for title, waits in ("Lags", ticks.lags), ("Longest waits", ticks.max_waits):
        if waits is not None:
            texts = (map(limit, row) for row in waits.tolist())
            parts.append(f"{title} after each operation:\n" + by_job(machines, texts))
    if ticks.closed is not None:
        periods = list(zip(machines, _closed_texts(instance), strict=True))
        parts.append("Closed:\n" + labelled(periods, width))
    return "\n\n".join(parts)


def _facts(instance: Instance) -> Iterator[tuple[str, str]]:
    ticks = instance.ticks
    if instance.name:
        yield "Name", instance.name
    yield "Size", f"{counted(instance.jobs, 'job')} x {counted(instance.machines, 'machine')}"
    yield "Data", ", ".join(name for name in _FIELDS if getattr(ticks, name) is not None)
    if instance.start_date is not None:
        yield "Start", date_text(instance.start_date)
    if unit := unit_name(instance):
        yield "Unit", unit
    for label, setups in ("Set-ups", ticks.setups), ("First set-ups", ticks.first_setups):
        if setups is not None:
            low, high = (instance.unit.text(int(x)) for x in (setups.min(), setups.max()))
            yield label, f"from {low} to {high} (--json lists them)"
    if instance.precedence is not None:
        names = instance.job_names
        yield (
            "Precedence",
            ", ".join(f"{names[a]} before {names[b]}" for a, b in instance.precedence),
        )


def _columns(instance: Instance) -> Iterator[tuple[str, Iterable[str]]]:
    ticks = instance.ticks
    for k, name in enumerate(instance.machine_names):
        times = list(map(instance.unit.text, ticks.times[:, k].tolist()))
        for job in () if ticks.skips is None else ticks.skips[:, k].nonzero()[0]:
            times[job] = "-"
        yield name, times
    if instance.release is not None:
        yield "Release", [moment_text(instance, value, year=True) for value in instance.release]
    for name, limits in ("Due", instance.due), ("Deadline", instance.deadline):
        if limits is not None:
            yield name, [limit_text(instance, value, year=True) for value in limits]
    if ticks.weights is not None:
        yield "Weight", map(instance.weight_unit.text, ticks.weights.tolist())
    for heading, notes in instance.notes.items():
        yield heading, short_names(notes)


def _closed_texts(instance: Instance) -> Iterator[str]:
    for periods in instance.closed or ():
        shown = [
            " to ".join(moment_text(instance, moment) for moment in period)
            for period in periods[:_MOST_PERIODS]
        ]
        if len(periods) > len(shown):
            shown.append(f"and {len(periods) - len(shown):,} more (--json lists them)")
        yield ", ".join(shown) or "never"
