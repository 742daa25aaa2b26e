"""The labels of a wide table's rows, and which of them are unlike a job's."""

import re
from collections import Counter
from collections.abc import Sequence

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.request import skip_advice
from gpu_pfsp.formats.table.header.header import Table
from gpu_pfsp.formats.values.dates import written_date
from gpu_pfsp.formats.values.spelling import SKIPS, is_number

MOST_REPORTED = 8  # rows with a warning of their own


class RowLabels:
    """The label of each row. Where most share a pattern, such as A-1, the others stand out."""

    def __init__(self, table: Table, naming: Sequence[int]) -> None:
        self._table = table
        self.texts = [
            next(filter(None, row[list(naming[:1])]), "")
            or next((text for text in row[:2] if text not in SKIPS and not is_number(text)), "")
            or next(filter(None, row[list(naming)]), "")
            for row in table.body.text
        ]
        self.coded = [False] * len(self.texts)
        for letters in (False, True):
            shapes = [_shape(text, letters) for text in self.texts]
            shape, count = Counter(shapes).most_common(1)[0]
            if count > max(1, len(shapes) * 0.45) and ("9" in shape or shape == "A"):
                self.coded = [own == shape for own in shapes]
                break
        self._has_pattern = any(self.coded)
        days = [not is_number(text) and written_date(text) is not None for text in self.texts]
        self.is_day = days if 2 * sum(days) <= len(days) else [False] * len(days)

    def is_odd(self, row: int) -> bool:
        text = self.texts[row]
        if self.coded[row] or not any(self.texts):
            return False
        return self._has_pattern or not text or self.is_day[row]

    def name(self, row: int) -> str:
        body = self._table.body
        turned = len(body) > 1 and body.row[0, 0] == body.row[1, 0]
        place = f"column {body.column_name(row, 0)}" if turned else f"row {body.row[row, 0]}"
        return f"{place} ({quote(self.texts[row])})" if self.texts[row] else place

    def advice(self, row: int) -> str:
        return skip_advice(self.texts[row], self._table.body.row[row, 0])


def _shape(label: str, letters: bool) -> str:
    if len(label) == 1 and label.isalpha():
        return "A"
    shape = re.sub(r"\d+", "9", label)
    return re.sub(r"[^\W\d]+", "a", shape) if letters else shape
