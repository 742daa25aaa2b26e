"""All that the search knows of a problem. Its *space* gives it a tree, moves and a guide.

There are two: spaces/plain for the makespan without constraints, and spaces/general for all else.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from gpu_pfsp.nodes.expansion import SpaceKernels
from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.nodes.protocol import Branching, HostBackend
from gpu_pfsp.nodes.record import Layout, Records
from gpu_pfsp.nodes.scale import Scale
from gpu_pfsp.parameters import DEFAULT_BATCH, Effort, Part, Rounds

# The features of a beam's guide for one machine, as search/heuristics/guide.py defines them.
IDLE, LOAD, SHARE, QUEUE = range(4)
GUIDE_FEATURES = 4
GROWING, RESTING = range(2)  # the end that takes the job, and the other
SAFE_DISTANCE = 2.2  # between the completions on neighbouring machines, in mean times


class Moves(NamedTuple):
    """One thread's means of moving a job to its best position."""

    # An `inline` function of (data, order, length, placing, chance). It tries a few jobs of
    # `order[:length]` elsewhere, or if `placing` the last one anywhere. It returns the best move as
    # (source, target, cost), how many jobs it tried, and its work. With no move to make, the cost
    # is negative or above any order's.
    best_move: Callable[..., tuple[int, int, int, int, int]]
    data: Any
    first_order: np.ndarray  # in which NEH takes the jobs
    rounds: Rounds
    skips_neh: bool = False  # whether `first_order` is itself the first schedule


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
            np.zeros((jobs, 2, machines, GUIDE_FEATURES), "f4"),
            np.full(jobs, SAFE_DISTANCE, "f4"),
            np.zeros((0, jobs), "f4"),
            np.zeros(0, np.int64),
        )

    def priced(self, prices: np.ndarray) -> "Weights":
        return self._replace(prices=np.ascontiguousarray(prices, "f4"))


class BeamView(NamedTuple):
    """What a beam needs to grow the space's nodes. Offsets count lanes of the state."""

    steps: SpaceKernels
    data: Any
    branching: Branching
    times: np.ndarray  # [job, machine]: the job's time, as `rest` counts it
    front_at: int
    back_at: int  # 0 if there is one end
    rest_at: int
    cell_work: int  # for bounding one job on one machine in a block
    owner: object = None  # keeps alive the memory whose addresses are in `data`


class WeightedActivity(Protocol):
    """An activity, as search/run/activity.py has it, that knows how much time it should get."""

    @property
    def weight(self) -> float:
        """Its share of the time now, where iterated greedy and the beams together have 1."""

    def step(self, work: int) -> int:
        """Go on for about this much work, and return how much it was. Zero work only compiles."""


class SubsetTable(Protocol):
    """Bounds by the set of free jobs, which backends look up. No checkpoint carries them."""

    part: Part
    yields_to: Part | None  # a stronger table. A large tree tries that one in the place of this
    build_work: int  # the work of building it
    rules: tuple[int, ...]  # the branching rules that it can serve. An estimate picks one
    rule: int  # the one that `connect` sets

    def memory(self, threads: int) -> int:
        """The bytes that it needs."""

    def compile(self) -> None:
        """Call this before `chunks` and `connect`. Any thread may."""

    def serves(self, nodes: Records) -> bool:
        """Whether it can raise any bound below these nodes. Its bounds are true below all nodes."""

    def chunks(self, limit: int) -> Iterator[list[Callable[[], int]]]:
        """The calls that build it, in lists. Those of one list may run at once, in any threads.

        Each returns its work. The table need only be true for the schedules below the limit.
        """

    def connect(self, backend: HostBackend) -> None:
        """Let a backend read it."""

    def release(self) -> None:
        """Its memory is freed when no backend reads it any more."""


class Space(Protocol):
    """What the threads of one search share."""

    layout: Layout
    machines: int
    max_cost: int  # no schedule costs more
    scale: Scale
    effort: Effort
    equal_jobs: list[list[int]]  # the classes of them whose order the tree fixes
    guides: Any  # the fitted constants behind `guide_weights`

    def first_floor(self) -> int:
        """No schedule costs less."""

    def first_orders(self) -> list[list[int]]:
        """Orders that an exact rule gives, such as Johnson's. They may be infeasible."""

    def reserve(self, spare: int, keep_ties: bool) -> int:
        """Claim bytes for dominance, out of those that are spare. Call it before `backend`."""

    def backend(self, batch: int = DEFAULT_BATCH, in_tree: bool = True) -> HostBackend:
        """A new CPU backend, for one thread. Only one that is `in_tree` uses dominance."""

    def steer_without_table(self, backend: HostBackend) -> None:
        """Let the backend read no subset table, and choose its ends by the CPU's best rule."""

    def forget(self) -> None:
        """Forget the nodes that dominance knows, because the tree starts again."""

    def subset_tables(self) -> Sequence[SubsetTable]:
        """The subset tables that hold for this problem, in the order in which to try them."""

    def moves(self) -> Moves:
        """New moves for one thread's iterated greedy."""

    def beam_view(self) -> BeamView:
        """What a new beam needs, with scratch space of its own."""

    def guide_weights(self, rng: np.random.Generator, best: np.ndarray | None) -> Weights:
        """Draw the weights for one pass of a beam. `best` is the best order so far."""

    def subproblem_chains(self) -> list[Records]:
        """Chains of roots with ever more of the jobs. The optimum below each is a lower bound."""

    def activities(self, incumbent: Incumbent, seed: int, thread: int) -> list[WeightedActivity]:
        """What else this thread should spend time on."""
