"""Columns that were read as machines, and whose values or headings suggest otherwise.

Values alone never change the reading. They give a warning, which --machines settles either way.
"""

import re
from collections.abc import Iterator
from statistics import median

import numpy as np
from numpy.typing import NDArray

from gpu_pfsp.errors import quote
from gpu_pfsp.formats.draft.draft import Draft
from gpu_pfsp.formats.request import machines_advice
from gpu_pfsp.formats.table.columns.attaching import is_preparation
from gpu_pfsp.formats.table.columns.naming import column_advice, key, title
from gpu_pfsp.formats.table.columns.parallel import ONE_MACHINE
from gpu_pfsp.formats.table.columns.predecessors import lists_jobs
from gpu_pfsp.formats.table.columns.roles import Orders
from gpu_pfsp.formats.table.magnitudes import magnitudes
from gpu_pfsp.formats.values.dates import is_date, sheet_date
from gpu_pfsp.formats.values.heading_units import heading_unit, without_unit
from gpu_pfsp.formats.values.headings import is_doubtful, meanings, names_pause, names_work, role
from gpu_pfsp.formats.values.labels import series_of
from gpu_pfsp.formats.values.spelling import Spelling, own_unit, whole

_MOST_REPORTED = 8
_OTHER_WORDS = {"attribute", "quantity", "lot size", "foreign", "setup", "weights", "total", "date"}
_OTHER_WORDS |= {"statistic", "delivery", "after", "family"}
_NUMBERING = re.compile(r"[ _#-]*(?:[0-9]+|\b[A-Z]|\bI+)$")
_COUNT = re.compile(r"\([2-9](?: (?!axis|inch)[^\W\d]{3,})?\)$")


def report_odd_columns(orders: Orders, spelling: Spelling, draft: Draft) -> None:
    table, machines = orders.table, list(orders.machines)
    if len(machines) < 2 or (len(table.body) < 3 and not any(table.head.text)):
        return
    headings = table.head.text[machines].tolist()
    is_series = series_of(headings) == "machine"
    if is_series and not any(names_work(h) and role(h) != "a machine" for h in headings):
        return  # Each heading says that it is a machine, or has been reported.
    judge = _Judge(orders, magnitudes(orders.times(), headings, spelling))
    doubts = {c: doubt for k, c in enumerate(machines) if (doubt := next(judge.doubts(k), None))}
    if len(doubts) == len(machines) > 2:
        return
    # --machines settles every doubt at once, so it is spelt out only where there is one.
    for column, (why, kind) in list(doubts.items())[:_MOST_REPORTED]:
        advice = machines_advice(key(table, other) for other in machines if other != column)
        advice = advice if len(doubts) == 1 else column_advice("note", table, column)
        instead = f" or {column_advice(kind, table, column)}" if kind else ""
        draft.warn(
            f"{title(table, column)} was read as a machine, but {why}; if it is none, give "
            f"{advice}{instead}, and else list it in --machines"
        )


