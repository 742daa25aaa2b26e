"""No signal costs a command its outputs."""

import json
import os
import signal
from signal import SIGHUP, SIGINT, SIGTERM

import pytest

from gpu_pfsp.cli import main
from gpu_pfsp.search.run.search import Search
from tests.forks import exit_code
from tests.long_runs import contents

NAMES = ["plan.csv", "plan.json", "proof"]


def solve(instance, folder):
    csv, result, proof = (folder / name for name in NAMES)
    line = f"solve {instance} --backend cpu --output {csv} --output {result} --checkpoint {proof}"
    os._exit(main(line.split()))


@pytest.mark.parametrize("number", [SIGINT, SIGTERM, SIGHUP], ids=lambda number: number.name)
@pytest.mark.parametrize("instance", ["ta051", "ta001"], ids=["stopped", "finished"])
def test_signals_during_every_write_drop_no_file(tmp_path, monkeypatch, number, instance):
    flush, conclude, finished = os.fsync, Search._finish, []

    def fsync(handle):
        if finished:
            signal.raise_signal(number)
        flush(handle)

    def stop_at_a_schedule(search, *_):
        if search.incumbent.best and search.problem.instance.name == instance == "ta051":
            os.kill(os.getpid(), number)

    def program():
        monkeypatch.setattr(os, "fsync", fsync)
        monkeypatch.setattr(Search, "_changed", stop_at_a_schedule)
        monkeypatch.setattr(Search, "_finish", lambda *all: (finished.append(1), conclude(*all)))
        solve(instance, tmp_path)

    assert exit_code(program) == 130
    assert sorted(path.name for path in tmp_path.iterdir()) == NAMES
    result = json.loads((tmp_path / "plan.json").read_text())
    assert result["stop_reason"] == ("finished" if instance == "ta001" else "interrupted")
    assert contents(tmp_path / "proof")[0].snapshot.objective == result["objective"]
