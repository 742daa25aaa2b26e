"""From a draft to an instance."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.blocks.changeovers import read_changeovers
from gpu_pfsp.formats.blocks.closures import read_closures
from gpu_pfsp.formats.blocks.shifts import machine_shifts
from gpu_pfsp.formats.dates import Dates
from gpu_pfsp.formats.draft import MOST_NAMED, Draft, Found, listing
from gpu_pfsp.formats.durations import SYMBOLS
from gpu_pfsp.formats.entries import ASK_FOR_START, Entries, start_date
from gpu_pfsp.formats.heading_units import heading_unit
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.scale import Scale
from gpu_pfsp.model.calendar import with_calendar
from gpu_pfsp.model.fields import AXES, EntryError
from gpu_pfsp.model.instance import Instance, replaced
from gpu_pfsp.model.limits import check_size


def build(draft: Draft, layout: str) -> Found:
    if "times" not in draft.headings:
        _refuse_table_options(draft.request)
    if draft.request.times == "per-piece" and "quantity" not in draft.numbers:
        raise InputError(
            "--times per-piece needs quantities; give --column quantity=HEADING, or per-order"
        )
    jobs, machines = draft.numbers["times"].text.shape
    check_size(jobs, machines)
    read_changeovers(draft)
    read_closures(draft)
    has_setups = bool(draft.changeovers or {"setups", "job_setups"} & draft.numbers.keys())
    check_size(jobs, machines, setups=has_setups)
    entries = Entries(draft)
    scale = Scale(draft, entries)
    fields = {key: scale.argument(key) for key in draft.numbers if key in AXES}
    if draft.request.times == "per-piece":
        fields["times"] = scale.spelt(_times_per_order(scale))
    if draft.changeovers or "job_setups" in draft.numbers:
        fields["setups"] = scale.spelt(_setups(draft, scale))
    if draft.closures:
        fields["closed"] = _closed(draft, scale)
    try:
        instance = Instance(
            name=draft.request.name,
            precedence=draft.precedence or None,
            start_date=entries.start,
            time_unit=scale.time_unit,
            notes=draft.notes or None,
            **fields,
            **draft.names,
        )
    except EntryError as error:
        if error.field not in draft.numbers:
            raise
        place = draft.numbers[error.field].place(*error.index)
        raise InputError(f"{place}: {error.problem}") from None
    _report_early_due_dates(instance, draft)
    return _on_calendar(instance, layout, draft)


def _report_early_due_dates(instance: Instance, draft: Draft) -> None:
    """Due dates that no job comes near are sooner days or weeks beside minutes."""
    due = instance.ticks.due
    if due is None or "due" not in draft.headings or instance.start_date or instance.jobs < 2:
        return
    heading = draft.headings["due"][0]
    is_bare = not heading_unit(heading) and not instance.unit.clock
    if is_bare and 0 < 4 * int(due.max()) < int(instance.ticks.times.sum(axis=1).min()):
        draft.warn(
            f"{quote(heading)} is far below every job's own work; if it counts days or hours, "
            f"head it like {quote(heading + ' (days)')} and give --unit for the times"
        )


def adopt(instance: Instance, layout: str, request: Request) -> Found:
    """An instance that was built in or written as JSON, under the options that can apply to it."""
    _refuse_table_options(request)
    if request.times == "per-piece":
        raise InputError("--times per-piece needs a table with quantities")
    draft = Draft(request, ",")
    changes: dict[str, Any] = {}
    if request.unit and not instance.unit.clock:
        if instance.time_unit not in (None, SYMBOLS[request.unit]):
            raise InputError(f"--unit does not fit: the time_unit is {quote(instance.time_unit)}")
        changes["time_unit"] = SYMBOLS[request.unit]
    if request.start_date:
        changes["start_date"] = start_date(request.start_date, Dates([], request.date_order))
        if not (request.unit or instance.time_unit or instance.unit.clock):
            draft.warn("the times have no unit, and were read as minutes; to be sure, give --unit")
            changes["time_unit"] = "min"
    return _on_calendar(replaced(instance, **changes) if changes else instance, layout, draft)


def _refuse_table_options(request: Request) -> None:
    for option in request.table_options():
        raise InputError(f"{option} applies to tables, and this is none")


def _on_calendar(instance: Instance, layout: str, draft: Draft) -> Found:
    names = instance.machine_names
    if "Machines" not in draft.details and any(name != f"M{k}" for k, name in enumerate(names, 1)):
        draft.say("Machines", listing(names, MOST_NAMED, quoted=False))
    if instance.start_date:
        draft.say(
            "Start", f"{instance.start_date:%a} {instance.start_date.isoformat(' ', 'minutes')}"
        )
    if shifts := machine_shifts(instance.machine_names, draft):
        if instance.start_date is None:
            raise InputError(f"shifts need to know when the plan begins; {ASK_FOR_START}")
        instance = with_calendar(instance, shifts)
        if instance.time_unit == "d":
            draft.warn("a day of work counts 24 open hours; for working days, write hours")
    topics = sorted(draft.details, key=lambda topic: topic != "Machines")
    details = [f"{topic}: {draft.details[topic]}" for topic in topics]
    return Found(instance, layout, draft.warnings, details)


def _or_zero(numbers: NDArray[np.object_]) -> NDArray[np.object_]:
    return np.where(np.equal(numbers, np.array(None)), 0, numbers)


def _times_per_order(scale: Scale) -> NDArray[np.object_]:
    times = scale.exact("times")
    total = _or_zero(times) * scale.exact("quantity")[:, None]
    return np.where(np.equal(times, np.array(None)), times, total)


def _setups(draft: Draft, scale: Scale) -> NDArray[np.object_]:
    """A changeover depends on both jobs. A job's own set-up comes on top, whatever came before."""
    jobs, machines = draft.numbers["times"].text.shape
    setups = np.zeros((machines, jobs, jobs), object)
    for table in draft.changeovers:
        setups[table.machines] = _or_zero(scale.exact(table.key))[
            np.ix_(table.places, table.places)
        ]
    if "job_setups" in draft.numbers:
        setups += _or_zero(scale.exact("job_setups")).T[:, None, :]
    if "setups" in draft.numbers:
        setups += scale.exact("setups")
    return setups


def _closed(draft: Draft, scale: Scale) -> list[list[Any]]:
    periods = np.stack([_or_zero(scale.exact("closed_from")), scale.exact("closed_to")], axis=1)
    closed: list[list[Any]] = [[] for _ in draft.names_of("machine")]
    for i, (period, machines) in enumerate(zip(scale.spelt(periods), draft.closures, strict=True)):
        begin, end = periods[i]
        is_open_ended = not draft.numbers["closed_from"].text[i]
        if end is None or (end < begin and not is_open_ended):
            place = draft.numbers["closed_to"].place(i)
            raise InputError(f"{place}: expected the end of the closed period, after its beginning")
        for machine in machines if end > max(begin, 0) else ():
            closed[machine].append(period)
    return closed
