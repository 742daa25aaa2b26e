"""One search tree, shared among walkers."""

import threading
import time
from collections.abc import Iterator, Sequence
from typing import Protocol

from gpu_pfsp.nodes.incumbent import Incumbent
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import Layout, Records
from gpu_pfsp.parameters import MOST_SHARED_NODES
from gpu_pfsp.search.tree.walker import Walker

_WAIT_SECONDS = 0.005
_SCAN_WORK = 5000  # a stack is scanned for its least bound after this much work for each record


class Member(Protocol):
    """Whatever holds open nodes of a tree."""

    bound: int  # of its nodes; it may lag, but is never too high
    seconds: float  # spent on them

    def blocks_of_records(self) -> Sequence[Records]:
        """Its open nodes, as far as it holds them as records."""

    def publish(self) -> None:
        """Bring `bound` up to date, and the tree's floor with it."""


class Tree:
    """The open nodes that no walker has, the count of nodes, and the bound on all that is open.

    Every open node is in `waiting` or with one member, and moves only under the lock. So the least
    of their bounds is a floor at any moment, and it passes the limit when no node is left.
    """

    def __init__(
        self, backend: HostBackend, incumbent: Incumbent, nodes: int, node_limit: int | None
    ) -> None:
        self.backend, self.incumbent, self.nodes = backend, incumbent, nodes
        self.nothing = backend.max_cost + 1  # the bound of an empty set of nodes
        self.last_node = 2**62 if node_limit is None else nodes + node_limit
        self.lock = threading.Condition()
        self.waiting: list[tuple[int, Records]] = []
        self.members: list[Member] = []
        self._promised = 0

    @property
    def limit(self) -> int:
        """The incumbent's limit, as a cost that fits in a lane."""
        return min(self.backend.scale.cost(self.incumbent.limit), self.nothing)

    @property
    def floor(self) -> int:
        """The incumbent's floor, as a cost."""
        return self.backend.scale.cost(self.incumbent.floor)

    @property
    def wanted(self) -> bool:
        """Whether some member has nothing to do."""
        return not self.waiting and any(member.bound == self.nothing for member in self.members)

    def report(self, leaves: Records, layout: Layout | None = None) -> int:
        """Offer complete schedules to the incumbent, and return the new limit."""
        layout = layout or self.backend.layout
        costs, orders = layout.bounds(leaves), layout.orders(leaves)
        for index in costs.argsort(kind="stable"):
            if int(costs[index]) >= self.limit:
                break
            self.incumbent.offer(
                self.backend.scale.objective(int(costs[index])), orders[index].tolist()
            )
        return self.limit

    def give(self, records: Records) -> None:
        if len(records):
            with self.lock:
                self.waiting.append((int(self.backend.layout.bounds(records).min()), records))
                self.lock.notify()

    def take(self, member: Member, most: int, wait: bool = True) -> Records | None:
        """Nodes for a member, if some are waiting or come within a moment."""
        with self.lock:
            if wait and not self.waiting:
                self.lock.wait(_WAIT_SECONDS)
            if not self.waiting:
                return None
            bound, records = self.waiting.pop()
            member.bound = min(member.bound, bound)
            if len(records) > most:
                self.waiting.append((bound, records[:-most]))
            return records[-most:]

    def promise(self, nodes: int) -> int:
        """Reserve up to this many of the nodes that the node limit still allows."""
        with self.lock:
            nodes = max(0, min(nodes, self.last_node - self.nodes - self._promised))
            if not nodes:
                self.lock.wait(_WAIT_SECONDS)
            self._promised += nodes
            return nodes

    def count(self, nodes: int, promised: int) -> None:
        with self.lock:
            self.nodes += nodes
            self._promised -= promised

    def publish(self) -> None:
        """Raise the incumbent's floor to the least bound of all open nodes."""
        with self.lock:
            bounds = [bound for bound, _ in self.waiting]
            floor = min([self.nothing, *bounds, *(member.bound for member in self.members)])
            if floor == self.nothing:
                self.lock.notify_all()
        self.incumbent.raise_floor(self.backend.scale.objective(floor))

    @property
    def side_limit(self) -> int:
        """How far a search outside the tree may raise the floor.

        Under a cutoff that no schedule has met, the tree alone ends the proof. Its count of nodes
        then depends on nothing but the instance, the rule and the cutoff.
        """
        return self.limit - (self.incumbent.best is None)

    def exhausted(self, limit: int, nodes: int) -> None:
        """A search outside the tree has reported every schedule below `limit`."""
        limit = min(limit, self.side_limit)
        if limit >= self.limit and not self.incumbent.proved:
            self.count(nodes, 0)
        self.incumbent.raise_floor(self.backend.scale.objective(limit))

    def restart(self) -> None:
        """Replace every walker's nodes by the root. No member may be in a step, unless away."""
        with self.lock:
            self.waiting = [(0, self.backend.root())]
            for walk in self.walks:
                walk.drop_nodes()

    @property
    def walks(self) -> list["TreeWalk"]:
        return [member for member in self.members if isinstance(member, TreeWalk)]

    def open_nodes(self) -> Iterator[Records]:
        """Every open node, in blocks. No member may be in a step."""
        yield from (records for _, records in self.waiting)
        for member in self.members:
            yield from member.blocks_of_records()


class TreeWalk:
    """One walker at work on the shared tree, as an activity."""

    def __init__(self, tree: Tree, walker: Walker) -> None:
        self.tree, self.walker = tree, walker
        self.bound = tree.nothing
        self.seconds = 0.0
        self.asked = False  # for half of its nodes, by a GPU
        self._unscanned = 0
        with tree.lock:
            tree.members.append(self)

    @property
    def open_nodes(self) -> Records:
        return self.walker.open_nodes

    def blocks_of_records(self) -> Sequence[Records]:
        return [self.open_nodes]

    def drop_nodes(self) -> None:
        self.walker.top, self.bound = 0, self.tree.nothing

    def step(self, work: int) -> int:
        tree, walker = self.tree, self.walker
        if not work:
            return walker.advance(0, tree.report, 0)[1]
        began = time.perf_counter()
        if not walker.top and (records := tree.take(self, walker.capacity)) is not None:
            walker.push(records)
        if walker.top and (quota := tree.promise(work // walker.backend.node_work + 1)):
            nodes, work = walker.advance(tree.limit, tree.report, work, quota)
            tree.count(nodes, quota)
            self.share()
            self._unscanned += work
            if self._unscanned >= _SCAN_WORK * walker.top:
                self.publish()
        self.seconds += time.perf_counter() - began
        return work

    def share(self) -> None:
        """Give nodes away if another member has none, or has asked."""
        if self.walker.top > 1 and (self.asked or self.tree.wanted):
            self.tree.give(self.walker.split(MOST_SHARED_NODES))
        self.asked = False

    def publish(self) -> None:
        self._unscanned = 0
        self.bound = self.walker.least_bound(self.tree.nothing)
        self.tree.publish()
