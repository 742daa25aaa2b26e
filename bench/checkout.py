"""Timing a proof in another checkout of this project, such as a release."""

import contextlib
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

_SERVER = """
import json, sys, gpu_pfsp
for line in sys.stdin:
    result = gpu_pfsp.solve(**json.loads(line))
    print(json.dumps([result.status, result.nodes, result.seconds]), flush=True)
"""

Solver = Callable[..., tuple[str, int, float]]  # `solve`'s keywords; its status, nodes and seconds


@contextlib.contextmanager
def solver_in(checkout: Path) -> Iterator[Solver]:
    """One process serves every call, so that its runs can take turns with another's."""
    if not (checkout / "gpu_pfsp").is_dir():
        raise SystemExit(f"{checkout} is not a checkout of gpu-pfsp")
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", _SERVER]
    with subprocess.Popen(command, cwd=checkout, env=environment, **pipes) as server:

        def solve(**keywords: Any) -> tuple[str, int, float]:
            assert server.stdin
            assert server.stdout
            print(json.dumps(keywords), file=server.stdin, flush=True)
            if not (answer := server.stdout.readline()):
                raise SystemExit(f"the solver in {checkout} failed")
            status, nodes, seconds = json.loads(answer)
            return status, nodes, seconds

        yield solve
