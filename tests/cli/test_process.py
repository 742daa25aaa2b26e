"""What only a process of its own can show: imports, signals, pipes and a terminal."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pty = pytest.importorskip("pty")
ROOT = Path(__file__).parents[2]
PATIENCE = 120  # seconds; only a broken program waits this long


@contextlib.contextmanager
def started(*words, **streams):
    process = subprocess.Popen(
        [sys.executable, "-m", "gpu_pfsp", *map(str, words)],
        cwd=ROOT,
        text=True,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def test_help_imports_no_heavy_library_and_only_solve_needs_numba():
    script = """
import sys
from gpu_pfsp.cli import main

assert main(["--help"]) == main(["solve", "--help"]) == 0
assert not {"numpy", "numba"} & set(sys.modules)
assert main(["show", "ta1"]) == 0
assert main(["evaluate", "docs/examples/plant.csv", "--order", "1,2,3,4,5,6"]) == 0
assert not {"numba", "cupy", "matplotlib", "distributed"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_result(tmp_path):
    screen, terminal = pty.openpty()
    words = "solve", "ta051", "--json", "--time-limit", PATIENCE, "--output", tmp_path / "best.json"
    with started(*words, stderr=terminal) as process, open(screen, "rb", 0) as display:
        os.close(terminal)
        shown = ""
        while not re.search(r"\r00:\d\d  best \d+  bound \d+  gap [\d.]+%  \S+ nodes/s", shown):
            shown += display.read(1024).decode()
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert process.returncode == 130
    assert (result["status"], result["stop_reason"]) == ("feasible", "interrupted")
    assert json.loads((tmp_path / "best.json").read_text()) == result


def test_the_first_run_says_that_it_compiles_and_can_be_interrupted(tmp_path, monkeypatch):
    monkeypatch.setenv("GPU_PFSP_CACHE", str(tmp_path))
    with started("solve", "ta051", "--time-limit", 1) as process:
        assert any(line.startswith("Compiling") for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
        assert process.wait(PATIENCE) == 130


def test_a_reader_that_leaves_early_is_no_error():
    with started("show", "ta111") as process:
        process.stdout.close()
        assert len(process.stderr.readlines()) == 1
        assert process.wait(PATIENCE) == 0
