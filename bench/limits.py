"""How the command keeps its limits of time and memory, and how fast it starts. Needs Unix."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bench.common import parser_for, print_table, write_json

SOLVE = ["-m", "gpu_pfsp", "solve", "--json", "--backend", "cpu"]
MEMORY_MB = 256


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run_python(*arguments: object, **environment: str) -> Run:
    command, began = [sys.executable, *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=os.environ | environment
    ) as process:
        output = process.stdout.read().decode() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    units = 2**20 if sys.platform == "darwin" else 2**10
    return Run(time.perf_counter() - began, usage.ru_maxrss / units, output)


def neh_makespan(times: np.ndarray) -> int:
    """Plain NEH, in NumPy, with the first of equally good positions."""

    def heads(rows: np.ndarray) -> np.ndarray:
        done = np.zeros((len(rows) + 1, rows.shape[1] + 1), np.int64)
        for k, column in enumerate(rows.T):
            through = column.cumsum()
            done[1:, k + 1] = through + np.maximum.accumulate(done[1:, k] - through + column)
        return done[:, 1:]

    placed = times[:0]
    for job in times[np.argsort(-times.sum(axis=1), kind="stable")]:
        ends = job.cumsum() + np.maximum.accumulate(heads(placed) - job.cumsum() + job, axis=1)
        makespans = (ends + heads(placed[::-1, ::-1])[::-1, ::-1]).max(axis=1)
        placed = np.insert(placed, makespans.argmin(), job, axis=0)
    return int(heads(placed)[-1, -1])


def hard_times(jobs: int, machines: int) -> np.ndarray:
    """Every machine has the same load. With a bottleneck, a proof could end before the limit."""
    random = np.random.default_rng(1)
    return random.permuted(np.tile(random.integers(1, 100, (jobs, 1)), machines), axis=0)


def limited(folder: Path, shape: tuple[int, int], seconds: float, heuristic: str) -> dict[str, Any]:
    times, path = hard_times(*shape), folder / "instance.json"
    path.write_text(json.dumps(times.tolist()))
    options = [*SOLVE, path, "--memory", f"{MEMORY_MB}M", "--heuristic", heuristic]
    run_python(*options, "--time-limit", 0.1)  # compiles
    run = run_python(*options, "--time-limit", seconds)
    result = json.loads(run.output)
    return {
        "Size": "{}x{}".format(*shape),
        "Heuristic": heuristic,
        "Limit, s": seconds,
        "Solve, s": round(result["seconds"], 2),
        "Process, s": round(run.seconds, 2),
        "Peak MB": round(run.megabytes),
        "Over NEH": f"{result['objective'] / neh_makespan(times) - 1:+.2%}",
    }


def starts(folder: Path) -> dict[str, float]:
    cache = {"GPU_PFSP_CACHE": str(folder / "cache")}
    first = run_python(*SOLVE, "ta001", **cache).seconds
    pairs = [
        (run_python(*SOLVE[:3], "ta001", **cache).seconds, run_python("-c", "import numba").seconds)
        for _ in range(7)
    ]
    warm, numba = map(statistics.median, zip(*pairs, strict=True))
    return {"First run, s": first, "Warm run, s": warm, "Warm run over import numba": warm / numba}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    args = parser.parse_args()
    cases = [((800, 60), 1, "auto")] + [
        (shape, args.seconds, heuristic)
        for shape in ((500, 20), (800, 60))
        for heuristic in ("auto", "none")
    ]
    with tempfile.TemporaryDirectory() as folder:
        rows, start = [limited(Path(folder), *case) for case in cases], starts(Path(folder))
    print_table(list(rows[0]), (list(row.values()) for row in rows))
    print_table(list(start), [[f"{value:.2f}" for value in start.values()]])
    write_json(args.out, "limits", {"memory_mb": MEMORY_MB, "limits": rows, "start": start})


if __name__ == "__main__":
    main()
