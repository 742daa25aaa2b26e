"""The general space's tree: the layout of its records, its relaxations and its dominance."""

import numpy as np

from gpu_pfsp.jit.simd.vectors import VECTOR_BYTES
from gpu_pfsp.jit.structs import new
from gpu_pfsp.nodes.backend import Steering
from gpu_pfsp.nodes.protocol import Branching
from gpu_pfsp.nodes.record import Layout, lane_bytes
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.parameters import (
    FEW_DATES,
    MOST_GENERAL_EQUAL_JOBS,
    MOST_TWO_ENDED_DOMINANCE_JOBS,
    Part,
    Parts,
)
from gpu_pfsp.spaces.bounds.job_prices.in_nodes import CurrentPrices, PricesInNodes
from gpu_pfsp.spaces.equal_jobs import chained, equal_jobs_of
from gpu_pfsp.spaces.general.calendar_bound import calendars_for
from gpu_pfsp.spaces.general.children import Children, GeneralData
from gpu_pfsp.spaces.general.dominance import dominance_table
from gpu_pfsp.spaces.general.extra_bounds import ExtraBounds
from gpu_pfsp.spaces.general.one_machine.relaxations import (
    DEADLINES,
    JOB_FIELDS,
    ORDER,
    SUM,
    Relaxation,
    first_floor,
    relaxations_of,
)
from gpu_pfsp.spaces.general.precedence import precedence_table
from gpu_pfsp.spaces.general.sequence import SCORES, scratch_for, vectors_for
from gpu_pfsp.spaces.general.shop import CHILD_ENDS_AT, COST, DEPARTURES, ENDS_AT, FREE, shop_of
from gpu_pfsp.spaces.general.user_rule import compiled_rule
from gpu_pfsp.spaces.network.costs import weight_on_time
from gpu_pfsp.spaces.network.neighbours import least_setups
from gpu_pfsp.spaces.network.network import Network


