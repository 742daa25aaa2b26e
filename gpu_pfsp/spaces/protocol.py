"""All that the search knows of a model. A *space* is a model's tree, moves and guide."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from gpu_pfsp.nodes.expansion import Steps
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.nodes.protocol import DEFAULT_BATCH, Branching, HostBackend
from gpu_pfsp.nodes.record import Layout, Records
from gpu_pfsp.nodes.scale import Scale

IDLE, WORK, SHARE, QUEUE, TERMS = range(5)
GROWING, RESTING = range(2)  # the end that takes the job, and the other
SAFE_DISTANCE = 2.2  # between the completions on neighbouring machines, in mean times


class Rounds(NamedTuple):
    """The settings of iterated greedy."""

    temperature: float
    fewest: int  # jobs that a round takes out
    most: int
    runs: float  # the chance that they are neighbours
    search_rest: bool  # improve the order of the others before they go back


class Moves(NamedTuple):
    """One thread's means of moving a job to its best position."""

    # An `inline` function of (tables, order, length, placing, chance). It tries a few jobs of
    # `order[:length]` elsewhere, or if `placing` the last one anywhere. It returns the best move as
    # (source, target, cost), how many jobs it tried, and its work. With no move to make, the cost
    # is negative or above any order's.
    best_move: Callable[..., tuple[int, int, int, int, int]]
    tables: Any
    first_order: np.ndarray  # in which NEH takes the jobs
    rounds: Rounds


class Weights(NamedTuple):
    """Of a beam's guide, for one pass: see search/heuristics/guide.py."""

    bound: np.ndarray  # [depth]
    terms: np.ndarray  # [depth, GROWING | RESTING, machine as that end meets it, term]
    distance: np.ndarray  # [depth]: the safe one
    prices: np.ndarray  # [stage of the pass, job], or empty
    rules: np.ndarray  # [depth]: FORWARD or BACKWARD. Empty for the space's own rule

    @classmethod
    def zeros(cls, jobs: int, machines: int) -> "Weights":
        return cls(
            np.zeros(jobs, "f4"),
            np.zeros((jobs, 2, machines, TERMS), "f4"),
            np.full(jobs, SAFE_DISTANCE, "f4"),
            np.zeros((0, jobs), "f4"),
            np.zeros(0, np.int64),
        )

    def priced(self, prices: np.ndarray) -> "Weights":
        return self._replace(prices=np.ascontiguousarray(prices, "f4"))


class BeamView(NamedTuple):
    """What a beam needs to grow the space's nodes. Offsets count lanes of the state."""

    steps: Steps
    tables: Any
    branching: Branching
    times: np.ndarray  # [job, machine]: the job's work, as `rest` counts it
    front_at: int
    back_at: int  # 0 if there is one end
    rest_at: int
    cell_work: int  # for bounding one job on one machine in a block


class Effort(NamedTuple):
    """How the time beside the tree is shared. The parts are weights; beams get the rest of 1."""

    greedy: float
    probes: float
    aims: bool  # the bound is tight enough that a beam gains from a limit below the best schedule


class Specialist(Protocol):
    """An activity that only some models have."""

    @property
    def weight(self) -> float:
        """At the moment, beside the 1 that iterated greedy and the beams have together."""

    def step(self, work: int) -> int: ...


class BoundTable(Protocol):
    """Stronger bounds that backends can look up. No checkpoint or task carries one."""

    cost: int  # the work of building it
    rules: tuple[int, ...]  # for the choice of an end. Which one suits it depends on the instance
    rule: int  # the one that `connect` gives

    def memory(self, spare: int, threads: int) -> int:
        """What it needs, out of what the cap leaves spare."""

    def compile(self) -> None:
        """Call this before `parts` and `connect`. Any thread may."""

    def serves(self, nodes: Records) -> bool:
        """Whether it can be of use below these nodes. It is true below any."""

    def parts(self, limit: int) -> Iterator[list[Callable[[], int]]]:
        """The steps that build it, level by level. Each returns its work. Any thread may run it.

        Its bounds need only hold for the schedules below the limit.
        """

    def connect(self, backend: HostBackend, busy: bool) -> None:
        """Let the backend read it. One that is not busy only makes estimates."""

    def release(self) -> None:
        """Its memory is freed when no backend reads it any more."""


class Space(Protocol):
    """What the threads of one search share."""

    layout: Layout
    machines: int
    horizon: int  # no schedule costs more
    scale: Scale
    effort: Effort

    def floor(self) -> int:
        """No schedule costs less."""

    def reserve(self, spare: int, keep_ties: bool) -> int:
        """Claim memory for tables, out of what the cap leaves spare. Call it before `backend`."""

    def backend(self, batch: int = DEFAULT_BATCH, in_tree: bool = True) -> HostBackend:
        """A new CPU backend, for one thread. A search beside the tree must say so."""

    def sharpen(self, backend: HostBackend) -> None:
        """Give the backend the best tree that needs no table, which may not be a GPU's."""

    def forget(self) -> None:
        """The tree starts again, so no node that it has had may cut another."""

    def bound_tables(self) -> Sequence[BoundTable]:
        """In the order in which to try them."""

    def moves(self) -> Moves: ...

    def beam_view(self) -> BeamView: ...

    def guide_weights(self, rng: np.random.Generator, best: np.ndarray | None) -> Weights:
        """Draw them for one pass. `best` is the best order so far."""

    def part_chains(self) -> list[Records]:
        """Chains of ever larger parts of the jobs, as roots whose optimum is a lower bound."""

    def specialists(self, incumbent: Incumbent, seed: int, thread: int) -> list[Specialist]: ...
