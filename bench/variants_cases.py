"""The instances of each variant, with their best-known values.

Set-ups and due dates are not part of this project. They are read from a folder that holds
`SDST-PFSP` and `TT-PFSP`, from `data/instances` of PyJobShop/Experiments, and `data_pfss_tt.csv`,
from `data` of fontanf/shopschedulingsolver.
"""

import csv
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import gpu_pfsp
from gpu_pfsp.known.variants import KNOWN_VARIANTS

MODELS: dict[str, dict[str, Any]] = {
    "flowtime": {"objective": "flowtime"},
    "blocking": {"blocking": True},
    "no-wait": {"no_wait": True},
    "setups": {},
    "tardiness": {"objective": "tardiness"},
}
FROM_FILES = ("setups", "tardiness")

_EACH_SIZE = [32, 43, 54, 65, 76, 87, 98, 109, 120]  # of Taillard's, from 50 to 500 jobs
SAMPLES = {
    "flowtime": _EACH_SIZE,
    "blocking": _EACH_SIZE,
    "no-wait": _EACH_SIZE,
    # Each size from 50 to 100 jobs twice, and each range of set-up times three times.
    "setups": [31, 272, 163, 404, 55, 296, 187, 428, 79, 320, 201, 442],
    # Each of the nine ways to draw due dates once, on 50 and 150 jobs.
    "tardiness": [1, 67, 133, 199, 265, 326, 362, 428, 499],
}
_SETUP_RANGES = (10, 50, 100, 125)  # the files go through Taillard's 120 instances for each


class Case(NamedTuple):
    name: str
    variant: str
    instance: gpu_pfsp.Instance
    best_known: int | None


def load_case(variant: str, number: int, folder: Path) -> Case:
    """`number` is Taillard's, or that of a file in the folder."""
    if variant == "setups":
        group, index = divmod(number - 1, 120)
        most, instance = _SETUP_RANGES[group], _read(folder / "SDST-PFSP" / f"{number}.txt")
        known = KNOWN_VARIANTS[f"setups-{most}"][index + 1]
        return Case(f"SDST{most}_ta{index + 1:03}", variant, instance, known)
    if variant == "tardiness":
        with (folder / "data_pfss_tt.csv").open(newline="") as file:
            row = list(csv.DictReader(file))[number - 1]
        instance = _read(folder / "TT-PFSP" / f"{number}.txt")
        known = int(row["Best known solution value"])
        return Case(Path(row["Path"]).stem, variant, instance, known)
    known = KNOWN_VARIANTS[variant][number]
    return Case(f"ta{number:03}", variant, gpu_pfsp.taillard(number), known)


def _read(path: Path) -> gpu_pfsp.Instance:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*read as the jobs' due dates")
        return gpu_pfsp.read(path, jobs_in="rows")
