"""Processing times of several kinds, drawn from seeds.

uniform   independent times from 1 to 99, as Taillard's and the VRF instances have
job       each job has a size of its own, from which its times stray a little
lots      a quantity times its family's time for one piece, on a balanced line
mixed     each machine has a base time, to which the job adds its own
"""

import random
from collections.abc import Callable, Iterator

Draw = Callable[[random.Random, int, int], Iterator[list[float]]]

SHOP_KINDS = "job", "lots", "mixed"
SHOP_SIZES = [
    (25, 2),
    (30, 3),
    (20, 10),
    (30, 5),
    (50, 5),
    (50, 10),
    (100, 4),
    (100, 10),
    (200, 20),
]
_FAMILIES = 6


def _uniform(rng: random.Random, jobs: int, machines: int) -> Iterator[list[float]]:
    for _ in range(jobs):
        yield [rng.randint(1, 99) for _ in range(machines)]


def _job(rng: random.Random, jobs: int, machines: int) -> Iterator[list[float]]:
    for _ in range(jobs):
        size, deviation = rng.uniform(10, 90), rng.uniform(1, 10)
        yield [rng.gauss(size, deviation) for _ in range(machines)]


def _lots(rng: random.Random, jobs: int, machines: int) -> Iterator[list[float]]:
    piece_times = [[rng.uniform(0.7, 1.3) for _ in range(machines)] for _ in range(_FAMILIES)]
    for _ in range(jobs):
        quantity = rng.lognormvariate(3.6, 0.7)
        yield [quantity * time for time in rng.choice(piece_times)]


def _mixed(rng: random.Random, jobs: int, machines: int) -> Iterator[list[float]]:
    base_times = [rng.uniform(35, 45) for _ in range(machines)]
    for _ in range(jobs):
        own = 30 * rng.uniform(-1, 1)
        yield [time + own + rng.uniform(-4, 4) for time in base_times]


KINDS: dict[str, Draw] = {"uniform": _uniform, "job": _job, "lots": _lots, "mixed": _mixed}


def times_of(kind: str, jobs: int, machines: int, seed: int = 0) -> list[list[int]]:
    """Whole times of at least 1, with a row for each job."""
    rng = random.Random(f"{kind}{jobs}x{machines}/{seed}")
    return [[max(1, round(time)) for time in job] for job in KINDS[kind](rng, jobs, machines)]
