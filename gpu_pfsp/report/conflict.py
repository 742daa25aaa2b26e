"""The words for limits that cannot all be met."""

from collections.abc import Sequence

from gpu_pfsp.model.conflict import ConflictingLimit, Limit
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.report.times import limit_text, moment_text, with_unit

_MOST_NAMED, _FIRST_FEW = 10, 5


def described(instance: Instance, limit: Limit) -> ConflictingLimit:
    """A limit of the instance, in its names, units and dates."""
    name, ticks = instance.job_names[limit.job], limit.latest_end(instance.ticks)
    value = None if ticks is None else instance.unit.value(ticks)
    if limit.predecessor is not None:
        message = f"{name} must come after {instance.job_names[limit.predecessor]}"
    else:
        place = "" if limit.machine is None else f" on {instance.machine_names[limit.machine]}"
        message = f"{name} must end{place} by {_latest(instance, value, year=True)}"
    return ConflictingLimit(**limit._asdict(), limit=value, message=message)


def conflict_text(problem: Problem, conflict: Sequence[ConflictingLimit]) -> str:
    instance, count = problem.instance, len(conflict)
    pinned = " with the first jobs in their places" * bool(problem.first)
    if count > _MOST_NAMED:
        first = _listed(_phrases(instance, conflict[:_FIRST_FEW]))
        return f"{count:,} limits cannot all be met{pinned}, among them {first}"
    named = _listed(_phrases(instance, conflict))
    if count > 1 or pinned:
        return f"{named} cannot {['', 'both ', 'all '][min(count, 3) - 1]}be met{pinned}"
    only = conflict[0]
    alone = problem.recursion.append_job(None, only.job)
    end = Limit(only.constraint, only.job, only.machine).end_in(alone)
    when = _measured(instance, moment_text(instance, instance.unit.value(end), exact=True))
    there = "" if only.machine is None else " there"
    return f"{named} cannot be met: even as the first job it ends{there} at {when}"


def _phrases(instance: Instance, limits: Sequence[ConflictingLimit]) -> list[str]:
    """The deadlines share one phrase, and every other limit has its own."""
    jobs, machines = instance.job_names, instance.machine_names
    deadlines = [each for each in limits if each.constraint == "deadline"]
    phrases = [_deadlines(instance, deadlines)] if deadlines else []
    for each in limits:
        if each.machine is not None:
            place, when = machines[each.machine], _latest(instance, each.limit)
            phrases.append(f"the latest end of {jobs[each.job]} on {place} ({when})")
        elif each.predecessor is not None:
            phrases.append(f"the precedence of {jobs[each.predecessor]} before {jobs[each.job]}")
    return phrases


def _deadlines(instance: Instance, deadlines: Sequence[ConflictingLimit]) -> str:
    """A date that all of them share is given once."""
    names = [instance.job_names[each.job] for each in deadlines]
    dates = [f" ({_latest(instance, each.limit)})" for each in deadlines]
    if len({each.limit for each in deadlines}) == 1:
        return f"the deadline{'s' * (len(names) > 1)} of {_listed(names)}{dates[0]}"
    return "the deadlines of " + _listed([a + b for a, b in zip(names, dates, strict=True)])


def _latest(instance: Instance, value: float | None, *, year: bool = False) -> str:
    return _measured(instance, limit_text(instance, value, year=year))


def _measured(instance: Instance, moment: str) -> str:
    return moment if instance.start_date else with_unit(instance, moment)


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
