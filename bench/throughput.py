"""GPU against CPU, in nodes per second: `python -m bench.throughput`.

Writes throughput.json and throughput.png, and prints the table.
"""

import argparse
import json
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from rich.console import Console
from rich.table import Table

from bench import rates
from bench.replay import host_rate
from gpu_pfsp.backends.cpu.makespan import MakespanBackend
from gpu_pfsp.backends.gpu.backend import GpuBackend
from gpu_pfsp.backends.info import describe
from gpu_pfsp.backends.record import Records
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.model.taillard import taillard

# For each shape a Taillard instance, and a cutoff at its best known makespan.
SHAPES = {"20x20": (21, 2297), "50x20": (51, 3846), "200x20": (101, 11158), "500x20": (116, 26469)}
BATCHES = [256, 1024, 4096, 16384, 65536, 262144]
HOST_PATH = (28, 2200)
NOT_MEASURED = "not measured"


class Row(NamedTuple):
    shape: str
    backend: str
    batch: int
    kernel: float | None = None
    search: float | None = None
    note: str | None = None


def on_gpu(
    number: int, times: np.ndarray, parents: Records, limit: int, seconds: float
) -> tuple[float, float]:
    host, batch = MakespanBackend(times), len(parents)
    with closing(GpuBackend(host, number, batch)) as backend:
        if backend.batch < batch:
            raise ResourceError("the batch does not fit the device's memory")
        kernel = rates.gpu_kernel_rate(backend, parents, limit, seconds / 2)
        return kernel, rates.search_rate(backend, host, limit, seconds)


def sweep(shape: str, batches: Sequence[int], gpus: list[int], seconds: float) -> Iterator[Row]:
    number, limit = SHAPES[shape]
    times = taillard(number).ticks.times
    typical = rates.typical_nodes(times, limit)
    for batch in batches:
        parents = typical[np.arange(-batch, 0) % len(typical)]
        host = MakespanBackend(times, batch=batch)
        kernel = rates.cpu_kernel_rate(times, parents, limit, seconds / 2)
        yield Row(shape, "cpu", batch, kernel, rates.search_rate(host, host, limit, seconds))
        for gpu in gpus:
            try:
                yield Row(shape, f"gpu {gpu}", batch, *on_gpu(gpu, times, parents, limit, seconds))
            except ResourceError as error:
                yield Row(shape, f"gpu {gpu}", batch, note=str(error))
        if not gpus:
            yield Row(shape, "gpu", batch, note=NOT_MEASURED)


def host_path(seconds: float) -> dict[str, Any]:
    number, limit = HOST_PATH
    times = taillard(number).ticks.times
    host = MakespanBackend(times)
    cpu = rates.search_rate(host, host, limit, 2 * seconds)
    replayed = host_rate(times, limit, nodes=int(12e6 * min(seconds, 0.5)))
    return {"instance": f"ta{number:03}", "cpu": cpu, **replayed._asdict()}


def series(rows: Sequence[Row]) -> Iterator[tuple[str, str, str, list[float | None]]]:
    """Shape, backend, what was timed, and its rate at each batch size."""
    for shape, backend in dict.fromkeys(row[:2] for row in rows):
        own = [row for row in rows if row[:2] == (shape, backend)]
        for timed in ("kernel", "search"):
            yield shape, backend, timed, [getattr(row, timed) for row in own]


def table(rows: Sequence[Row], batches: Sequence[int]) -> Table:
    sizes = (f"{batch:,}" for batch in batches)
    result = Table("Shape", "Backend", "Timed", *sizes, title="Million nodes per second, by batch")
    for *names, values in series(rows):
        cells = (NOT_MEASURED if value is None else f"{value / 1e6:.2f}" for value in values)
        result.add_row(*map(str, names), *cells)
    return result


def plot(rows: Sequence[Row], batches: Sequence[int], path: Path) -> None:
    shapes = list(dict.fromkeys(row.shape for row in rows))
    backends = list(dict.fromkeys(row.backend for row in rows))
    figure = Figure((1 + 3.2 * len(shapes), 3.8), layout="constrained")
    panels = figure.subplots(1, len(shapes), sharey=True, squeeze=False)[0]
    for shape, backend, timed, values in series(rows):
        panel = panels[shapes.index(shape)]
        label = f"{backend}, {timed}" + ("" if any(values) else f": {NOT_MEASURED}")
        style = f"C{backends.index(backend)}o" + ("--" if timed == "kernel" else "-")
        panel.plot(batches, np.array(values, float), style, label=label)
        panel.set(title=shape, xlabel="batch", xscale="log", yscale="log")
    panels[0].set_ylabel("nodes per second")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=130)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--batches", nargs="+", type=int, default=BATCHES)
    parser.add_argument("--seconds", type=float, default=0.5, help="for each figure")
    parser.add_argument("--output", type=Path, default=Path("build"), help="a folder")
    options = parser.parse_args(arguments)
    options.output.mkdir(parents=True, exist_ok=True)

    machine = describe()
    gpus = [gpu["number"] for gpu in machine["gpus"] if gpu["self_check"] == "passed"]
    rows = [
        row
        for shape in options.shapes
        for row in sweep(shape, options.batches, gpus, options.seconds)
    ]
    host = host_path(options.seconds)
    report = {"machine": machine, "rows": [row._asdict() for row in rows], "host_path": host}
    (options.output / "throughput.json").write_text(json.dumps(report, indent=1) + "\n")
    plot(rows, options.batches, options.output / "throughput.png")

    console = Console(width=130, markup=False, highlight=False)
    console.print(table(rows, options.batches))
    for note in dict.fromkeys([machine["gpu_note"], *(row.note for row in rows)]):
        if note not in (None, NOT_MEASURED):
            console.print(note)
    console.print(
        f"Host path on {host['instance']} at batch {host['batch']:,}, with recorded answers in "
        f"place of a GPU: {host['host_only'] / 1e6:.1f} M nodes/s, and "
        f"{host['with_copies'] / 1e6:.1f} with the copies that a GPU would make itself. "
        f"One CPU thread: {host['cpu'] / 1e6:.1f}.\nWrote throughput.json and .png in "
        f"{options.output}."
    )


if __name__ == "__main__":
    main()
