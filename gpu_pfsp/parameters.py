"""The settings that steer the search, and a switch for each of its parts. None is public.

Within the ranges noted beside them, these values change only speed. `python -m bench.ablate`
shows what each part earns. The fitted weights of the beams are in spaces/heuristics/beam_guides.

*Work* is an estimate of processor cycles, made from sizes and counts. The factors of such estimates
stay beside the code that they measure. Import a setting with `from gpu_pfsp.parameters import`, so
that the cache of compiled code sees a change to it.
"""

from enum import StrEnum
from typing import NamedTuple, TypeAlias


class Part(StrEnum):
    """A part of the search that `Options.without` can switch off."""

    GREEDY = "greedy"  # iterated greedy. NEH still gives the first schedule
    PLAIN_INSERTION = "plain-insertion"  # without it, plain makespan has the general space's moves
    BEAMS = "beams"
    AIMED_BEAMS = "aimed-beams"  # a pass's limit below the best schedule
    STAGED_BEAMS = "staged-beams"  # passes that grow one end at a time
    TOURS = "tours"  # local search for no-wait shops
    PROBES = "probes"
    SUBPROBLEM_PROBES = "subproblem-probes"
    FLOW_BOUND = "flow-bound"  # at the root, for sums
    PRICE_BOUND = "price-bound"  # for sums, at the root and then in the nodes
    DELAY_BOUND = "delay-bound"  # at the root, where neighbouring jobs delay each other
    TOUR_BOUND = "tour-bound"  # the exact makespan where no job waits
    JOHNSON_AT_ROOT = "johnson-at-root"  # and the exact orders for two machines
    JOHNSON_IN_NODES = "johnson-in-nodes"
    LARGE_JOB_BOUND = "large-job-bound"
    SPLIT_START = "split-start"  # iterated greedy starts from that bound's split of the jobs
    CALENDAR_BOUND = "calendar-bound"  # in the nodes, with the closed times ahead
    EXTRA_BOUNDS = "extra-bounds"  # in the nodes, for late jobs, set-up time and blends
    RELAXED_CLOCK = "relaxed-clock"  # bounds from the open clock, where that is not exact
    EQUAL_JOBS = "equal-jobs"
    RELAXATIONS = "relaxations"  # Jackson's and Smith's rules in the nodes
    NEIGHBOUR_PRICES = "neighbour-prices"  # the relaxations that count delays between neighbours
    DOMINANCE = "dominance"
    COLUMNS = "columns"  # a subset table, like the next
    PRUNED_COLUMNS = "pruned-columns"
    TABLE_CHOICE = "table-choice"  # without it, the first subset table that is built stays
    RESTARTS = "restarts"  # of the tree, once it has a subset table
    BYTE_BOUNDS = "byte-bounds"  # both ends bounded at once, in a byte each
    SLACK_RULE = "slack-rule"  # the choice of an end that also weighs the slack on all machines
    PLAIN_SPACE = "plain-space"  # without it, plain makespan goes through the general space
    OPEN_CLOCK = "open-clock"
    TIME_SHARING = "time-sharing"  # without it, the tree always gets half of the time


Parts: TypeAlias = frozenset[Part]

# ---- Sharing a thread's time: search/run/activity.py, tree_share.py and strategy.py

SLICE = 16_000_000  # the work of one turn of an activity: a few milliseconds
FIRST_TREE_ESTIMATE = 2 * 10**7  # the work before the tree's size is first estimated
# The share of all other activities goes from the least to the most while the work left in the tree
# goes from near to far. Those two are multiples of the work done so far.
LEAST_SIDE_SHARE, MOST_SIDE_SHARE = 0.02, 0.92
NEAR_TREE, FAR_TREE = 30, 10_000
# A sample misses the rare branches that make up most of a deep tree. So each job beyond this many
# puts the tree another hundredth of the way from near to far, up to the given fraction.
SHALLOW_JOBS, MOST_DOUBT = 40, 0.75
# After this much work without a better schedule, time flows back to the tree: a factor on
# jobs^4 * machines, and a cap of about a minute.
PATIENCE_FACTOR, MOST_PATIENCE = 1000, 10**11
CLOSING_TIME = 0.25  # In this last part of a time limit, probes go on as if the tree were far.
TREE_SAMPLE = 128  # nodes of each level, in an estimate of the tree's size


