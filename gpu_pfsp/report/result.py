"""The result that users hold: the answer of a search, able to show and save itself."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Self

from gpu_pfsp.errors import InputError
from gpu_pfsp.files import check_place
from gpu_pfsp.markup import html_facts
from gpu_pfsp.model.evaluation import Evaluation
from gpu_pfsp.model.outcome import EVALUATED, Outcome
from gpu_pfsp.report.save import CHART_SUFFIXES, DATA_SUFFIXES, check_suffix, save
from gpu_pfsp.report.summary import result_facts
from gpu_pfsp.report.text import labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(Outcome):
    """What `solve` found. Jobs and machines count from 0, and values are in the user's units."""

    @classmethod
    def from_evaluation(cls, evaluation: Evaluation) -> Self:
        """A feasible order as a result, which can be saved and drawn. It has no lower bound."""
        if evaluation.violation is not None:
            raise InputError(f"the order is infeasible: {evaluation.violation.message}")
        return cls.build(
            evaluation._problem,
            status="feasible",
            stop_reason=EVALUATED,
            order=evaluation.order,
            lower_bound=None,
            backend="cpu",
            threads=1,
            batch=1,
            nodes=0,
            seconds=0,
            search_seconds=0,
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result (.json), the plan (.csv, .xlsx, .html) or its chart (.png, .svg, .pdf).

        If the file is locked or the disk refuses, the content is saved under another name where
        possible. The ResourceError then names that file, and has its path as `copy`.
        """
        check_suffix(Path(path), DATA_SUFFIXES + CHART_SUFFIXES)
        check_place(Path(path))
        save(self, Path(path))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the Gantt chart on `ax`, or on a new figure."""
        from gpu_pfsp.report.charts import show_chart
        from gpu_pfsp.report.gantt import draw_gantt

        return show_chart(draw_gantt, self, ax)

    def plot_progress(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the best value and the lower bound against time, on `ax` or on a new figure."""
        from gpu_pfsp.report.charts import draw_progress, show_chart

        return show_chart(draw_progress, self, ax)

    def __str__(self) -> str:
        return labelled(result_facts(self), 80)

    def _repr_html_(self) -> str:
        name = self._problem.instance.name
        return html_facts([("Instance", name or "")] * bool(name) + result_facts(self))
