"""`gpu-pfsp verify`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gpu_pfsp.cli import options
from gpu_pfsp.cli.console import answer
from gpu_pfsp.cli.reading import ReadingOptions, open_instance, with_reading_options
from gpu_pfsp.report.text import labelled

_SCOPE = "This checks the schedule and its value, not the proof."


@with_reading_options
def verify(
    source: options.Source,
    result: Annotated[Path, typer.Argument(metavar="RESULT.json", help="A result saved by solve.")],
    *,
    how: ReadingOptions,
    certificate: options.Certificate = None,
    as_json: options.Json = False,
) -> int:
    """Recompute a saved result; exit 1 if it does not hold."""
    from gpu_pfsp.report.saved import SavedResult
    from gpu_pfsp.report.summary import objective_text
    from gpu_pfsp.report.times import amount

    instance = open_instance(source, how).instance
    saved = SavedResult(result)
    faults = saved.faults(instance)
    bound, scope = None, _SCOPE
    if certificate is not None:
        from gpu_pfsp.certificate.of_result import checked

        bound, false_claims = checked(certificate, saved, instance)
        faults += false_claims
        if bound is not None:
            scope = (
                f"The certificate proves that no order ends before {amount(instance.unit, bound)}."
            )
    proved = not faults and bound is not None and bound == saved.objective
    if faults:
        verdict = "does not hold"
    elif saved.order is None:
        verdict = f"has no schedule to check (its status is {saved.status})"
    else:
        value = objective_text(saved.problem(instance), saved.objective)
        verdict = f"holds: the schedule is feasible, with {saved.objective_name} {value}"
        verdict += ", which is proved optimal" * proved
    facts = [("Result", verdict), *(("Fault", fault) for fault in faults), ("Note", scope)]
    entries = {
        "valid": not faults,
        "has_schedule": saved.order is not None,
        "faults": faults,
        "proved": proved,
        "certified_bound": bound,
        "note": scope,
    }
    answer(as_json, lambda: entries, partial(labelled, facts))
    return 1 if faults else 0