class Effort(NamedTuple):
    """The weights of the activities beside the tree. Beams get what iterated greedy leaves of 1."""

    greedy: float
    probes: float
    aims: bool  # whether a beam's pass gets a limit below the best schedule
    side: float | None = None  # the share of them all, where the tree needs no estimate


# Probes and aims gain much only where the bound is *tight*, that is near the optimum.
TIGHT_EFFORT = Effort(greedy=0.3, probes=0.5, aims=True)
LOOSE_EFFORT = Effort(greedy=0.3, probes=0.05, aims=False)
SIZED_EFFORT = Effort(greedy=0.85, probes=0.4, aims=True)  # where jobs differ in size
FEW_SETS_EFFORT = Effort(greedy=1, probes=0, aims=False, side=0.02)  # see MOST_FORWARD_SETS
# For sums with set-ups or closed times. Beams lead on random times, and lag far on real weeks.
WEEK_EFFORT = Effort(greedy=0.8, probes=0.05, aims=False)
EXTRAS_EFFORT = Effort(greedy=1, probes=0.05, aims=False)  # No beam's guide knows the extras.
PAPER_EFFORT = Effort(greedy=1, probes=0, aims=False)
ROOT_BOUND_WEIGHT = 0.5
RELAXED_WEIGHT = 1.0  # of the search on the open clock, where that is not exact
# The exact search for a tour mostly ends within this work. Then it has the weight of a root bound.
TOUR_BOUND_WEIGHT, TOUR_BOUND_WORK = 20.0, 10**10
TOUR_WEIGHT = 3.0  # A tour's moves cost far less than those of iterated greedy.


def plain_effort(jobs: int, machines: int) -> Effort:
    """The more jobs for each machine, the tighter is the bound and the better are beams."""
    tight = machines <= 30 or jobs >= 6 * machines
    greedy = 0.05 if jobs >= min(4 * machines, 150) else 0.3 if tight or jobs < 60 else 0.1
    return Effort(greedy, probes=0.4 if tight else 0.05, aims=tight)


# ---- Memory: search/run/memory.py and strategy.py. Shares are of what the cap still has spare.

BACKLOG_SHARE = 1 / 16  # for saved nodes, beyond which they go to a temporary file
DOMINANCE_SHARE = 1 / 2
RELAXED_SHARE = 1 / 8
SUBSET_TABLE_SHARE = 7 / 8
SIDE_SHARE, MOST_SIDE_BYTES = 1 / 2, 256 << 20  # for beams and probes; the cap is for each one
DEVICE_SHARE = 1 / 2  # for copies of the GPUs' stacks, which beyond it go to a temporary file

# ---- The tree: search/tree/walker.py, nodes/backend.py and the spaces

DEFAULT_BATCH = 4096  # nodes in a step on the CPU
# A step ends when its children fill this much, so that it stays in the processor's cache.
PLAIN_STEP_BYTES, GENERAL_STEP_BYTES = 96 << 10, 512 << 10
PLAIN_STRIDE_BLOCKS = 2  # blocks taken at once; with their children they fit the first-level cache
# For this many dives after a better schedule the walker takes one node at a time, best child
# first. Then its batch grows by a factor of about e with every dive.
NARROW_DIVES = 4
SORTED_CHILDREN = 8  # of a single node, the best this many are put in order
MOST_SHARED_NODES = 4096  # that a walker gives to an idle one at once
SLACK_RULE_JOBS = range(25, 150)  # elsewhere the rule saves fewer nodes than it costs
MOST_BYTE_TIME = 127  # the longest operation for which bounds are computed in bytes
MOST_BYTE_GAP = 128  # for a node further below the limit, idle times beyond a byte decide
FEW_DATES = 2  # with two ends, Jackson's rule runs only if more jobs than this have a date
MOST_PRICED_JOBS = 40  # for neighbour prices. Beyond, the root's bounds do better
MOST_WALKED_FAMILIES, MOST_WALKS = 14, 20  # for the least set-up time: a walk for each route
MOST_GROUPED_JOBS = 500  # With more, the bound on set-up time sees no families.

MOST_GENERAL_EQUAL_JOBS = 1_000  # beyond, the general space does not look for equal jobs

# ---- Jobs that differ in size: spaces/bounds/two_machines

