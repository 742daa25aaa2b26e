"""What a local cluster and checkpoints cost, as ratios to a solve with two threads."""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

import gpu_pfsp
from bench.common import parser_for, print_table, write_json
from gpu_pfsp.checkpoint.writer import CheckpointWriter


def timed_solve(number: int, **options: Any) -> dict[str, float]:
    """`wall` includes starting and stopping a cluster. `saving` includes flushing to disk."""
    saves, save = [], CheckpointWriter.save

    def timed_save(writer: CheckpointWriter) -> None:
        began = time.perf_counter()
        save(writer)
        saves.append(time.perf_counter() - began)

    began = time.perf_counter()
    with mock.patch.object(CheckpointWriter, "save", timed_save):
        result = gpu_pfsp.solve(
            gpu_pfsp.taillard(number), backend="cpu", bound="machine", **options
        )
    wall = time.perf_counter() - began
    if result.status != "optimal":
        raise SystemExit(f"the search ended as {result.status}")
    return {"seconds": result.seconds, "wall": wall, "nodes": result.nodes, "saving": sum(saves)}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--instance", type=int, default=27, help="Taillard's number")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--every", type=float, default=10, help="seconds between checkpoints")
    arguments = parser.parse_args()

    gpu_pfsp.solve(gpu_pfsp.taillard(arguments.instance), backend="cpu", node_limit=1)  # compiles
    arguments.out.mkdir(parents=True, exist_ok=True)
    runs: dict[str, list[dict[str, float]]] = {}
    for _ in range(arguments.repeats):
        # Beside the results, because the usual temporary folder may not be on a disk.
        with tempfile.TemporaryDirectory(dir=arguments.out) as folder:
            saving = {"checkpoint": Path(folder, "proof"), "checkpoint_every": arguments.every}
            ways: dict[str, dict[str, Any]] = {
                "two threads": {"threads": 2},
                "local:2": {"cluster": "local:2", "threads": 1},
                f"checkpoint every {arguments.every:g} s": {"threads": 2, **saving},
            }
            for name, options in ways.items():
                runs.setdefault(name, []).append(timed_solve(arguments.instance, **options))

    medians = {
        name: {key: statistics.median(run[key] for run in each) for key in each[0]}
        for name, each in runs.items()
    }
    base = medians["two threads"]
    print_table(
        ["Run", "Nodes", "Seconds", "Speed", "Wall seconds", "Speed by wall", "Time in saves"],
        (
            [
                name,
                f"{run['nodes']:,.0f}",
                f"{run['seconds']:.2f}",
                f"{base['seconds'] / run['seconds']:.1%}",
                f"{run['wall']:.2f}",
                f"{base['wall'] / run['wall']:.1%}",
                f"{run['saving'] / run['seconds']:.2%}" if run["saving"] else None,
            ]
            for name, run in medians.items()
        ),
    )
    write_json(arguments.out, "long_runs", {"instance": arguments.instance, "runs": runs})


if __name__ == "__main__":
    main()
