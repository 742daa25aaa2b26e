"""Real processes, ended by real signals."""

import json
import random
import signal
import time

import pytest

import gpu_pfsp
from tests.long_runs import OPTIMA, contents, proof_line, proof_nodes, python, wait_until

# The command, but its process kills itself after part of its third checkpoint has reached the file.
KILLED_IN_A_WRITE = """
import io, os, signal, sys
from gpu_pfsp.checkpoint import writer
from gpu_pfsp.cli import main

write, calls = writer.write, iter([False, False, True])

def write_or_die(stream, *content):
    if not next(calls):
        return write(stream, *content)
    write(whole := io.BytesIO(), *content)
    stream.write(whole.getvalue()[: int(whole.tell() * float(sys.argv[1]))])
    stream.flush()
    os.kill(os.getpid(), signal.SIGKILL)

writer.write = write_or_die
main(sys.argv[2:])
"""


def saved_nodes(path):
    return contents(path)[0].snapshot.nodes if path.exists() else 0


def signalled(line, path, number, delay=0.0):
    """Run a command until its checkpoint has moved on, and `delay` more. Then signal it."""
    before = saved_nodes(path)
    with python("-m", "gpu_pfsp", *line.split(), "--checkpoint-every", "0.01") as process:
        try:
            wait_until(lambda: saved_nodes(path) > before or process.poll() is not None)
            time.sleep(delay)
        finally:
            process.send_signal(number)
        out, err = process.communicate(timeout=60)
    assert "Traceback" not in err
    return process.returncode, out


def test_kills_at_seeded_moments_change_no_node_count(tmp_path):
    path, draw, total = tmp_path / "proof", random.Random(7), proof_nodes(28)
    for line in [
        f"{proof_line(28)} --checkpoint {path} --batch 16",
        f"resume {path} --backend cpu --threads 3 --batch 37",
        f"resume {path} --backend cpu --threads 1 --memory 150K",
    ]:
        assert signalled(line, path, signal.SIGKILL, draw.uniform(0, 0.1))[0] == -signal.SIGKILL

    before = saved_nodes(path)
    line = f"resume {path} --backend cpu --batch 65536 --checkpoint-every 0.01"
    with python("-c", KILLED_IN_A_WRITE, draw.random(), *line.split()) as process:
        assert process.wait(120) == -signal.SIGKILL
    assert len(list(tmp_path.iterdir())) == 2, "the checkpoint, and half of the next one"
    assert before <= saved_nodes(path) < total

    result = gpu_pfsp.resume(path, backend="cpu")
    assert (result.status, result.lower_bound, result.nodes) == ("cutoff", OPTIMA[28], total)
    assert list(tmp_path.iterdir()) == [path]


def test_a_killed_search_from_scratch_goes_on_to_the_optimum(tmp_path):
    path = tmp_path / "proof"
    line = f"solve ta030 --backend cpu --threads 1 --batch 1 --checkpoint {path}"
    assert signalled(line, path, signal.SIGKILL, random.Random(1).uniform(0, 0.05))[0] < 0
    result = gpu_pfsp.resume(path, backend="cpu", threads=2)
    assert (result.status, result.objective) == ("optimal", OPTIMA[30])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_signal_saves_all_the_work_and_prints_the_best(tmp_path, number):
    path = tmp_path / "proof"
    line = f"solve ta027 --bound machine --backend cpu --json --checkpoint {path}"
    code, out = signalled(line, path, number)
    answer, snapshot = json.loads(out), contents(path)[0].snapshot
    assert (code, answer["status"], answer["stop_reason"]) == (130, "feasible", "interrupted")
    assert (snapshot.nodes, snapshot.objective) == (answer["nodes"], answer["objective"])
