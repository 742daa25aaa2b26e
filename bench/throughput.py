"""GPU against CPU by batch, in nodes per second: `python -m bench.throughput`.

Writes throughput.json and throughput.png, and prints the table.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from bench.common import parser_for, print_table, write_json
from gpu_pfsp.cli.benchmark import NOT_MEASURED, Case, node_rate
from gpu_pfsp.gpu.survey import survey
from gpu_pfsp.known.taillard import BEST_KNOWN

# A Taillard instance for each shape. The cutoff is its best-known value.
SHAPES = {"20x20": 23, "50x20": 51, "100x20": 81, "200x20": 101}
BATCHES = [256, 1024, 4096, 16384, 65536, 262144]


class Row(NamedTuple):
    shape: str
    backend: str
    rates: list[float] | None  # by batch


def sweep(shape: str, batches: Sequence[int], gpus: list[int], seconds: float) -> Iterator[Row]:
    def rates(**means: Any) -> list[float]:
        run = (Case(SHAPES[shape]), BEST_KNOWN[SHAPES[shape]], seconds)
        return [node_rate(*run, threads=1, batch=batch, **means) for batch in batches]

    yield Row(shape, "cpu", rates(backend="cpu"))
    for gpu in gpus:
        yield Row(shape, f"gpu {gpu}", rates(backend="gpu", devices=[gpu]))
    if not gpus:
        yield Row(shape, "gpu", None)


def show(rows: Sequence[Row], batches: Sequence[int]) -> None:
    print("Million nodes per second, by batch")
    missing = [NOT_MEASURED] * len(batches)
    print_table(
        ("Shape", "Backend", *(f"{batch:,}" for batch in batches)),
        ((*row[:2], *([f"{x / 1e6:.2f}" for x in row.rates or ()] or missing)) for row in rows),
    )


def plot(rows: Sequence[Row], batches: Sequence[int], path: Path) -> None:
    shapes = list(dict.fromkeys(row.shape for row in rows))
    figure = Figure((1 + 3.2 * len(shapes), 3.8), layout="constrained")
    panels = figure.subplots(1, len(shapes), sharey=True, squeeze=False)[0]
    for shape, backend, rates in rows:
        panel = panels[shapes.index(shape)]
        label = backend if rates else f"{backend}: {NOT_MEASURED}"
        panel.plot(batches, rates or np.full(len(batches), np.nan), "o-", label=label)
        panel.set(title=shape, xlabel="batch", xscale="log", yscale="log")
    panels[0].set_ylabel("nodes per second")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=130)
    print(f"Wrote {path}")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--batches", nargs="+", type=int, default=BATCHES)
    parser.add_argument("--seconds", type=float, default=1.0, help="for each figure")
    options = parser.parse_args(arguments)

    found, reason = survey()
    gpus = [gpu["number"] for gpu in found if gpu["self_check"] == "passed"]
    rows = [
        row
        for shape in options.shapes
        for row in sweep(shape, options.batches, gpus, options.seconds)
    ]
    show(rows, options.batches)
    for note in (reason, *(gpu["self_check"] for gpu in found)):
        if note not in (None, "passed"):
            print(f"No GPU figure: {note}")
    results = {"batches": options.batches, "rows": [row._asdict() for row in rows]}
    write_json(options.out, "throughput", results)
    plot(rows, options.batches, options.out / "throughput.png")


if __name__ == "__main__":
    main()
