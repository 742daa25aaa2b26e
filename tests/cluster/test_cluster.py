"""Searches on real Dask clusters, all of them on the loopback address."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import threading
from types import SimpleNamespace

import dask.config
import psutil
import pytest
from distributed import Client, LocalCluster
from distributed.core import Status

import gpu_pfsp
from gpu_pfsp import ResourceError
from gpu_pfsp.cluster import coordinator
from gpu_pfsp.cluster.pool import WorkerPool
from tests.long_runs import (
    OPTIMA,
    command,
    contents,
    proof,
    proof_line,
    proof_nodes,
    python,
    wait_until,
)
from tests.oracles import brute_force
from tests.planning.lists import assert_best, random_list
from tests.shops import random_shop
from tests.spaces.general.cases import solve


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(autouse=True)
def tasks(monkeypatch):
    """Makes the workers do all of the search, and records who got each task.

    `tasks.then[n]` is called with the worker's address when task n has been sent.
    """
    tasks, assign, prepare = SimpleNamespace(to=[], then={}), WorkerPool.assign, WorkerPool.__init__

    def record(pool, worker, task):
        assign(pool, worker, task)
        tasks.to.append(worker.address)
        tasks.then.get(len(tasks.to), lambda _: None)(worker.address)

    def await_the_workers(pool, *arguments):
        prepare(pool, *arguments)
        wait_until(lambda: pool.check() or (list(pool.news()), pool.settled)[1])

    monkeypatch.setattr(WorkerPool, "assign", record)
    monkeypatch.setattr(WorkerPool, "__init__", await_the_workers)
    monkeypatch.setattr(coordinator, "OPENING_SECONDS", 0)
    return tasks


def limit_tasks(monkeypatch, nodes=200_000):
    """So that a search takes many tasks, however fast the machine."""
    monkeypatch.setattr(coordinator.Coordinator, "_quota", lambda own: own.tree.promise(nodes))


def test_a_checkpoint_holds_the_nodes_that_are_lent(client, tasks, tmp_path):
    path, during = tmp_path / "proof", tmp_path / "during"

    def copy_while_lent(progress):
        if progress.nodes and contents(path)[0].snapshot.nodes and not during.exists():
            during.write_bytes(path.read_bytes())

    saving = {"checkpoint": path, "checkpoint_every": 0.01, "progress": copy_while_lent}
    result = gpu_pfsp.solve(**proof(30), **saving, cluster=client, batch=1, node_limit=10**6)
    assert (result.stop_reason, result.nodes, result.threads) == ("node_limit", 10**6, 2)
    assert gpu_pfsp.resume(during, backend="cpu").nodes == proof_nodes(30)
    assert gpu_pfsp.resume(path, cluster=client, backend="cpu").nodes == proof_nodes(30)


def test_lists_under_constraints_equal_enumeration(client, tasks, monkeypatch):
    limit_tasks(monkeypatch, 25)
    mixes = ("skips", "lags", "closed", "precedence", "setups"), ("skips", "lags", "max_waits")
    shops = [random_shop(seed, 6, 3, 5, constraints=mixes[seed % 2]) for seed in range(3)]
    for problem in [random_shop(seed, 6, 3, 5) for seed in range(4)] + shops:
        sent = len(tasks.to)
        model = {"objective": problem.objective.name, **problem.flags}
        options = {"cluster": client, "heuristic": "none", "backend": "cpu", "all_optimal": True}
        result = gpu_pfsp.solve(problem.instance, **model, **options)
        assert (result.objective, list(result.orders)) == brute_force(problem)
        assert len(tasks.to) > sent


def test_a_list_of_objectives_with_first_jobs_equals_enumeration(client, tasks, monkeypatch):
    limit_tasks(monkeypatch, 25)
    for seed in (3, 8, 12):
        problem = random_list(seed, 6, 2, 9)
        assert_best(problem, solve(problem, cluster=client, heuristic="none", all_optimal=True))
    assert len(tasks.to) > 3


def test_heuristics_go_on_beside_the_workers(client, tasks):
    found = []

    def better(progress):
        found.append(len(tasks.to))
        return len(tasks.to) > 0

    instance = gpu_pfsp.taillard(81)
    result = gpu_pfsp.solve(instance, cluster=client, callback=better, batch=1, backend="cpu")
    assert (result.status, result.nodes) == ("feasible", 0), "no worker has answered yet"
    assert found[-1] > 0


@contextlib.contextmanager
def with_version(client, version, workers):
    def set_version(version):
        import gpu_pfsp

        gpu_pfsp.__version__ = version

    client.run(set_version, version, workers=workers)
    try:
        yield
    finally:
        client.run(set_version, gpu_pfsp.__version__, workers=workers)


def test_a_worker_with_another_version_is_refused_by_name(client, tasks, caplog):
    stranger = min(client.nthreads())
    with with_version(client, "0.0.1", [stranger]):
        result = gpu_pfsp.solve(**proof(11), cluster=client)
    assert f"worker {stranger} has gpu-pfsp 0.0.1" in caplog.text
    assert (result.nodes, stranger in tasks.to) == (proof_nodes(11), False)


def test_a_cluster_without_a_fit_worker_is_an_error(client):
    with with_version(client, "0.0.1", None), pytest.raises(ResourceError, match=r"has .* 0\.0\.1"):
        gpu_pfsp.solve(**proof(11), cluster=client)
    assert client.status == "running"


def set_status(dask_worker, name):
    dask_worker.memory_manager.memory_pause_fraction = False  # or it would wake itself
    dask_worker.status = Status[name]


@pytest.mark.parametrize("how", ["paused", "frozen"])
def test_a_worker_that_stands_still_does_not_keep_its_nodes(
    client, tasks, monkeypatch, caplog, how
):
    address, pid = min(client.run(os.getpid).items())
    assign, stopped = WorkerPool.assign, []

    def stop_first(pool, worker, task):
        if worker.address == address and not stopped:
            stopped.append(worker)
            if how == "paused":
                client.run(set_status, name="paused", workers=[address])
            else:
                os.kill(pid, signal.SIGSTOP)
        assign(pool, worker, task)

    limit_tasks(monkeypatch)
    monkeypatch.setattr(WorkerPool, "assign", stop_first)
    monkeypatch.setattr("gpu_pfsp.cluster.pool._GRACE", 0.5)
    caplog.set_level("INFO", "gpu_pfsp")
    try:
        result = gpu_pfsp.solve(**proof(30), cluster=client, time_limit=60)
    finally:
        os.kill(pid, signal.SIGCONT)
        client.run(set_status, name="running", workers=[address])
    assert (result.status, result.nodes) == ("cutoff", proof_nodes(30))
    assert f"Worker {address} does not answer" in caplog.text
    assert tasks.to.count(address) == 1


# The tests that kill workers are the last to use the shared cluster.
def test_a_killed_worker_and_a_new_one_change_no_node_count(client, tasks, monkeypatch):
    before, assign = client.run(os.getpid), WorkerPool.assign

    def slowly(pool, worker, task):
        """Until a new worker has taken part, so that the search cannot end before."""
        if set(tasks.to) <= set(before):
            object.__setattr__(task.options, "batch", 1)
            object.__setattr__(task.options, "node_limit", 2000)
        assign(pool, worker, task)

    def kill_and_add(address):
        os.kill(before[address], signal.SIGKILL)
        client.cluster.scale(3)

    monkeypatch.setattr(WorkerPool, "assign", slowly)
    tasks.then[5] = kill_and_add
    result = gpu_pfsp.solve(**proof(30), cluster=client)
    assert (result.status, result.nodes) == ("cutoff", proof_nodes(30))
    assert tasks.to[4] not in tasks.to[5:]
    assert set(tasks.to) - set(before)


def test_a_killed_worker_changes_no_optimum(client, tasks, monkeypatch):
    limit_tasks(monkeypatch)
    tasks.then[3] = lambda address: os.kill(
        client.run(os.getpid, workers=[address])[address], signal.SIGKILL
    )
    result = gpu_pfsp.solve(gpu_pfsp.taillard(30), cluster=client, heuristic="none", backend="cpu")
    assert (result.status, result.objective, len(tasks.to) > 3) == ("optimal", OPTIMA[30], True)


def test_a_lost_scheduler_leaves_a_checkpoint_and_a_result(tmp_path, tasks, capsys, monkeypatch):
    limit_tasks(monkeypatch)
    path, contact = tmp_path / "proof", tmp_path / "scheduler.json"
    where = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    where += ["--scheduler-file", contact]
    with contextlib.ExitStack() as stack:

        def start(*arguments):
            process = python("-m", "dask", *arguments, *where, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", 0)
        start("worker", "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        with Client(scheduler_file=str(contact), set_as_default=False) as probe:
            address = probe.scheduler.address
        tasks.then[2] = lambda _: scheduler.kill()
        line = f"solve ta030 --backend cpu --batch 1 --cluster {address} --checkpoint {path}"
        code, answer, err = command(line, capsys)
    assert (code, answer["status"]) == (1, "feasible")
    assert err.splitlines()[1:] == ["error: lost the connection to the Dask scheduler"]
    assert contents(path)[0].snapshot.nodes == answer["nodes"] > 0
    result = gpu_pfsp.resume(path, backend="cpu")
    assert (result.status, result.objective) == ("optimal", OPTIMA[30])


def test_local_workers_listen_on_the_loopback_only_and_end_with_the_command(tasks, capsys):
    me, hosts, started = psutil.Process(), set(), set()
    earlier = set(me.children(recursive=True))

    def look(_):
        children = set(me.children(recursive=True)) - earlier
        started.update(child for child in children if child.net_connections())
        for process in me, *started:
            listening = [each for each in process.net_connections() if each.status == "LISTEN"]
            hosts.update(each.laddr.ip for each in listening)

    tasks.then[1] = look
    code, answer, err = command(f"{proof_line(30)} --cluster local:2", capsys)
    assert (code, answer["nodes"], err.splitlines()[1:]) == (0, proof_nodes(30), [])
    assert (hosts, len(started)) == ({"127.0.0.1"}, 2)
    assert not any(process.is_running() for process in started)


def test_ctrl_c_while_local_workers_start_ends_the_command_and_them():
    line = "-m gpu_pfsp solve ta051 --backend cpu --json --cluster local:2"
    with python(*line.split(), start_new_session=True) as process:
        try:
            family = psutil.Process(process.pid).children
            wait_until(lambda: len(family()) > 1)  # the first is Python's resource tracker
            started = family()
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, json.loads(out)["stop_reason"]) == (130, "interrupted")
    assert "Traceback" not in err
    wait_until(lambda: not any(map(is_alive, started)))


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_ctrl_c_ends_the_wait_for_a_scheduler(request):
    def interrupt_the_caller():
        request.addfinalizer(mine.accept()[0].close)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    with socket.create_server(("127.0.0.1", 0)) as mine:
        threading.Thread(target=interrupt_the_caller, daemon=True).start()
        result = gpu_pfsp.solve(**proof(11), cluster=f"127.0.0.1:{mine.getsockname()[1]}")
    assert result.stop_reason == "interrupted"


def test_a_client_that_is_turned_away_is_closed(monkeypatch):
    def hang_up():
        with mine.accept()[0] as caller:
            caller.recv(1)  # any sooner, and Dask would call again

    clients, start = [], Client.start
    monkeypatch.setattr(Client, "start", lambda own, **k: (clients.append(own), start(own, **k)))
    with socket.create_server(("127.0.0.1", 0)) as mine:
        threading.Thread(target=hang_up, daemon=True).start()
        with pytest.raises(ResourceError, match="cannot reach"):
            gpu_pfsp.solve(**proof(11), cluster=f"127.0.0.1:{mine.getsockname()[1]}")
    assert [client.status for client in clients] == ["closed"]


@pytest.mark.parametrize("listens", [False, True])
def test_an_address_where_no_scheduler_answers_is_an_error(listens, tmp_path, capsys):
    with socket.socket() as mine, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        mine.bind(("127.0.0.1", 0))
        if listens:
            mine.listen()
        address = f"tcp://127.0.0.1:{mine.getsockname()[1]}"
        code, _, err = command(f"solve ta1 --cluster {address} --checkpoint {tmp_path}/a", capsys)
    assert (code, f"cannot reach the cluster {address}" in err) == (1, True)
    assert not list(tmp_path.iterdir())
