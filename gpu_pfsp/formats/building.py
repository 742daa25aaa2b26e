"""From a draft to an instance."""

from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import InputError, quote
from gpu_pfsp.formats.blocks.calendar import with_calendar
from gpu_pfsp.formats.blocks.changeovers import read_changeovers
from gpu_pfsp.formats.blocks.closures import closed_periods, read_closures
from gpu_pfsp.formats.blocks.shifts import Shifts, machine_shifts
from gpu_pfsp.formats.draft.draft import Draft, Found
from gpu_pfsp.formats.draft.entries import ASK_FOR_START, Entries, start_date
from gpu_pfsp.formats.draft.rounding import rounded
from gpu_pfsp.formats.draft.scale import Scale, spelt
from gpu_pfsp.formats.findings import MOST_NAMED, listing
from gpu_pfsp.formats.request import Request
from gpu_pfsp.formats.values.dates import Dates
from gpu_pfsp.formats.values.durations import SYMBOLS
from gpu_pfsp.formats.values.heading_units import heading_unit, without_unit
from gpu_pfsp.model.fields.limits import check_size
from gpu_pfsp.model.fields.numbers import AXES, EntryError
from gpu_pfsp.model.instance import Instance, replaced, twin_of

_CLOSED = ("closed_from", "closed_to")


def build(draft: Draft, layout: str) -> Found:
    """The draft's instance. Its blocks and cells are all read before any problem ends that."""
    with draft.together():
        if "times" not in draft.headings:
            _refuse_table_options(draft)
        _check_quantities(draft, "quantity" in draft.numbers)
        jobs, machines = draft.numbers["times"].text.shape
        check_size(jobs, machines)
        read_changeovers(draft)
        read_closures(draft)
        shifts = machine_shifts(draft.names_of("machine"), draft)
        has_setups = bool(draft.changeovers or {"setups", "job_setups"} & draft.numbers.keys())
        check_size(jobs, machines, setups=has_setups)
        entries = Entries(draft)
        _check_start(shifts, entries.start, draft)
        scale = Scale(draft, entries)
        draft.check()
        instance = _instance(draft, _arguments(draft, scale), entries.start)
        _report_early_due_dates(instance, draft)
        found = _on_calendar(instance, shifts, layout, draft)
    return found


def _arguments(draft: Draft, scale: Scale) -> dict[str, Any]:
    """The instance's numbers, and their unit."""
    keys = [key for key in draft.numbers if key in AXES]
    is_computed = draft.changeovers or draft.request.round or len(keys) < len(draft.numbers)
    if scale.is_as_written and not is_computed:
        arguments, unit = {key: scale.written(key).tolist() for key in keys}, scale.unit
    else:
        fields = {key: scale.exact(key) for key in keys}
        if "quantity" in draft.numbers:
            fields["times"] = _times_per_order(fields["times"], scale)
        if draft.changeovers or "job_setups" in draft.numbers:
            fields["setups"] = _setups(draft, scale)
            if (first := _first_setups(draft, scale)).any():
                fields["first_setups"] = first
        if draft.closures:
            fields["closed"] = np.stack([scale.exact(key) for key in _CLOSED], axis=1)
        unit = scale.unit
        if draft.request.round or scale.has_long_numbers:
            fields, unit = rounded(fields, unit, draft)
        arguments = {key: spelt(fields[key], unit * (key != "weights")) for key in fields}
        if draft.closures:
            arguments["closed"] = closed_periods(fields["closed"], arguments["closed"], draft)
    if unit:
        draft.say("Unit", "hours and minutes" if unit == "clock" else unit)
    if unit != scale.unit or not scale.has_one_unit or draft.request.times == "rate":
        _drop_units_from_names(draft)
    return arguments | {"time_unit": SYMBOLS.get(unit)}


def _drop_units_from_names(draft: Draft) -> None:
    """The times no longer count what "Cut (h)" says."""
    names = list(map(without_unit, draft.names.get("machine_names", ())))
    if names and len(set(names)) == len(names):
        draft.names["machine_names"] = names


