"""GPU against CPU, in nodes per second: `python -m bench.throughput`.

Writes throughput.json and throughput.png, and prints the table.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from bench import rates
from bench.best_known import BEST_KNOWN
from bench.common import parser_for, print_table, write_json
from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.backend import GpuBackend
from gpu_pfsp.gpu.survey import survey
from gpu_pfsp.model.taillard import taillard
from gpu_pfsp.nodes.record import Records
from gpu_pfsp.spaces.longest_path.makespan import MakespanBackend

# A Taillard instance for each shape. The search lists every order as good as the best known one,
# which makes a large tree even of 500 jobs.
SHAPES = {"20x20": 21, "50x20": 51, "200x20": 101, "500x20": 116}
BATCHES = [256, 1024, 4096, 16384, 65536, 262144]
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
    times, limit = taillard(SHAPES[shape]).ticks.times, BEST_KNOWN[SHAPES[shape]] + 1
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


def series(rows: Sequence[Row]) -> Iterator[tuple[str, str, str, list[float | None]]]:
    """Shape, backend, what was timed, and its rate at each batch size."""
    for shape, backend in dict.fromkeys(row[:2] for row in rows):
        own = [row for row in rows if row[:2] == (shape, backend)]
        for timed in ("kernel", "search"):
            yield shape, backend, timed, [getattr(row, timed) for row in own]


def show(rows: Sequence[Row], batches: Sequence[int]) -> None:
    print("Million nodes per second, by batch")
    print_table(
        ("Shape", "Backend", "Timed", *(f"{batch:,}" for batch in batches)),
        (
            (*names, *(NOT_MEASURED if value is None else f"{value / 1e6:.2f}" for value in values))
            for *names, values in series(rows)
        ),
    )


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
    print(f"Wrote {path}")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--batches", nargs="+", type=int, default=BATCHES)
    parser.add_argument("--seconds", type=float, default=0.5, help="for each figure")
    options = parser.parse_args(arguments)

    found, reason = survey()
    gpus = [gpu["number"] for gpu in found if gpu["self_check"] == "passed"]
    rows = [
        row
        for shape in options.shapes
        for row in sweep(shape, options.batches, gpus, options.seconds)
    ]
    show(rows, options.batches)
    notes = [reason, *(gpu["self_check"] for gpu in found), *(row.note for row in rows)]
    for note in dict.fromkeys(notes):
        if note not in (None, "passed", NOT_MEASURED):
            print(f"No GPU figure: {note}")
    write_json(options.out, "throughput", {"rows": [row._asdict() for row in rows]})
    plot(rows, options.batches, options.out / "throughput.png")


if __name__ == "__main__":
    main()
