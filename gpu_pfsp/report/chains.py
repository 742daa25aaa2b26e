"""The words for the chain of operations that makes a job late."""

import itertools
from collections.abc import Iterator

from gpu_pfsp.model.evaluation import Evaluation
from gpu_pfsp.report.labels import machine_labels
from gpu_pfsp.report.text import short_names
from gpu_pfsp.report.times import duration_text, moment_text

_LONGEST_RUN = 6  # of jobs on one machine that are all named


def late_facts(evaluation: Evaluation) -> Iterator[tuple[str, str]]:
    """For each late job: when its chain begins, and the jobs on each machine along it."""
    instance, rows = evaluation._problem.instance, {row.job: row for row in evaluation._rows}
    jobs, machines = short_names(instance.job_names), short_names(machine_labels(instance))
    value = instance.unit.value
    for late in evaluation.late:
        steps = []
        for k, links in itertools.groupby(late.chain, key=lambda link: link[1]):
            run = [job for job, _ in links]
            names = [jobs[job] for job in run]
            if len(run) > _LONGEST_RUN:
                names[2:-2] = [f"{len(run) - 4:,} more"]
            setups = sum(rows[job].setups[k] for job in run[1:])
            lost = f" (with {duration_text(instance, value(setups))} of set-ups)" * bool(setups)
            steps.append(f"{', '.join(names)} on {machines[k]}{lost}")
        text = f"late by {duration_text(instance, late.late_by)}"
        for job, k in late.chain[:1]:
            start = moment_text(instance, value(rows[job].starts[k]))
            held = rows[job].allowed[k] > rows[job].ready[k]
            why = (
                f", when {jobs[job]} may start"
                if held
                else ", after a set-up" * bool(rows[job].setups[k])
            )
            text += f". From {start}{why}: {'; then '.join(steps)}"
        yield jobs[late.job], text
