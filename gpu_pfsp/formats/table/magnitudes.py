"""A table's numbers as floats, to be compared with each other. The instance never sees these."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.formats.cells import Cells
from gpu_pfsp.formats.values.durations import SECONDS
from gpu_pfsp.formats.values.heading_units import heading_unit
from gpu_pfsp.formats.values.spelling import Spelling, own_unit

_LARGEST = 10**30


def magnitudes(cells: Cells, headings: Sequence[str], spelling: Spelling) -> NDArray[np.float64]:
    """NaN where there is no number. Where units differ, all count minutes."""
    texts = set(cells.text.ravel().tolist())
    values = {text: spelling.value(text) for text in texts}
    floats = {
        t: np.nan if v is None or not -_LARGEST < v < _LARGEST else float(v)
        for t, v in values.items()
    }
    numbers = np.frompyfunc(floats.__getitem__, 1, 1)(cells.text).astype(float)
    units = [heading_unit(heading) for heading in headings]
    timed = set(filter(own_unit, texts))
    if not timed and len(set(filter(None, units))) < 2:
        return numbers
    in_seconds = np.frompyfunc(timed.__contains__, 1, 1)(cells.text).astype(bool)
    return numbers * np.where(in_seconds, 1, [SECONDS.get(unit, 60) for unit in units]) / 60
