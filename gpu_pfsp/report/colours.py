"""The colours of a plan's jobs: by family where there is one, and else by position."""

from typing import NamedTuple

import matplotlib
import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.model.outcome import Outcome
from gpu_pfsp.report.labels import families

MOST_NAMED_COLOURS = 60  # More are taken along a scale, and no legend names them.


class Colours(NamedTuple):
    shades: NDArray[np.float64]  # red, green and blue, from 0 to 1
    of_job: dict[int, int]  # its row of the shades
    families: list[str] | None  # the name of each shade


def colours_of(result: Outcome) -> Colours:
    """A family keeps its colour when the order changes."""
    order, named = result.order or (), families(result._problem.instance)
    if named is not None:
        keys = [name.strip().casefold() for name in named]
        spelt = dict(sorted(dict(zip(keys[::-1], named[::-1], strict=True)).items()))
        if len(spelt) <= MOST_NAMED_COLOURS:
            row = {key: place for place, key in enumerate(spelt)}
            names = [name or "(none)" for name in spelt.values()]
            return Colours(_shades(len(row)), {job: row[keys[job]] for job in order}, names)
    return Colours(_shades(len(order)), {job: place for place, job in enumerate(order)}, None)


def _shades(count: int) -> NDArray[np.float64]:
    """Neighbours differ. All are light enough for black text."""
    if count > MOST_NAMED_COLOURS:
        shades = matplotlib.colormaps["turbo"](np.linspace(0.08, 0.92, count))[:, :3]
        shades[1::2] *= 0.8
    else:
        palette = matplotlib.colormaps["tab20"]
        grey = (14, 15)  # Grey is for set-ups.
        listed = [palette(i)[:3] for i in (*range(0, 20, 2), *range(1, 20, 2)) if i not in grey]
        shades = np.resize([*listed, (0.95, 0.85, 0.1), (0.1, 0.55, 0.5)], (count, 3))
    return 0.75 * shades + 0.25