def _instance(draft: Draft, arguments: dict[str, Any], start: datetime | None) -> Instance:
    arguments.update(draft.names)
    try:
        return Instance(
            name=draft.request.name,
            precedence=draft.precedence or None,
            start_date=start,
            notes=draft.notes or None,
            **arguments,
        )
    except EntryError as error:
        if error.field not in draft.numbers:
            raise
        place = draft.numbers[error.field].place(*error.index)
        raise InputError(f"{place}: {error.problem}") from None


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
    draft = Draft(request, ",")
    with draft.together():
        _refuse_table_options(draft)
        _check_quantities(draft, False)
        if request.round:
            draft.refuse("--round applies to tables and benchmark files, and this is neither")
        shifts = machine_shifts(instance.machine_names, draft)
        instance = _dated(instance, draft)
        _check_start(shifts, instance.start_date, draft)
    return _on_calendar(instance, shifts, layout, draft)


def _dated(instance: Instance, draft: Draft) -> Instance:
    request = draft.request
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
    return replaced(instance, **changes) if changes else instance


def _refuse_table_options(draft: Draft) -> None:
    for option in draft.request.table_options():
        draft.refuse(f"{option} applies to tables, and this is none")


def _check_quantities(draft: Draft, has_quantities: bool) -> None:
    if draft.request.times in ("per-piece", "rate") and not has_quantities:
        draft.refuse(
            f"--times {draft.request.times} needs the number of pieces in each order; add a column "
            "of quantities to the table, or name it with --column quantity=HEADING"
        )


def _check_start(shifts: Shifts | None, start: datetime | None, draft: Draft) -> None:
    is_asked = any(problem.endswith(ASK_FOR_START) for problem in draft.problems)
    if shifts and start is None and not is_asked:
        draft.refuse(f"shifts need to know when the plan begins; {ASK_FOR_START}")


def _on_calendar(instance: Instance, shifts: Shifts | None, layout: str, draft: Draft) -> Found:
    names = instance.machine_names
    if "Machines" not in draft.details and any(name != f"M{k}" for k, name in enumerate(names, 1)):
        draft.say("Machines", listing(names, MOST_NAMED, quoted=False))
    if instance.start_date:
        draft.say(
            "Start", f"{instance.start_date:%a} {instance.start_date.isoformat(' ', 'minutes')}"
        )
    if shifts:
        instance = with_calendar(instance, shifts)
        if instance.time_unit == "d":
            draft.warn("a day of work counts 24 open hours; for working days, write hours")
    topics = sorted(draft.details, key=lambda topic: topic != "Machines")
    details = [f"{topic}: {draft.details[topic]}" for topic in topics]
    deadlines = draft.headings.get("deadline", [None])[0]
    instance = twin_of(instance, _family=draft.family) if draft.family else instance
    return Found(instance, layout, draft.warnings, details, draft.request, deadlines)


def _or_zero(numbers: NDArray[np.object_]) -> NDArray[np.object_]:
    return np.where(np.equal(numbers, np.array(None)), 0, numbers)


def _times_per_order(times: NDArray[np.object_], scale: Scale) -> NDArray[np.object_]:
    return np.where(scale.per_piece(), _or_zero(times) * scale.exact("quantity")[:, None], times)


def _first_setups(draft: Draft, scale: Scale) -> NDArray[np.object_]:
    """A table's row Start, which is its last if it has one, and the job's own set-up."""
    jobs, machines = draft.numbers["times"].text.shape
    first = np.zeros((machines, jobs), object)
    for table in draft.changeovers:
        times = _or_zero(scale.exact(table.key))
        first[table.machines] = times[-1, table.places] * (len(times) > times.shape[1])
    if "job_setups" in draft.numbers:
        first += _or_zero(scale.exact("job_setups")).T
    return first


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
