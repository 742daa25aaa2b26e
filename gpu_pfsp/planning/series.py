"""The searches of one `solve` or `resume`: one for each objective, and then those for ties."""

import contextlib
import dataclasses
import functools
import logging
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gpu_pfsp.checkpoint.summary import Summary
from gpu_pfsp.checkpoint.writer import CheckpointWriter
from gpu_pfsp.conflict.narrowing import few_limits_conflict
from gpu_pfsp.errors import InputError, ResourceError
from gpu_pfsp.model.conflict import limits_of
from gpu_pfsp.model.fields.numbers import NEVER
from gpu_pfsp.model.problem import Problem
from gpu_pfsp.model.stages import Stage, tie_breakers
from gpu_pfsp.parameters import FIRST_TIE_SHARE, STAGE_SHARE, TIE_SECONDS, TIE_WORK
from gpu_pfsp.planning.record import Record
from gpu_pfsp.search.options import Options
from gpu_pfsp.search.run.conclusion import claims_of
from gpu_pfsp.search.run.search import Listener, Search
from gpu_pfsp.search.run.snapshot import Snapshot
from gpu_pfsp.search.tree.saved_nodes import SavedNodes

_log = logging.getLogger("gpu_pfsp")


@dataclasses.dataclass
class Series:
    """Only one search exists at a time. The limits in the options are for all of them together."""

    problem: Problem
    options: Options
    new_search: Callable[..., Search]
    callback: Listener | None
    progress: Listener | None
    writer: CheckpointWriter | None = None

    def __post_init__(self) -> None:
        self.record = Record(self.problem)
        self.failure: Exception | None = None  # one that ended the series, and left the record true
        self.seconds, self._nodes = 0.0, 0  # of this run alone
        self.lane = 0  # in bytes, of the last search
        self._ties = () if self.options.all_optimal else tie_breakers(self.problem)
        self._saved_order: Sequence[int] | None = None

    def solve(self, listed: Sequence[int] | None) -> None:
        """The first search. It begins with an order that is made from the listed jobs, if any."""
        stage = Stage(self.problem)
        with contextlib.closing(self._open(stage, None)) as search:
            if listed:
                from gpu_pfsp.planning.start import completed  # A plain run needs none of it.

                with search.group.compiling():
                    start = completed(self.problem, listed)
                if not search.offer(start):
                    _log.info("The first order misses a deadline or a window, so it is not used.")
            search.plant()
            self._run(stage, search, saving=True)

    def resume(
        self,
        saved: Summary,
        blocks: Iterable[SavedNodes],
        close_file: Callable[[], object],
        new_writer: Callable[[], CheckpointWriter],
    ) -> None:
        """The first search. A finished one is not saved again, so its file may be read-only."""
        self.record.restore(saved)
        with contextlib.closing(self._open(saved.stage, saved.snapshot)) as search:
            for nodes in blocks:
                search.backlog.push(nodes)
            close_file()
            if not (search.incumbent.proved and saved.stage.is_last):
                self.writer = new_writer()
            self._run(saved.stage, search, saving=True, resumed=True)

    def go_on(self) -> None:
        """After the first search: the other objectives, the ties, and the old plan."""
        record = self.record
        try:
            for number in range(record.stages, len(self.problem.objectives)):
                self._later_stage(number)
            self._break_ties()
            if self.problem.old_plan and record.order and not self.failure:
                from gpu_pfsp.planning.settling import settled

                record.take_order(settled(self.problem, self.problem.old_plan, record.order))
        except KeyboardInterrupt:  # while a search was being compiled
            record.stop("interrupted")
        except ResourceError as error:
            self.failure = error
            record.stop("interrupted")
        if self.writer and record.order and record.order != self._saved_order:
            self.writer.amend(record.order, self.problem.rule)

    def _later_stage(self, number: int) -> None:
        record = self.record
        if not self._may_go_on():
            return
        stage = Stage(self.problem, record.values[: number + 1])
        least, listing = (
            self.problem.least(stage.objective),
            self.options.for_stage(stage).all_optimal,
        )
        if stage.values[-1] == least and not listing:
            return
        exact = record.is_proved(number)
        # Past a gap, no proof would ever end this search.
        limits = {"work_limit": TIE_WORK} if record.stop_reason == "gap" and not exact else {}
        try:
            earlier = record.snapshot(stage, stage.held + least if exact else -NEVER)
            search = self._open(stage, earlier, **limits)
        except InputError as error:
            _log.warning(
                "%s was not improved, with the objectives before it held: %s",
                stage.objective.name,
                error,
            )
            return
        with contextlib.closing(search):
            search.plant()
            self._run(stage, search, saving=exact)

    def _break_ties(self) -> None:
        """On the CPU, unseen and uncounted but for their time."""
        problem, spent = (
            dataclasses.replace(self.problem, later=self._ties) if self._ties else None,
            0.0,
        )
        shares = [FIRST_TIE_SHARE, 1 - FIRST_TIE_SHARE] if len(self._ties) > 1 else [1.0]
        for number, share in enumerate(shares, 1):
            if problem is None or not self._may_go_on():
                return
            stage = Stage(problem, (problem.values(self.record.order or ()) or [])[: number + 1])
            if stage.values[-1] == problem.least(stage.objective):
                continue
            seconds, nodes = self._left()
            seconds = min(seconds, TIE_SECONDS - spent) * (1 if stage.is_last else share)
            options = dataclasses.replace(
                self.options.for_stage(stage),
                backend="cpu",
                devices=None,
                gap=None,
                time_limit=max(0, seconds),
                node_limit=None if nodes == math.inf else int(nodes),
                work_limit=int(TIE_WORK * share),
            )
            with (
                contextlib.suppress(InputError, ResourceError),  # No tie is worth the result.
                contextlib.closing(Search(stage.posed, options)) as search,
            ):
                search.offer(self.record.order or ())
                search.plant()
                search.run()
                spent += search.seconds
                self.seconds += search.seconds
                self._nodes += search.tree.nodes
                self.record.take_tie(claims_of(search))

    def _left(self) -> tuple[float, float]:
        """The seconds and the nodes that the limits still allow."""
        seconds, nodes = self.options.time_limit, self.options.node_limit
        return (
            math.inf if seconds is None else max(0.0, seconds - self.seconds),
            math.inf if nodes is None else max(0, nodes - self._nodes),
        )

    def _may_go_on(self) -> bool:
        record, (seconds, nodes) = self.record, self._left()
        if self.failure or record.order is None or record.stop_reason == "interrupted":
            return False
        if not (seconds and nodes) and not record.is_proved():
            record.stop("node_limit" if seconds else "time_limit")
        return bool(seconds and nodes)

    def _open(self, stage: Stage, earlier: Snapshot | None, **limits: Any) -> Search:
        """A stage leaves a share of the limits to those after it."""
        (seconds, nodes), share = self._left(), 1 if stage.is_last else STAGE_SHARE
        if seconds < math.inf:
            for_ties = min(TIE_SECONDS, (1 - STAGE_SHARE) * seconds) if self._ties else 0
            limits["time_limit"] = share * seconds - for_ties
        if nodes < math.inf:
            limits["node_limit"] = int(nodes) if stage.is_last else math.ceil(share * nodes)
        options = dataclasses.replace(self.options.for_stage(stage), **limits)
        callback = self.record.translating(stage, self.callback)
        return self.new_search(stage.posed, options, callback, earlier)

    def _run(self, stage: Stage, search: Search, saving: bool, resumed: bool = False) -> None:
        writer, before = self.writer if saving else None, search.tree.nodes
        self.lane = lane = search.backend.layout.lane
        if next(limits_of(search.problem.instance.ticks), None):
            proof = search.problem, search.options, lane
            search.refute = lambda: few_limits_conflict(*proof, search.seconds)
        if writer:
            writer.follow(search, functools.partial(self._summary, stage))
        if not (resumed and search.incumbent.proved):
            search.run(self.record.translating(stage, self.progress), writer)
        self.failure = search.failure
        self.seconds += search.seconds
        self._nodes += search.tree.nodes - before
        if not self.failure or isinstance(self.failure, ResourceError):
            self.record.take_stage(stage, claims_of(search), exact=saving)
            self._saved_order = self.record.order if saving else self._saved_order

    def _summary(self, stage: Stage, snapshot: Snapshot) -> Summary:
        if stage.number:
            snapshot = dataclasses.replace(snapshot, history=self.record.history)
        return Summary(stage, self.options, snapshot)
