"""The speed of certificates and of `evaluate_many`."""

import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from bench.common import numbers, parser_for, print_table
from gpu_pfsp import evaluate_many, solve, taillard
from gpu_pfsp.certificate import checker


def timed(action: Callable[[], Any]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def numpy_makespans(times: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """The quickest of the plain ways: contiguous rows of 32 bits, changed in place."""
    columns = np.ascontiguousarray(times.T, np.int32)
    ends = np.zeros((len(columns) + 1, len(orders)), np.int32)
    for jobs in np.ascontiguousarray(orders.T):
        for k, column in enumerate(columns, 1):
            np.maximum(ends[k], ends[k - 1], out=ends[k])
            ends[k] += column.take(jobs)
    return ends[-1]


def many_orders() -> None:
    shop = taillard(51)
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(50), (100_000, 1)), axis=1)
    ways = {
        "NumPy, makespan": partial(numpy_makespans, shop.ticks.times, orders),
        "evaluate_many, makespan": partial(evaluate_many, shop, orders),
        "evaluate_many, flow time": partial(evaluate_many, shop, orders, objective="flowtime"),
        "evaluate_many, blocking": partial(evaluate_many, shop, orders, blocking=True),
    }
    first, second, *_ = (way() for way in ways.values())
    if not np.array_equal(first, second):
        raise SystemExit("NumPy and evaluate_many disagree")
    turns = [{name: timed(way) for name, way in ways.items()} for _ in range(9)]
    seconds = {name: median(turn[name] for turn in turns) for name in ways}
    rows = (
        [name, f"{s:.3f}", f"{seconds['NumPy, makespan'] / s:.1f}"] for name, s in seconds.items()
    )
    print_table(["100,000 orders of 50x20", "Seconds", "Speed over NumPy"], rows)


def certificate(number: int, path: Path) -> list[object]:
    shop = taillard(number)
    writing = timed(partial(solve, shop, certificate=path, backend="cpu"))
    checking = timed(partial(checker.check, shop.ticks.times.tolist(), path))
    nodes = checker.read(path)[0]["nodes"]
    rate = f"{nodes / checking / 1e6:.1f}" if nodes > 10**5 else None
    return [shop.name, f"{nodes:,}", f"{writing:.2f}", f"{checking:.2f}", rate]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--instances", type=numbers, default="1-20,30,41-50")
    args = parser.parse_args(arguments)
    many_orders()
    with tempfile.TemporaryDirectory() as folder:
        certificate(14, path := Path(folder, "proof"))  # compiles
        print_table(
            ["Instance", "Nodes", "Solve and write, s", "Check, s", "Million nodes/s"],
            (certificate(number, path) for number in args.instances),
        )


if __name__ == "__main__":
    main()
