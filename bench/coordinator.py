"""The coordinator's processor time and bytes for each task, and the cluster that they allow.

Two local workers get very short tasks. The time is that of this whole process, which also runs
Dask's scheduler. The last three columns are estimates, not measurements.
"""

import math
import pickle
import statistics
import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

import gpu_pfsp
from bench.common import numbers, parser_for, print_table, write_json
from gpu_pfsp.cluster import coordinator
from gpu_pfsp.cluster.connection import connected
from gpu_pfsp.cluster.dealing import task_seconds
from gpu_pfsp.cluster.pool import Worker, WorkerPool
from gpu_pfsp.cluster.task import Answer, Task
from gpu_pfsp.known.taillard import BEST_KNOWN

_TASK_SECONDS = 0.05
_WORKERS = 1000
_USABLE = 0.5  # of one core, and of the link
_LINK = 125e6  # bytes in a second: one gigabit


def measure(client: Any, number: int, seconds: float) -> dict[str, float]:
    clock, sent, received = [], [], []

    class Counting(WorkerPool):
        def assign(self, worker: Worker, task: Task) -> None:
            clock.append(time.process_time())
            sent.append(len(pickle.dumps(task)))
            super().assign(worker, task)

        def news(self) -> Iterator[tuple[Worker, Answer | None]]:
            for worker, answer in super().news():
                received.append(len(pickle.dumps(answer)))
                yield worker, answer

    with mock.patch.multiple(
        coordinator, WorkerPool=Counting, task_seconds=lambda *_: _TASK_SECONDS
    ):
        gpu_pfsp.solve(
            gpu_pfsp.taillard(number),
            cluster=client,
            backend="cpu",
            cutoff=BEST_KNOWN[number],
            bound="machine",
            heuristic="none",
            time_limit=seconds,
        )
    if len(received) < 10:
        raise SystemExit(f"ta{number:03} made too few tasks: take a harder one, or more --seconds")
    each = (clock[-1] - clock[0]) / (len(clock) - 1)
    both = statistics.fmean(sent) + statistics.fmean(received)
    length = task_seconds(math.inf, _WORKERS)
    return {
        "tasks": len(sent),
        "seconds_per_task": each,
        "bytes_sent": statistics.fmean(sent),
        "bytes_received": statistics.fmean(received),
        "estimated_core_share": each * _WORKERS / length,
        "estimated_bytes_per_second": both * _WORKERS / length,
        "estimated_most_workers": _USABLE * length / max(each, both / _LINK),
    }


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--instances", type=numbers, default=[27, 51, 81, 102])
    parser.add_argument("--seconds", type=float, default=8, help="for each instance")
    arguments = parser.parse_args()
    with connected("local:2", 1) as client:
        results = {f"ta{n:03}": measure(client, n, arguments.seconds) for n in arguments.instances}
    at_scale = [f"Core at {_WORKERS:,} workers", f"MB/s at {_WORKERS:,} workers", "Most workers"]
    print_table(
        ["Instance", "Tasks", "ms a task", "kB out", "kB back", *at_scale],
        (
            [
                name,
                each["tasks"],
                f"{each['seconds_per_task'] * 1e3:.1f}",
                f"{each['bytes_sent'] / 1e3:.0f}",
                f"{each['bytes_received'] / 1e3:.0f}",
                f"{each['estimated_core_share']:.0%}",
                f"{each['estimated_bytes_per_second'] / 1e6:.1f}",
                f"{each['estimated_most_workers']:,.0f}",
            ]
            for name, each in results.items()
        ),
    )
    write_json(arguments.out, "coordinator", results)


if __name__ == "__main__":
    main()
