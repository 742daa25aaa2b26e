"""How many nodes a task gets, and how much time."""

import math

from gpu_pfsp.nodes.record import deepest_last
from gpu_pfsp.search.tree.backlog import Backlog
from gpu_pfsp.search.tree.saved_nodes import SavedNodes, joined

SHORTEST_TASK = 0.2
_LONGEST_TASK = 5.0
_SECONDS_PER_WORKER = 0.06  # so that a large cluster sends the coordinator some 17 answers a second
_RAMP = 16  # tasks reach their full length after this many times that length
_MOST_BYTES = 4 << 20
_FEW = 32


def task_seconds(searched: float, workers: int) -> float:
    """Each task costs a pause, and the last can idle the others. A square root balances the two."""
    longest = max(_LONGEST_TASK, workers * _SECONDS_PER_WORKER)
    return max(SHORTEST_TASK, min(math.sqrt(searched * longest / _RAMP), longest))


def deal(
    backlog: Backlog, returned: list[SavedNodes], idle: int, memory: int, jobs: int
) -> list[SavedNodes]:
    """Hands for up to `idle` workers, of at most `memory` bytes each. The rest joins the backlog.

    A worker mostly gets back what it returned, which is the stack of a depth-first search. So the
    open nodes grow with the number of workers, and not with time. Hands are dealt row by row,
    which gives each a like share of every depth, and so about as much work.
    """
    nodes = joined(returned, jobs)
    most = max(1, min(memory, _MOST_BYTES) // nodes.itemsize)
    if len(nodes) < _FEW * idle and len(backlog):
        nodes = joined([backlog.pop(idle * min(most, 4 * backlog.block_nodes)), nodes], jobs)
    nodes = deepest_last(nodes, nodes["header"])
    spare = max(0, len(nodes) - idle * most)
    backlog.push(nodes[:spare])
    nodes = nodes[spare:]
    # With a hand in reserve, the next worker to run dry need not wait for another's task to end.
    reserve = not len(backlog) and len(nodes) >= _FEW * (idle + 1)
    count = min(idle + reserve, len(nodes))
    hands = [nodes[first::count].copy() for first in range(count)]
    if reserve and hands:
        backlog.push(hands.pop())
    return hands
