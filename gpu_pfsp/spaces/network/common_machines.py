"""A simpler shop that bounds a network: the machines that every job visits, and least times.

A machine that some job skips becomes time between its neighbours. Deadlines, longest waits and all
else that only delays jobs or forbids orders is left out.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpu_pfsp.spaces.network.assignment import Assignment
from gpu_pfsp.spaces.network.neighbours import raise_to_no_wait
from gpu_pfsp.spaces.network.network import Network


@dataclass(frozen=True)
class CommonMachines:
    """Arrays are indexed by job and common machine. Time counts from `origin`."""

    origin: int  # the earliest release
    release: np.ndarray
    starts: np.ndarray  # of a job that never waits, with its end as one more column
    held: np.ndarray  # the least time from the start until the job leaves the machine
    blocks: np.ndarray  # by machine: no job leaves it before it starts on the next common one
    setups: list[np.ndarray]  # by machine, or empty
    first_waits: np.ndarray  # by job: for its first set-ups, if it is the first and never waits


def common_machines(network: Network) -> CommonMachines | None:
    """None if every machine is skipped by some job, or a constraint may not be left out."""
    arcs, constraints = network.forward, network.problem.constraints
    common = np.flatnonzero(arcs.visits.all(axis=0))
    if not len(common) or not constraints.all(lambda c: c.only_delays or c.name == "skips"):
        return None
    origin = int(arcs.releases[:, 0].min())
    release, held = arcs.releases[:, 0] - origin, arcs.stays[:, common]
    starts = np.pad(arcs.spans.cumsum(axis=1), ((0, 0), (1, 0)))[:, [*common, -1]]
    starts += release[:, None]
    if network.problem.no_wait:
        blocks = (held == np.diff(starts)).all(axis=0)[:-1]
    else:
        blocks = (np.diff(common) == 1) & arcs.blocking
    setups = [] if arcs.setups is None else [arcs.setups[k] for k in common]
    ready = 0 if arcs.first_setups is None else arcs.first_setups[common].T
    waits = (ready - origin - starts[:, :-1]).max(axis=1, initial=0)
    return CommonMachines(origin, release, starts, held, np.append(blocks, False), setups, waits)


def assign_successors(shop: CommonMachines, assignment: Assignment) -> Iterator[int]:
    """Solve the assignment of the delays between jobs that never wait. This yields its work.

    All jobs are released at once. One more node, the last, stands for the start and the end.
    """
    delays = assignment.costs
    yield from raise_to_no_wait(delays[:-1, :-1], shop.starts, shop.held, shop.setups)
    delays[:-1, -1], delays[-1, :-1] = shop.starts[:, -1], shop.first_waits
    np.fill_diagonal(delays, 2**59)
    yield from assignment.solve()
