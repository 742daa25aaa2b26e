"""What a worker does: nodes and a limit in, leftover nodes and better schedules out."""

import contextlib
import dataclasses
from dataclasses import dataclass

import numpy as np

from gpu_pfsp.model.problem import Problem
from gpu_pfsp.nodes.record import PREFIX_LENGTH, deepest_last
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.run.snapshot import Snapshot
from gpu_pfsp.search.tree.saved_nodes import SavedNodes, joined, saved_type


@dataclass(frozen=True)
class Task:
    """The options carry the incumbent's limit as their cutoff, and always a limit on time."""

    problem: Problem
    options: Options
    nodes: SavedNodes


@dataclass(frozen=True)
class Answer:
    snapshot: Snapshot
    nodes: SavedNodes
    means: tuple[str, int, int]


def search_nodes(task: Task) -> Answer:
    """Each task has a search of its own, so it can be lost or repeated without harm."""
    with contextlib.closing(Search(task.problem, task.options)) as search:
        search.backlog.push(task.nodes)
        search.run()
        if search.failure:
            raise search.failure
        nodes = joined(list(search.saved_nodes()), task.problem.instance.jobs)
        nodes = nodes.compress(nodes["bound"] < search.incumbent.limit)
        snapshot = dataclasses.replace(search.snapshot(), history=[])
        return Answer(snapshot, deepest_last(nodes, nodes["header"]), search.means)


def rehearsal(problem: Problem, options: Options) -> Task:
    """A task that expands nothing, but makes a worker compile all that the real ones need."""
    nodes = np.zeros(1, saved_type(problem.instance.jobs))
    nodes["header"][:, PREFIX_LENGTH] = problem.instance.jobs > 1
    return Task(problem, dataclasses.replace(options, node_limit=0, time_limit=0), nodes)
