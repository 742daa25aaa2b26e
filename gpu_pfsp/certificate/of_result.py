"""A result's certificate: writing it after a search, and checking it against a saved result."""

import dataclasses
import logging
import signal
from pathlib import Path

from gpu_pfsp.certificate import checker
from gpu_pfsp.errors import InputError, ResourceError
from gpu_pfsp.files import explain
from gpu_pfsp.model.instance import Instance
from gpu_pfsp.model.progress import relative_gap
from gpu_pfsp.report.result import Result
from gpu_pfsp.report.saved import SavedResult
from gpu_pfsp.rescue import Destination
from gpu_pfsp.search.run.failure import CutShortError
from gpu_pfsp.signals import held

# The least that a stopped run's bound may take, as nodes times operations, and for each node of its
# own.
_STOPPED_CELLS, _PER_NODE = 4 * 10**10, 4
_log = logging.getLogger("gpu_pfsp")


def certified(result: Result, path: Path) -> Result:
    """Write the certificate. A stopped run's result gets the bound that could be certified."""
    from gpu_pfsp.certificate.writer import certify

    problem, finished = result._problem, result.stop_reason == "finished"
    times, bound = problem.instance.ticks.times, round(problem.unit.parse(result.lower_bound))
    lowers = not finished and result.status != "optimal"
    most = max(_STOPPED_CELLS // max(times.size, 400), _PER_NODE * result.nodes)
    with held() as hold:
        most = min(most, checker.MOST_NODES) if lowers else checker.MOST_NODES
        found = certify(times, bound, most, lambda: hold.stopped, lowers)
        if found is None:
            why = "it was interrupted" if hold.stopped else f"it needs over {most:,} nodes"
            hold.answer(signal.SIGINT)
            raise CutShortError(f"no certificate was written: {why}", result)
        hold.answer(signal.SIGINT)
        if found.bound < bound:
            lower = problem.unit.value(found.bound)
            _log.info(
                "The search's bound %s is too costly to certify, so the result has %s.",
                result.lower_bound,
                lower,
            )
            result = dataclasses.replace(
                result, lower_bound=lower, gap=relative_gap(result.objective, lower)
            )
        try:
            Destination(path).write(found.write)
        except ResourceError as error:
            raise CutShortError(str(error), result) from error
    return result


def checked(path: Path, saved: SavedResult, instance: Instance) -> tuple[float | None, list[str]]:
    """The bound that the certificate proves, and the faults if that is not the result's."""
    saved.problem(instance).require_plain("a certificate")
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"cannot read {path}: it is not a regular file")
        ticks = checker.check(instance.ticks.times.tolist(), path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {explain(error)}") from error
    except checker.DamagedError as error:
        raise InputError(f"{path} is no certificate, or a damaged one: {error}") from None
    except checker.RefutedError as error:
        return None, [f"the certificate does not hold: {error}"]
    claims = [saved.lower_bound, saved.objective if saved.status == "optimal" else None]
    claimed = max((each for each in claims if each is not None), default=0)
    if saved.status == "infeasible":
        return instance.unit.value(ticks), ["the status is infeasible, but every order is feasible"]
    if instance.unit.parse(claimed) > ticks:
        return instance.unit.value(ticks), [
            f"the certificate proves {instance.unit.value(ticks)}, and the result claims {claimed}"
        ]
    return instance.unit.value(ticks), []
