"""The paper at work on one instance: its tables of C(j,k) and LB(j,k), and its tree."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from gpu_pfsp import reference
from gpu_pfsp.errors import InputError
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.report.labels import machine_labels
from gpu_pfsp.report.text import counted, short_names, table

MOST_TREE_JOBS = 7
_MOST_TREE_LINES = 200
_MOST_JOBS = 1000


class Prefix(NamedTuple):
    jobs: tuple[int, ...]
    bound: int
    cut: bool


class Explanation:
    """Without an order it takes the best one if it has a tree, and else the input's own."""

    def __init__(self, problem: Problem, order: Sequence[int] | None) -> None:
        problem.require_plain("explain")
        self._instance = instance = problem.instance
        if instance.jobs > _MOST_JOBS:
            raise InputError(f"explain is for at most {_MOST_JOBS:,} jobs")
        times, self.tree = instance.ticks.times.tolist(), list[Prefix]()
        best: Sequence[int] = range(instance.jobs)
        if instance.jobs <= MOST_TREE_JOBS:
            _, best = reference.branch_and_bound(times, lambda *x: self.tree.append(Prefix(*x)))
        self.order = list(best if order is None else order)
        self.completions = reference.completion_times(times, self.order)
        self.bounds = []
        for position, row in enumerate(self.completions, 1):
            prefix = self.order[:position]
            # Only the job's own times and C(j,k) change along the row.
            later = reference.lower_bound(times, prefix, len(row) - 1, 0)
            own = times[prefix[-1]]
            self.bounds.append([end + sum(own[k + 1 :]) + later for k, end in enumerate(row)])

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, in which jobs count from 1."""
        value = self._instance.unit.value
        tree = [
            {"prefix": [job + 1 for job in jobs], "lower_bound": value(bound), "cut": cut}
            for jobs, bound, cut in self.tree
        ]
        return {
            "order": [job + 1 for job in self.order],
            "order_names": [self._instance.job_names[job] for job in self.order],
            "makespan": value(self.completions[-1][-1]),
            "completion_times": [list(map(value, row)) for row in self.completions],
            "lower_bounds": [list(map(value, row)) for row in self.bounds],
            "tree": tree or None,
        }

    def text(self, width: int) -> str:
        instance, text = self._instance, self._instance.unit.text
        names, machines = short_names(instance.job_names), short_names(machine_labels(instance))

        def grid(title: str, rows: Sequence[Sequence[int]]) -> str:
            cells = zip(range(1, instance.jobs + 1), self.order, rows, strict=True)
            lines = ([str(j), names[job], *map(text, row)] for j, job, row in cells)
            return f"{title}\n{table([['j', 'Job', *machines], *lines], width, names=2)}"

        parts = [
            grid(
                "p(j,k): the time of the job at position j on machine k",
                instance.ticks.times[self.order].tolist(),
            ),
            grid("C(j,k) = max(C(j-1,k), C(j,k-1)) + p(j,k), by equation 7", self.completions),
            f"The makespan is the last of them: {text(self.completions[-1][-1])}.",
            grid(
                "LB(j,k) = C(j,k) + the job's times after machine k\n"
                "          + all later jobs' times on the last machine, by equation 8",
                self.bounds,
            ),
            "No order that begins with the first j jobs ends before any LB(j,k) of that row.",
            "\n".join(self._tree_lines(names)),
        ]
        return "\n\n".join(parts)

    def _tree_lines(self, names: Sequence[str]) -> Iterator[str]:
        if not self.tree:
            yield f"The tree is shown for up to {MOST_TREE_JOBS} jobs."
            return
        yield "The tree, by equation 9. A prefix is cut once its LB reaches the best makespan."
        text, jobs, best = self._instance.unit.text, self._instance.jobs, ""
        for number, (prefix, bound, cut) in enumerate(self.tree):
            is_best = len(prefix) == jobs and not cut
            best = text(bound) if is_best else best
            note = f", cut by {best}" if cut else ", the best order so far" * is_best
            if number < _MOST_TREE_LINES:
                yield f"{'| ' * (len(prefix) - 1)}{names[prefix[-1]]}: {text(bound)}{note}"
        if len(self.tree) > _MOST_TREE_LINES:
            yield f"... and {len(self.tree) - _MOST_TREE_LINES:,} more, which --json lists"
        cuts = counted(sum(each.cut for each in self.tree), "cut")
        yield f"\n{counted(len(self.tree), 'node')} and {cuts} prove the least makespan: {best}."