MOST_ROOT_PAIR_CELLS = 200_000  # pairs of machines times jobs, for Johnson's bound at the root
MOST_NODE_PAIR_CELLS, FEWEST_NODE_PAIRS = 8_000, 4  # the same in the nodes, with the best pairs
# The nodes have it from the start if the mean correlation between two machines' times is above
# this, or if at the root it gains this many mean times for each machine after the first.
SIZED_CORRELATION, SIZED_GAIN = 0.3, 0.4

MOST_LARGE_JOB_JOBS, MOST_LARGE_JOB_MACHINES = 2_000, 40  # Of more machines, it keeps so many.
MOST_RANKING_CELLS = (
    1_000_000  # operations times the jobs that are tried as the large one at the root
)
NODE_PIVOTS = 6  # of the simplex method. A node starts from the basis of the one before

# ---- Dominance: spaces/general/dominance.py

MOST_TWO_ENDED_DOMINANCE_JOBS = 30  # under `--bound machine`. Otherwise two ends have none
MOST_FORWARD_SETS = 1 << 18  # If equal jobs leave no more sets of free jobs, one end does better.
DOMINANCE_ENTRIES_READ = 64  # the most in one look-up
DOMINANCE_ENTRIES_PER_SET = 64  # of free jobs. This bounds the table of a small problem
MOST_DOMINANCE_BYTES = 1 << 32

# ---- Subset tables: search/run/table_choice.py and spaces/bounds/subsets

MOST_TABLE_JOBS = 40  # at most 63. With more than 40, few sets recur
TABLE_MACHINES = range(4, 65)
WORK_BEFORE_TABLE = 6 * SLICE  # in the tree, before any table is considered
LEAST_WORK_LEFT = 30 * SLICE  # a tree with less gets no table
TABLE_PAYS = 3  # a table is tried when the tree's work is this many times that of building it
TABLE_SKIP = 20  # at this many times the work of the pruned columns, the plain ones are skipped
TABLE_GAIN = 0.7  # a new table, or a restart, must leave at most this fraction of the work
TABLE_SAMPLES = 256, 4096  # the fewest and the most nodes of each level, in these estimates
TABLE_TIME_SHARE = 0.4  # of the time left under a limit, that building a table may take
WORK_PER_SECOND = 10**9  # of a slow processor
COMPILE_SECONDS = 4  # with less time left, a table is tried only if its code is compiled already

# ---- Iterated greedy: search/heuristics/greedy.py and the spaces' insertion


class Rounds(NamedTuple):
    """How a round of iterated greedy takes jobs out, and when it accepts a worse schedule."""

    temperature: float  # in mean times
    fewest: int  # jobs that a round takes out
    most: int
    runs: float  # the probability that they are neighbours
    search_rest: bool  # whether the order of the others is improved before they go back

    def for_time(self, mean_cost: float) -> "Rounds":
        """With the temperature as a cost, given what a delay of one mean time costs."""
        return self._replace(temperature=max(self.temperature * float(mean_cost), 1e-9))


PLAIN_ROUNDS = Rounds(0.07, fewest=2, most=2, runs=0.0, search_rest=True)
SIZED_ROUNDS = PLAIN_ROUNDS._replace(temperature=0.015)  # Good orders differ by far less there.
PATH_ROUNDS = Rounds(0.07, fewest=2, most=3, runs=0.0, search_rest=True)
NEIGHBOUR_ROUNDS = Rounds(0.07, fewest=2, most=8, runs=0.3, search_rest=False)  # blocking, set-ups
REPLAY_ROUNDS = Rounds(0.16, fewest=2, most=8, runs=0.3, search_rest=False)  # sums, closed times
WEEK_ROUNDS = Rounds(0.4, fewest=2, most=14, runs=0.7, search_rest=False)  # with WEEK_EFFORT
MOST_DELAYED_JOBS = 10  # Under a sum the temperature grows with half of the jobs, up to this.
EXTRA_STEP = 0.5  # a factor on the temperature, for set-up time and a blend's longest path
MOST_NEH_WORK = 4 * 10**9  # the tree and a node limit wait no longer for the first schedule
REPLAY_REACH = 32  # positions on either side that a job tries, where each try is a replay
MOST_REPLAY_WORK = 10**7  # for placing one job, beyond which it tries only the last positions

# ---- Beams: search/heuristics/beams.py and beam.py

FEWEST_BEAM_JOBS = 25  # with fewer, iterated greedy finds the optimum at once
FIRST_BEAM_WIDTH = 2
USUAL_FAMILY = 100  # A level with only c survivors for each node keeps this / c times the width.