class GeneralTree:
    """What the backends of one search share. Only the dominance table ever changes."""

    def __init__(
        self,
        network: Network,
        branching: Branching,
        scale: Scale | None = None,
        without: Parts = frozenset(),
        auto: bool = False,
    ) -> None:
        """`auto` stands for `--bound auto`, which leaves out the relaxations that do not pay."""
        self.network, self.branching, self.without, self.auto = network, branching, without, auto
        self.scale, every_direction = scale or Scale(network.offset), network.directions()
        arcs = every_direction[: 1 if branching == Branching.FORWARD else None]
        self.directions, (jobs, machines) = len(arcs), network.forward.times.shape
        relaxations = relaxations_of(network, arcs)
        self.first_floor = first_floor(network, relaxations)
        self.relaxations = [each for each in relaxations if self._adds_something(each)]

        latest = network.latest_end if network.summed else network.max_cost
        times = [relaxation.largest_time(latest) for relaxation in self.relaxations]
        overruns = (network.max_cost + network.latest_end + 2) * network.has_deadlines
        times += [2 * network.latest_end + 1] * bool(network.extras)  # The cost may be far lower.
        lane = lane_bytes(
            max(network.max_cost + 1, overruns, weight_on_time(network.problem), *times)
        )
        rule = compiled_rule(network.problem)
        self.shop = shop = shop_of(network, every_direction, lane, rule.address if rule else 0)
        self.layout = Layout.of(
            jobs, lane, ENDS_AT + self.directions * shop.fields + machines * (self.directions > 1)
        )
        self.dominance = self._no_dominance = dominance_table(
            network, shop, self.layout, self.directions
        )
        packed = np.array([each.packed() for each in self.relaxations], self.layout.lane_type)
        self._packed_relaxations = packed.reshape(-1, ORDER + (1 + JOB_FIELDS) * jobs)
        self.precedence = precedence_table(network.forward.precedence, jobs, lane)
        looks = auto and Part.EQUAL_JOBS not in without and jobs <= MOST_GENERAL_EQUAL_JOBS
        self.equal_jobs = equal_jobs_of(network) if looks else []
        self.branching_order = self.precedence  # the jobs that an end must take before each
        if self.equal_jobs:
            lower = precedence_table(chained(self.equal_jobs), jobs, lane)[[0, 0]]
            self.branching_order = lower | self.precedence if len(self.precedence) else lower
        wanted = auto and Part.CALENDAR_BOUND not in without
        self._calendars = calendars_for(network, self.layout.lane_type, wanted)
        fields = {"free_at": FREE, "cost_at": COST, "departure_at": CHILD_ENDS_AT + DEPARTURES}
        self.prices = PricesInNodes(self.layout.lane_type, network.max_cost, **fields)
        wanted = network.extras is not None and Part.EXTRA_BOUNDS not in without
        self.extra_bounds = ExtraBounds(network, shop) if wanted else None
        # Whether a free job costs at least what it would if it came next. A reach is shared.
        self.alone = network.problem.constraints.all(lambda each: each.has_no_shortcuts)
        self.alone &= not shop.reach_factor
        self.calendar_work = 60 * bool(self._calendars.kernel)
        # A free job has a set-up on the side of whichever end has just grown.
        setups = [least_setups(each)[:, :: -1 if end else 1] for end, each in enumerate(arcs[:2])]
        self.holds = network.forward.stays + np.min(setups, axis=0)
        # About how many cycles the step takes for one machine, on a vector.
        self.cell_work = 3 + 3 * shop.held + 4 * bool(len(shop.setups)) + 5 * shop.detailed
        self.cell_work += 40 * bool(len(shop.closed)) + 20 * VECTOR_BYTES // lane * bool(rule)

    def _adds_something(self, relaxation: Relaxation) -> bool:
        """Whether it is worth its time. With two ends, the other bounds give nearly as much."""
        if (Part.NEIGHBOUR_PRICES if relaxation.priced else Part.RELAXATIONS) in self.without:
            return False
        network, arcs = self.network, self.network.forward
        dates = arcs.releases if relaxation.end else network.dates[:, None]
        dates = arcs.sinks if relaxation.kind == DEADLINES else dates
        varied = np.count_nonzero(dates.any(axis=1)) > FEW_DATES
        wanted = relaxation.kind == DEADLINES or not self.auto
        return self.directions == 1 or relaxation.priced or bool(varied and wanted)

    def remember(self, memory: int, keep_ties: bool) -> int:
        """Give the walkers made from now on a dominance table. Returns the bytes that it takes."""
        memory *= self.directions == 1 or self.layout.jobs <= MOST_TWO_ENDED_DOMINANCE_JOBS
        memory *= Part.DOMINANCE not in self.without
        self.dominance = dominance_table(
            self.network, self.shop, self.layout, self.directions, memory, keep_ties
        )
        return self.dominance.buckets.nbytes

    def forget(self) -> None:
        """Empty the dominance table. Pages that were never written stay untouched."""
        table = self.dominance
        table.buckets[table.buckets[:, : table.words].any(axis=(1, 2))] = table.added[:] = 0

    def data(self, for_beam: bool = False, like_gpu: bool = False) -> GeneralData:
        """With new scratch space, and without dominance. A beam has the cheap relaxations only."""
        relaxations = self._packed_relaxations
        if for_beam:
            cheap = [not each.priced and each.kind != SUM for each in self.relaxations]
            relaxations = relaxations[np.flatnonzero(cheap)]
        shop, jobs, kind = self.shop, self.layout.jobs, self.layout.lane_type
        numbers = shop.facts.shape[1] * bool(len(shop.setups))
        children = Children(
            directions=self.directions,
            states=vectors_for(shop, jobs, CHILD_ENDS_AT + self.directions * shop.fields),
            scored=vectors_for(shop, shop.fields + SCORES),
            events=scratch_for(shop),
            beyond=vectors_for(shop, 2, shop.machines),
            setups=vectors_for(shop, shop.machines, numbers),
            lines=vectors_for(shop, numbers),
            lists=np.zeros((2, jobs + 1), np.int64),
        )
        return GeneralData(
            shop=shop,
            children=children,
            holds=self.holds.astype(kind, order="C"),
            precedence=self.branching_order,
            relaxations=relaxations,
            alone=self.alone,
            for_beam=for_beam,
            dominance=self._no_dominance,
            steering=new(Steering),
            calendars=self._calendars._replace(kernel=0) if like_gpu else self._calendars,
            prices=new(CurrentPrices) if for_beam or like_gpu else self.prices.current,
        )