class _Judge:
    """Compares each machine with the others. `values` has NaN for a skip."""

    def __init__(self, orders: Orders, values: NDArray[np.float64]) -> None:
        self._orders, self._values = orders, values
        self._columns = list(orders.machines)
        self._headings = orders.table.head.text[self._columns].tolist()
        self._positive = [column[column > 0] for column in values.T]
        self._typical = np.array(
            [median(own.tolist()) if len(own) else np.nan for own in self._positive]
        )
        self._least = np.array([own.min(initial=np.inf) for own in self._positive])
        self._most = np.array([own.max(initial=0) for own in self._positive])
        self._sums = np.nansum(values, axis=1)
        self._works = np.array([names_work(h) or role(h) == "a machine" for h in self._headings])
        self._has_unit = np.array([self._is_timed(k) for k in range(len(self._columns))])
        self._whole = np.all(np.nan_to_num(values) % 1 == 0, axis=0)
        self._names_time = [
            k
            for k, heading in enumerate(self._headings)
            if "time" in meanings(heading) or heading.endswith(("zeit", "tijd"))
        ]
        labels = orders.table.body.text[:, orders.columns("job", "numbers")]
        self._job_numbers = [whole(label) or 0 for label in labels.flat]
        stems = [re.sub(r"\d+", "1", heading) for heading in self._headings]
        self._in_series = ["1" in stem and stems.count(stem) > 1 for stem in stems]

    def doubts(self, k: int) -> Iterator[tuple[str, str]]:
        """What speaks against machine k, each with the role that it suggests, if any."""
        heading = self._headings[k]
        others = np.arange(len(self._columns)) != k
        if role(heading) == "a machine" or is_preparation(heading):
            return
        yield from self._by_heading(k, others)
        if self._in_series[k] or len(self._values) < 2 or not len(self._positive[k]):
            return
        if not (typical := self._typical[others & (self._most > 0)].tolist()):
            return
        if not self._has_unit[k]:
            yield from self._by_pattern(k, others, median(typical))
        yield from self._by_magnitude(k, others, median(typical))

    def _is_timed(self, k: int) -> bool:
        texts = self._orders.table.body.text[:20, self._columns[k]]
        return bool(heading_unit(self._headings[k])) or any(map(own_unit, texts))

    def _by_heading(self, k: int, others: NDArray[np.bool_]) -> Iterator[tuple[str, str]]:
        heading, meant = self._headings[k], meanings(self._headings[k])
        ends_in_work = names_work(heading.split(" ")[-1]) and "setup" not in meant
        ends_in_work = ends_in_work and not (self._least[k] > self._most[others]).all()
        amid_work = self._works[:k].any() and self._works[k + 1 :].any()
        is_other = _OTHER_WORDS.intersection(meant) or (is_doubtful(heading) and not amid_work)
        of_orders = "job" in meant and not (self._works[k] or self._in_series[k] or len(meant) < 2)
        if (is_other and not ends_in_work) or of_orders:
            yield "its heading speaks of something else", ""
        if k and (twin := self._twin(k)):
            yield f"it may be an alternative to {twin}, while a job passes both here in turn", ""
        if _COUNT.search(heading) and not all(map(_COUNT.search, self._headings)):
            yield f"its heading may count machines, and {ONE_MACHINE}", ""
        most_have_units = self._has_unit.sum() >= max(2, len(others) / 2)
        if most_have_units and not (self._has_unit[k] or self._works[k] or self._in_series[k]):
            yield "the others have a unit of time, and it has none", ""
        if self._names_time == [k] and not self._works[k] and self._works[others].all():
            yield "it names a time where the others name work", "lag" * names_pause(heading)

    def _twin(self, k: int) -> str | None:
        """The machine before, if it is of the same kind, and the two differ less than stages do."""
        pair = self._values[:, k - 1 : k + 1]
        pair = pair[(pair > 0).all(axis=1)]
        stems = {_NUMBERING.sub("", without_unit(h)) for h in self._headings[k - 1 : k + 1]}
        ratios = pair[:, 0] / pair[:, 1]
        is_alike = len(pair) > 1 and ratios.max() <= 1.25 * ratios.min()
        is_same = len(set(pair[:, 0])) > 2 and (ratios == 1).all() and pair.max() > 9
        is_twin = (len(stems) == 1 and stems != {""} and is_alike) or is_same
        return quote(self._headings[k - 1]) if is_twin and self._headings[k] else None

    def _by_pattern(
        self, k: int, others: NDArray[np.bool_], typical: float
    ) -> Iterator[tuple[str, str]]:
        column, values = self._columns[k], self._values[:, k]
        texts = self._orders.table.body.text[:, column].tolist()
        own, jobs = values[~np.isnan(values)], len(values)
        if set(own) <= {0, 1} and typical >= 4 and (0 in own or jobs > 2):
            yield "it holds only 0 and 1, like a flag", ""
        if all(map(is_date, texts)) or (typical < 5000 and all(map(sheet_date, own))):
            yield "its numbers look like dates", "due"
        if self._works[k]:
            return
        if jobs > 2 and self._are_jobs(k, others):
            yield "its numbers are those of other jobs", "after"
        if jobs > 2 and self._whole[k] and len(set(own)) == jobs and _is_serial(own, typical):
            yield "its numbers look like serial numbers", ""
        if any(re.fullmatch(r"0[0-9]{2,}", text) for text in texts if text[:1] == "0"):
            yield "its numbers begin with 0, like codes", ""
        cents = all(re.search(r"[.,][0-9]{2}$", text) for text in texts) and not self._whole[k]
        if jobs > 2 and self._whole[others].all() and (cents or own.max() < 1 <= typical / 5):
            yield "it holds fractions where the others hold whole numbers", ""

    def _by_magnitude(
        self, k: int, others: NDArray[np.bool_], typical: float
    ) -> Iterator[tuple[str, str]]:
        values, jobs = self._values[:, k], len(self._values)
        pause = "lag" * (k > 0 and names_pause(self._headings[k]))
        varied = (self._least < self._most)[others]
        is_constant = jobs > 2 and (values == values[0]).all() and varied.mean() >= 0.5
        if is_constant and not self._works[k] and (jobs > 4 or self._most[others].max() > 9):
            yield "it is the same for every job", pause
        if jobs > 2 and len(others) > 2 and (summary := self._summary(k, others)):
            yield f"it is the {summary} of the other machines", ""
        is_clock = own_unit(self._orders.table.body.text[0, self._columns[k]]) == "clock"
        hours = self._positive[k] / 60
        if is_clock and max(6, self._most[others].max() / 30) <= hours.min() <= hours.max() <= 24:
            yield "its entries look like times of day", "due"
        ratio = self._typical[k] / typical
        # Other odd columns must not hide this one, so a third of the others may overlap it.
        above = (self._least[k] > self._most[others]).mean() > 0.6
        below = (self._most[k] < self._least[others]).mean() > 0.6
        factor = self._factor(k, others)
        if (
            (ratio >= factor and above)
            or (ratio <= 1 / max(factor, 4) and below)
            or (jobs > 4 and not 1 / (2.5 * factor) < ratio < 2.5 * factor)
        ):
            yield (
                f"its numbers are far {'larger' if ratio > 1 else 'smaller'} than the others",
                pause,
            )
        peak = self._most[k] / median(self._most[others & (self._most > 0)].tolist())
        mean = self._positive[k].mean() / typical
        if k in (0, len(others) - 1) and factor < 5 and min(peak, mean) > 0.65 * factor + 0.2:
            yield "its numbers reach far above the others", pause
        rest = self._sums - np.nan_to_num(values)
        if jobs > 2 and len(others) > 2 and above and (values > rest).all() and not self._works[k]:
            yield "it exceeds the rest of each job's work, like a due date", pause or "due"
        if self._stands_apart(k) and not self._works[k] and not self._has_unit[k]:
            yield "it stands apart from the other machines", ""

    def _are_jobs(self, k: int, others: NDArray[np.bool_]) -> bool:
        """Whether some cells name other jobs, and times would hardly do that by chance."""
        own = self._positive[k]
        if len(own) == len(self._values) or not np.isin(own, self._job_numbers).all():
            return False
        chance = np.isin(self._values[:, others], self._job_numbers).mean() ** len(set(own))
        return chance < 0.01 and lists_jobs(self._orders, self._columns[k])

    def _summary(self, k: int, others: NDArray[np.bool_]) -> str:
        own, rest = self._values[:, k], self._sums - np.nan_to_num(self._values[:, k])
        if np.allclose(own, rest):
            return "sum" if k < len(others) - 1 else ""  # The last has been reported as a total.
        is_mean = (abs(own - rest / others.sum()) <= 0.5).all() and self._least[k] > 5
        return "mean" if is_mean and k in (0, len(others) - 1) and not self._works[k] else ""

    def _factor(self, k: int, others: NDArray[np.bool_]) -> float:
        """How many times larger or smaller is suspect. Less is, the more else is unusual."""
        if self._works[k]:
            return 100
        if not self._headings[k] or len(self._values) < 3 or self._has_unit[k]:
            return 10
        works = np.flatnonzero(self._works)
        is_outside_work = len(works) > 1 and not works[0] < k < works[-1]
        if is_outside_work or names_pause(self._headings[k]):
            return 2.5
        return 4 if k in (0, len(others) - 1) and len(others) > 2 else 6

    def _stands_apart(self, k: int) -> bool:
        """Whether it is the first or the last, and notes or dates part it from the rest."""
        if len(self._columns) < 3 or 0 < k < len(self._columns) - 1:
            return False
        low, high = self._columns[:2] if k == 0 else self._columns[-2:]
        between = set(self._orders.roles[low + 1 : high])
        return bool(between & {"text", "note", "family", "quantity", "due", "deadline"})


def _is_serial(numbers: NDArray[np.float64], typical: float) -> bool:
    """Consecutive in some order, rising in equal steps, or large and close together."""
    steps, spread = np.diff(numbers), numbers.max() - numbers.min()
    if spread == len(numbers) - 1:
        in_order = (steps == 1).all()
        return len(numbers) > 6 or (typical > 9 and (len(numbers) > 3 or in_order))
    if len(numbers) > 4 and (steps == steps[0]).all():
        return True
    return numbers.min() > max(3 * typical, 100) and spread < numbers.min() / 10
