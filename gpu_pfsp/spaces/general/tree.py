"""The tree of a model with constraints: the layout of its records, and the tables of its bounds."""

import numpy as np

from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import Layout, lane_bytes
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.spaces.general.children import CHILD_ROWS, Children, Tables
from gpu_pfsp.spaces.general.dominance import table_for
from gpu_pfsp.spaces.general.one_machine.relaxations import (
    LIMIT,
    ORDER,
    SUM,
    TERMS,
    Relaxation,
    least_cost,
    least_setups,
    relaxations_of,
)
from gpu_pfsp.spaces.general.precedence import precedence_table
from gpu_pfsp.spaces.general.sequence import SCORES, scratch_for, vectors_for
from gpu_pfsp.spaces.general.shop import ROWS, shop_of
from gpu_pfsp.spaces.general.user_rule import compiled_rule
from gpu_pfsp.spaces.network.arcs import Model

_FEW_DATES = 2
_MOST_REMEMBERED_JOBS = 30  # with two ends and more jobs, dominance costs more than it saves


class ShopTree:
    """What the backends of one search share. Only the dominance table ever changes."""

    def __init__(self, model: Model, branching: Branching, scale: Scale | None = None) -> None:
        self.model, self.branching, self.scale = model, branching, scale or Scale(model.offset)
        every_course = model.courses()
        self.courses = courses = every_course[: 1 if branching == Branching.FORWARD else None]
        self.rows, (jobs, machines) = len(courses), model.forward.times.shape
        relaxations = relaxations_of(model, courses)
        self.least_cost = least_cost(model, relaxations)
        self.relaxations = [each for each in relaxations if self._adds_something(each)]

        latest = model.last_end if model.summed else model.horizon
        spans = [relaxation.span(latest) for relaxation in self.relaxations]
        overruns = (model.horizon + model.last_end + 2) * model.limited
        lane = lane_bytes(max(model.horizon + 1, overruns, int(model.weights.sum()), *spans))
        rule = compiled_rule(model.problem)
        self.shop = shop = shop_of(model, every_course, lane, rule.address if rule else 0)
        self.layout = Layout.of(
            jobs, lane, ROWS + self.rows * shop.fields + machines * (self.rows > 1)
        )
        self.dominance = self._no_dominance = table_for(model, shop, self.layout, self.rows)
        rows = np.array([each.row() for each in self.relaxations], self.layout.lane_type)
        self.relaxation_rows = rows.reshape(-1, ORDER + (1 + TERMS) * jobs)
        self.precedence = precedence_table(model.forward.precedence, jobs, lane)
        # A free job has a set-up on the side of whichever end has just grown.
        setups = [
            least_setups(each)[:, :: -1 if end else 1] for end, each in enumerate(courses[:2])
        ]
        self.holds = model.forward.stays + np.min(setups, axis=0)
        # About how many cycles the step takes for one machine, on a vector.
        self.cell_work = 3 + 3 * shop.held + 4 * bool(len(shop.setups)) + 5 * shop.detailed
        self.cell_work += 40 * bool(len(shop.closed)) + 20 * VECTOR_BYTES // lane * bool(rule)

    def _adds_something(self, relaxation: Relaxation) -> bool:
        """With two ends and few dates, Jackson's rule is hardly more than `rest` and each job."""
        model, course = self.model, self.model.forward
        dates = course.opens if relaxation.end else model.dates[:, None]
        dates = course.sinks if relaxation.kind == LIMIT else dates
        varied = np.count_nonzero(dates.any(axis=1)) > _FEW_DATES
        return self.rows == 1 or relaxation.priced or bool(varied)

    def remember(self, memory: int, keep_ties: bool) -> int:
        """Give the walkers made from now on a dominance table. Returns the bytes that it takes."""
        memory *= self.rows == 1 or self.layout.jobs <= _MOST_REMEMBERED_JOBS
        self.dominance = table_for(self.model, self.shop, self.layout, self.rows, memory, keep_ties)
        return self.dominance.buckets.nbytes

    def forget(self) -> None:
        """Empty the dominance table. Pages that were never written stay untouched."""
        table = self.dominance
        table.buckets[table.buckets[:, : table.words].any(axis=(1, 2))] = table.added[:] = 0

    def tables(self, for_beam: bool = False) -> Tables:
        """With new scratch space, and without dominance. A beam has the cheap relaxations only."""
        relaxations = self.relaxation_rows
        if for_beam:
            cheap = [not each.priced and each.kind != SUM for each in self.relaxations]
            relaxations = relaxations[np.flatnonzero(cheap)]
        shop, jobs, kind = self.shop, self.layout.jobs, self.layout.lane_type
        numbers = shop.facts.shape[1] * bool(len(shop.setups))
        children = Children(
            rows=self.rows,
            states=vectors_for(shop, jobs, CHILD_ROWS + self.rows * shop.fields),
            scored=vectors_for(shop, shop.fields + SCORES),
            events=scratch_for(shop),
            beyond=vectors_for(shop, shop.machines),
            setups=vectors_for(shop, shop.machines, numbers),
            lines=vectors_for(shop, numbers),
            lists=np.zeros((2, jobs + 1), np.int64),
        )
        return Tables(
            shop=shop,
            children=children,
            holds=self.holds.astype(kind, order="C"),
            precedence=self.precedence,
            relaxations=relaxations,
            # A job ends no sooner later on, unless a detour through others can save it a set-up.
            alone=not len(shop.setups),
            for_beam=for_beam,
            dominance=self._no_dominance,
            sift=np.zeros(3, np.int64),
        )
