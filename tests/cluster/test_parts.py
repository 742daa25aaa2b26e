"""The cluster's parts that need no cluster."""

import contextlib
import random
import sys

import numpy as np
import pytest

import gpu_pfsp
from gpu_pfsp import InputError, ResourceError
from gpu_pfsp.cluster.connection import local_workers
from gpu_pfsp.cluster.dealing import deal
from gpu_pfsp.cluster.task import Task, search_nodes
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.search.options import Options, parse_size
from gpu_pfsp.search.run.search import Search
from gpu_pfsp.search.tree.saved_nodes import joined, saved_type
from tests.long_runs import OPTIMA


@pytest.mark.parametrize("cluster", ["local", "local:0", "local:x", "local:-1", "", "a b:1", 4])
def test_a_malformed_cluster_is_refused(cluster):
    with pytest.raises(InputError, match="local:N"):
        local_workers(cluster)


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ResourceError, match="pip install distributed"):
        local_workers("local:2")


def test_a_task_gives_the_same_answer_again():
    options = Options(
        cutoff=OPTIMA[11], node_limit=5000, threads=1, heuristic="none", backend="cpu"
    )
    task = Task(Problem(gpu_pfsp.taillard(11)), options, np.zeros(1, saved_type(20)))
    first, second = search_nodes(task), search_nodes(task)
    assert first.snapshot.nodes == second.snapshot.nodes == 5000
    assert first.nodes.tobytes() == second.nodes.tobytes() != b""


@pytest.mark.parametrize("memory", ["110K", "1G"])
def test_dealing_loses_no_row_and_the_backlog_bounds_them_all(memory):
    draw, made, seen = random.Random(0), 0, []
    options = Options(memory=parse_size(memory), backend="cpu")
    with contextlib.closing(Search(Problem(gpu_pfsp.taillard(11)), options)) as search:
        backlog = search.backlog
        for _ in range(100):
            rows = np.zeros(draw.choice([0, 1, 40, 3000]), saved_type(20))
            rows["header"][:, 0] = [draw.randrange(20) for _ in rows]
            rows["bound"] = [draw.randrange(1000, 2000) for _ in rows]
            rows["order"][:, :4] = np.arange(made, made + len(rows), dtype="u4")[:, None].view("u1")
            idle, most = draw.choice([0, 1, 2, 50]), draw.choice([100, 10**4, 10**9])
            hands = deal(backlog, [rows], idle, most, 20)
            assert len(hands) <= idle
            assert all(0 < hand.nbytes <= most for hand in hands)
            made, seen = made + len(rows), seen + hands
            backlog.publish()
            assert all(backlog.bound <= block["bound"].min() for block in backlog.blocks())
        numbers = joined([*seen, *backlog.blocks()], 20)["order"][:, :4].copy().view("u4")
    assert sorted(numbers.ravel()) == list(range(made))