def staged_share(jobs: int, machines: int) -> float:
    """Of plain makespan's passes. On a long line, the bound says too little to choose the end."""
    return 0 if machines <= 20 else 1 if jobs <= 10 * machines else 0.5


# ---- Probes: search/probes

FIRST_PROBE_RISE = 1 / 2000  # of the floor
PROBE_PATIENCE = 16  # a probe is given up when it costs this many times as much as the last
FIRST_SUBPROBLEM_WORK = 4_000_000  # for one probe. It grows while none succeeds
MOST_SUBPROBLEMS = 128  # in a chain
MOST_SUBPROBLEMS_TRIED = 8  # of a chain, at one cutoff

# ---- Bounds at the root, and no-wait tours: spaces/bounds/root and spaces/heuristics/no_wait_tours

MOST_MATRIX_JOBS = 1_000  # They all hold matrices of jobs by jobs.
PIECE = 1_000_000  # the work between two chances to stop
# An ascent ends when it has gone this many rounds, and twice those before its last gain, without
# gaining this fraction; or after the most rounds.
ASCENT_PATIENCE, LEAST_ASCENT_GAIN, MOST_ASCENT_ROUNDS = 40, 2e-4, 10_000


class Ascent(NamedTuple):
    """The steps of a gradient ascent on log-odds, with moving averages as in Adam."""

    rate: float
    trend_rate: float  # the newest gradient's share in their average
    spread_rate: float  # the same for the average of their sizes
    most_log_odds: float


FLOW_ASCENT = Ascent(rate=0.5, trend_rate=0.3, spread_rate=0.02, most_log_odds=8.0)
DELAY_ASCENT = Ascent(rate=0.5, trend_rate=0.5, spread_rate=0.1, most_log_odds=10.0)
PRICED_MACHINES = 3  # The price bound tries the busiest ones in turn.
MOST_PRICED_CELLS = 400_000  # jobs times steps of time. Beyond, the steps get longer


class PriceAscent(NamedTuple):
    first_factor: float  # on Polyak's step
    trend_rate: float  # the newest subgradient's share in their average
    patience: int  # rounds without a gain, after which the factor shrinks
    most_rounds: int


PRICE_ASCENT = PriceAscent(first_factor=0.5, trend_rate=0.05, patience=12, most_rounds=1500)
MOST_WEIGHT_LAYERS = 10  # of the flow bound. With more distinct weights, some are rounded down
TOUR_SUCCESSORS = 8  # the cheapest arcs out of each job, from which moves are made
TOUR_TEMPERATURE = 0.15  # of the mean reduced cost of those arcs
MOST_SUBTOUR_DEPTH = 500  # of the search for an exact tour, which gives up beyond
LONGEST_KICK = 3  # random moves that leave a local optimum

# ---- Lists of objectives, and planning again: planning/

STAGE_SHARE = 0.9  # of what is left of a limit, for a stage that is not the last
TIE_SECONDS = 2.0  # the most that ties take, and that a time limit sets aside for them
TIE_WORK = 4 * 10**9  # of one thread: what normally ends them, so that a run repeats
FIRST_TIE_SHARE = 0.7  # of both, for the makespan where set-up time follows
INSERTION_WORK = 2 * 10**9  # for the jobs that a start lacks
SETTLING_WORK = 10**9  # for each of the two ways to take back needless moves

# ---- GPUs: search/run/devices.py and search/device

# Under `auto`, GPUs start when the process has searched for this many seconds: about what it costs
# to import CuPy and compile. A later search pays for buffers only, and waits a tenth as long.
AUTO_DELAY = 1.0
# Before each deal to a GPU, the CPU walks for about as long as the shortest launch takes. That ends
# small subtrees, and takes the dives that follow a better schedule.
HEAD_START = SLICE // 16
ASKING_TURNS = 12  # of that length, for which a GPU waits for the other walkers' nodes
# The host's copy of a GPU's nodes is renewed when it is this part of the GPU's time old, since
# estimates read it, and at least so often: a fault costs that much work.
DOWNLOAD_AGE, DOWNLOAD_SECONDS = 0.25, 10.0
SHARING_TIME = 0.02  # of a GPU's time, for those downloads
GIVEN_STACKS = 1 / 16, 3 / 4  # the least and the most share of a GPU's stacks for idle threads
LOAN_SECONDS = 0.2  # after which borrowed nodes are taken back
