"""What a worker does: nodes and a limit in, leftover nodes and better schedules out."""

import contextlib
import dataclasses
from dataclasses import dataclass

import numpy as np

from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.record import HEAD
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.run.snapshot import Snapshot
from gpu_pfsp.search.tree.saved_nodes import Rows, deepest_last, joined, row_type


@dataclass(frozen=True)
class Task:
    """The options carry the incumbent's limit as their cutoff, and always a limit on time."""

    problem: Problem
    options: Options
    rows: Rows


@dataclass(frozen=True)
class Answer:
    snapshot: Snapshot
    rows: Rows
    means: tuple[str, int, int]


def search_nodes(task: Task) -> Answer:
    """Each task has a search of its own, so it can be lost or repeated without harm."""
    with contextlib.closing(Search(task.problem, task.options)) as search:
        search.backlog.push(task.rows)
        search.run()
        if search.failure:
            raise search.failure
        rows = joined(list(search.open_rows()), task.problem.instance.jobs)
        rows = rows.compress(rows["bound"] < search.incumbent.limit)
        snapshot = dataclasses.replace(search.snapshot(), history=[])
        return Answer(snapshot, deepest_last(rows), search.means)


def rehearsal(problem: Problem, options: Options) -> Task:
    """A task that expands nothing, but makes a worker compile all that the real ones need."""
    rows = np.zeros(1, row_type(problem.instance.jobs))
    rows["header"][:, HEAD] = problem.instance.jobs > 1
    return Task(problem, dataclasses.replace(options, node_limit=0, time_limit=0), rows)
