"""The plan in a saved result, for an instance whose jobs may have changed since."""

import os
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from gpu_pfsp.errors import InputError
from gpu_pfsp.model.dates import SECONDS, read_moment, seconds_in, unit_seconds
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.orders import name_finder, note_gone
from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.saved_file import SavedFile, is_number, list_of, object_with, of_type, optional

PlanSource = Outcome | str | os.PathLike[str]

_whole, _text = of_type(int), of_type(str)


class PlannedJob(NamedTuple):
    job: int  # of the instance, from 0
    start: Fraction  # in the instance's ticks
    late: bool


def read_plan(source: PlanSource, instance: Instance, option: str) -> list[PlannedJob]:
    """The jobs that are still there, in the plan's order. They are known by their names."""
    if isinstance(source, Outcome):
        saved = SavedFile(Path(option), source.to_dict())
    elif isinstance(source, str | os.PathLike):
        saved = SavedFile(Path(source))
    else:
        raise InputError(f"{option} must be a result, or the name of a saved one")
    if not (order := saved.get("order", optional(list_of(_whole)))):
        raise InputError(f"{saved.path} has no schedule to start from")
    names = saved.get("order_names", lambda each: list_of(_text)(each) and len(each) == len(order))
    starts = _starts(saved, instance)
    if sorted(order) != sorted(starts):
        raise InputError(f"{saved.path} is not a saved result: its order and its schedule differ")
    ends = saved.get("jobs", list_of(object_with(job=_whole)), [])
    late = {entry["job"] for entry in ends if entry.get("late_by")}

    find, job_of, taken = name_finder(instance.job_names), {}, set[int]()
    exact = set(instance.job_names)
    # Jobs of one name pair off as they are listed.
    for number, name in sorted(
        zip(order, names, strict=True), key=lambda x: (x[1] not in exact, x)
    ):
        if (job := next((each for each in find(name) if each not in taken), None)) is not None:
            job_of[number] = job
            taken.add(job)
    if not job_of:
        raise InputError(f"{saved.path} has none of the instance's jobs, by their names")
    gone = [name for number, name in zip(order, names, strict=True) if number not in job_of]
    note_gone(str(saved.path), gone)
    return [
        PlannedJob(job_of[each], starts[each], each in late) for each in order if each in job_of
    ]


def _starts(saved: SavedFile, instance: Instance) -> dict[int, Fraction]:
    """Of each job. The plan's unit and start date count where the instance has its own too."""
    theirs = SECONDS.get(saved.get("time_unit", _text, ""))
    ours, zero = unit_seconds(instance.unit, instance.time_unit), saved.get("start_date", _text, "")
    factor, shift = Fraction(theirs, ours) if theirs and ours else Fraction(1), Fraction(0)
    if zero and ours and instance.start_date:
        shift = (
            seconds_in(read_moment(zero, f"{saved.path}: start_date") - instance.start_date) / ours
        )
    first: dict[int, float] = {}
    for entry in saved.get("schedule", list_of(object_with(job=_whole, start=is_number))):
        first[entry["job"]] = min(entry["start"], first.get(entry["job"], entry["start"]))
    scale = instance.unit.scale
    return {job: (Fraction(str(start)) * factor + shift) * scale for job, start in first.items()}
