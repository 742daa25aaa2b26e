"""What the tests of checkpoints and clusters share."""

import functools
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import gpu_pfsp
from gpu_pfsp.checkpoint.file import opened
from gpu_pfsp.cli import main
from gpu_pfsp.search.tree.saved_nodes import joined

ROOT = Path(__file__).parents[1]
OPTIMA = {11: 1582, 28: 2200, 30: 2178}


def proof(number):
    """The arguments of a search whose node count depends on nothing else."""
    instance = gpu_pfsp.taillard(number)
    options = {"bound": "machine", "heuristic": "none", "backend": "cpu"}
    return {"instance": instance, "cutoff": OPTIMA[number], **options}


def proof_line(number):
    return (
        f"solve ta{number} --cutoff {OPTIMA[number]} --bound machine --heuristic none --backend cpu"
    )


@functools.cache
def proof_nodes(number):
    return gpu_pfsp.solve(**proof(number)).nodes


def contents(path, rule=None):
    """A checkpoint's summary and rows."""
    with opened(path, rule) as (summary, blocks):
        return summary, joined(list(blocks), summary.problem.instance.jobs)


def command(line, capsys):
    """The exit code, the JSON answer and the messages of a command run in this process."""
    code = main([*line.split(), "--json"])
    out, err = capsys.readouterr()
    return code, json.loads(out) if out else None, err


def python(*arguments, **options):
    """Start another interpreter that imports this copy of the package."""
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A test run that was started in the background ignores SIGINT, and its children would too.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    words = [sys.executable, *map(str, arguments)]
    return subprocess.Popen(words, env=environment, text=True, **pipes | options)


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.005)
