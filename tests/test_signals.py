"""`solve` inside other programs: it saves, and then lets a signal do what it would have done."""

import asyncio
import os
import signal
import sys
import threading
from signal import SIGHUP, SIGINT, SIGTERM

import pytest

import gpu_pfsp
from gpu_pfsp.checkpoint.writer import CheckpointWriter
from gpu_pfsp.files import atomic_write
from gpu_pfsp.search.run.search import Search
from tests.forks import FORK, PATIENCE, exit_code
from tests.long_runs import contents, wait_until

OUT_OF_REACH = {"instance": gpu_pfsp.taillard(51), "backend": "cpu", "threads": 1}


def solve_until(number, **options):
    """A search without end, which gets a signal at its first report of progress."""
    signals = [number]

    def progress(found):
        if signals and found.nodes:
            os.kill(os.getpid(), signals.pop())

    return gpu_pfsp.solve(**OUT_OF_REACH, progress=progress, **options)


def saved_nodes(path):
    return contents(path)[0].snapshot.nodes


@pytest.mark.parametrize("number", [SIGTERM, SIGHUP], ids=lambda number: number.name)
def test_a_signal_ends_the_process_after_the_checkpoint(tmp_path, number):
    path = tmp_path / "proof"
    assert exit_code(lambda: solve_until(number, checkpoint=path)) == -number
    before = saved_nodes(path)

    def progress(found):
        if found.nodes > before:
            os.kill(os.getpid(), number)

    assert exit_code(lambda: gpu_pfsp.resume(path, backend="cpu", progress=progress)) == -number
    assert 0 < before < saved_nodes(path)
    assert list(tmp_path.iterdir()) == [path]


def test_ctrl_c_gives_a_result_and_the_handlers_come_back():
    def program():
        assert solve_until(SIGINT).stop_reason == "interrupted"
        handlers = [signal.getsignal(number) for number in (SIGINT, SIGTERM, SIGHUP)]
        assert handlers == [signal.default_int_handler, signal.SIG_DFL, signal.SIG_DFL]
        assert gpu_pfsp.solve([[3, 2], [1, 4]]).status == "optimal"

    assert exit_code(program) == 0


def test_a_ctrl_c_that_a_small_solve_does_not_show_is_raised(monkeypatch):
    def program():
        monkeypatch.setattr(Search, "close", lambda _: signal.raise_signal(SIGINT))
        with pytest.raises(KeyboardInterrupt):
            gpu_pfsp.solve([[3, 2], [1, 4]])

    assert exit_code(program) == 0


def solve_in_pool(path):
    gpu_pfsp.solve(**OUT_OF_REACH, checkpoint=path)


def test_leaving_a_pool_ends_its_searches_and_saves_them(tmp_path):
    paths = [tmp_path / "one", tmp_path / "two"]

    def program():
        with FORK.Pool(2) as pool:
            pool.map_async(solve_in_pool, paths, chunksize=1)
            wait_until(lambda: all(path.exists() for path in paths))
            workers = FORK.active_children()
        assert [worker.exitcode for worker in workers] == [-SIGTERM] * 2

    assert exit_code(program) == 0
    assert sorted(tmp_path.iterdir()) == paths
    assert all(contents(path)[0].snapshot.seconds > 0 for path in paths)


def test_a_process_forked_during_a_search_can_be_ended():
    codes = []

    def fork(_):
        if not codes:
            child = FORK.Process(target=signal.raise_signal, args=[SIGTERM])
            child.start()
            child.join(PATIENCE)
            codes.append(child.exitcode)
            signal.raise_signal(SIGINT)

    def program():
        gpu_pfsp.solve(**OUT_OF_REACH, progress=fork)
        assert codes == [-SIGTERM]

    assert exit_code(program) == 0


def test_ctrl_c_stops_a_search_in_asyncio_and_cancels_its_task():
    results = []

    async def main():
        results.append(solve_until(SIGINT))
        await asyncio.sleep(PATIENCE)

    def program():
        with pytest.raises(KeyboardInterrupt):
            asyncio.run(main())
        assert results[0].stop_reason == "interrupted"

    assert exit_code(program) == 0


def test_an_event_loops_own_handler_gets_its_signal():
    async def main():
        told = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(SIGTERM, told.set)
        assert solve_until(SIGTERM).stop_reason == "interrupted"
        await told.wait()

    assert exit_code(lambda: asyncio.run(main())) == 0


@pytest.mark.parametrize("ignored", [False, True])
def test_a_signal_that_the_program_handles_or_ignores_stops_nothing(ignored):
    def program():
        calls = []
        handler = signal.SIG_IGN if ignored else lambda number, _: calls.append(number)
        signal.signal(SIGHUP, handler)
        assert solve_until(SIGHUP, time_limit=0.3).stop_reason == "time_limit"
        assert (calls, signal.getsignal(SIGHUP)) == ([] if ignored else [SIGHUP], handler)

    assert exit_code(program) == 0


def test_a_handler_that_exits_waits_for_the_last_save(tmp_path, monkeypatch):
    path, finish = tmp_path / "proof", CheckpointWriter.finish

    def finish_under_fire(writer):
        signal.raise_signal(SIGTERM)
        finish(writer)

    def program():
        signal.signal(SIGTERM, lambda *_: sys.exit(7))
        solve_until(SIGTERM, checkpoint=path)

    monkeypatch.setattr(CheckpointWriter, "finish", finish_under_fire)
    assert exit_code(program) == 7
    assert saved_nodes(path) > 0


def test_a_handler_that_is_set_during_a_search_stays():
    def program():
        signal.signal(SIGHUP, lambda *_: signal.signal(SIGHUP, signal.SIG_IGN))
        solve_until(SIGHUP, time_limit=0.3)
        assert signal.getsignal(SIGHUP) is signal.SIG_IGN

    assert exit_code(program) == 0


def test_a_search_in_another_thread_is_stopped_through_progress(tmp_path):
    def cancel(_):
        raise InterruptedError

    def work():
        with pytest.raises(InterruptedError):
            gpu_pfsp.solve(**OUT_OF_REACH, checkpoint=tmp_path / "proof", progress=cancel)

    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    assert contents(tmp_path / "proof")[0].snapshot.seconds > 0


@pytest.mark.parametrize("number", [SIGTERM, SIGHUP], ids=lambda number: number.name)
def test_a_signal_during_any_write_leaves_no_draft(tmp_path, number):
    def program():
        with atomic_write(tmp_path / "plan.csv"):
            signal.raise_signal(number)

    assert exit_code(program) == -number
    assert not list(tmp_path.iterdir())
