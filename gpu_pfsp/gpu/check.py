"""The self-check: the kernels must do with a sample of nodes exactly what the CPU does."""

from typing import NamedTuple

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.program import ROUNDS
from gpu_pfsp.gpu.samples import Samples
from gpu_pfsp.gpu.stacks import SELF_CHECK_FAILED, DeviceStacks
from gpu_pfsp.nodes.children import children_of, folded
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import BACK_FLAG, FIRST, PREFIX_LENGTH, STOP, Records

_FREE_JOBS = 5  # in the node whose schedules are all listed
_STEPS = 3
_LONG_LAUNCH = 4 * ROUNDS
_MOST_LAUNCHES = 1000


def _require(condition: object) -> None:
    if not condition:
        raise ResourceError(SELF_CHECK_FAILED)


class _Family(NamedTuple):
    """What the device made of one node."""

    record: Records
    end: int | None  # None for a find, which has one child
    jobs: frozenset[int]


class _Check:
    def __init__(self, stacks: DeviceStacks, host: HostBackend) -> None:
        self._stacks, self._host, self._layout = stacks, host, host.layout
        self._samples = Samples(host, stacks.program.ends)
        self._at_once = min(stacks.size.warps, stacks.size.batch)  # A warp takes one for certain.
        self._same_ends: list[bool] = []

    def run(self) -> None:
        samples, jobs = self._samples, self._layout.jobs
        levels = samples.levels()
        nodes = [node for level in levels for node in level] or [self._host.root()]
        for start in range(0, len(nodes), self._at_once):
            self._expand(nodes[start : start + self._at_once], samples.no_limit)
        for node in samples.at_the_deadline():
            self._expand([node], samples.no_limit)
        for node, *_ in levels:
            tightest = samples.tightest_limit(node)
            self._expand([node], tightest)
            self._expand([node], tightest - 1)
            if self._free_jobs(node) > 1:
                self._make_children(node)
        for node, *_ in [each for each in levels if self._free_jobs(each[0]) <= _FREE_JOBS][:1]:
            self._list_schedules(node)
        # The slack rule rounds its products, and a wrong end costs only time.
        _require(self._same_ends.count(False) <= (len(self._same_ends) + 3) // 4 or jobs < 3)

    def _free_jobs(self, node: Records) -> int:
        return self._layout.jobs - int(self._layout.depths(node)[0])

    def _key(self, node: Records) -> bytes:
        layout = self._layout
        fields = layout.headers(node)[:, :FIRST], layout.free_jobs(node), layout.orders(node)
        return b"".join(field.tobytes() for field in fields)

    def _jobs_of(self, node: Records, children: Records) -> list[int]:
        taken = self._layout.free_jobs(node) & ~self._layout.free_jobs(children)
        return taken.argmax(axis=1).tolist()

    def _expand(self, nodes: list[Records], limit: int) -> None:
        nodes = list({self._key(node): node for node in nodes}.values())
        if limit:
            self._stacks.deal(np.concatenate(nodes))
            self._compare(nodes, limit, steps=1)

    def _make_children(self, node: Records) -> None:
        """The device must make the best child at each end as the CPU does, and then expand it."""
        layout, limit = self._layout, self._samples.no_limit
        for end, children in enumerate(self._samples.survivors(node, limit)):
            child = children[layout.bounds(children).argmin()][None]
            [job] = self._jobs_of(node, child)
            self._stacks.deal(folded(layout, node, end, range(job, job + 1)))
            self._compare([child], limit, steps=2)

    def _compare(self, nodes: list[Records], limit: int, steps: int) -> None:
        """The last of the steps expands these nodes."""
        launch, bounds = self._stacks.launch(limit, steps), self._layout.bounds
        records, sets = self._stacks.families(limit)
        _require(launch.nodes == len(nodes) and launch.bound == bounds(records).min(initial=limit))
        families = self._families(records, sets, launch.finds)
        for node in nodes:
            if family := families.pop(self._key(node), None):
                self._compare_family(node, family, limit)
            else:
                _require(not self._samples.lives(node, limit))
        _require(not families)

    def _families(self, records: Records, sets: np.ndarray, finds: Records) -> dict[bytes, _Family]:
        """By their nodes. Those that were split between two warps are joined again."""
        layout, families = self._layout, dict[bytes, _Family]()
        for record, own in zip(records[:, None], sets, strict=True):
            jobs, (first, stop) = (
                np.flatnonzero(own).tolist(),
                layout.headers(record)[0, [FIRST, STOP]].tolist(),
            )
            _require(jobs and (jobs[0], jobs[-1] + 1) == (first, stop & ~BACK_FLAG))
            half = families.get(key := self._key(record))
            _require(not half or half.jobs.isdisjoint(jobs))
            joined = frozenset(jobs).union(half.jobs if half else ())
            families[key] = _Family(record, stop // BACK_FLAG, joined)
        for record in finds[:, None]:
            last = frozenset(np.flatnonzero(layout.free_jobs(record)).tolist())
            families[self._key(record)] = _Family(record, None, last)
        return families

    def _compare_family(self, node: Records, family: _Family, limit: int) -> None:
        """The same survivors, the same least bound among them, and the same state."""
        layout, survivors = self._layout, self._samples.survivors(node, limit)
        bound, state = layout.bounds(family.record)[0], layout.states(family.record)
        _require(
            ((state == layout.states(node)) | (state == bound)).all()
        )  # One field may be that.
        _require(
            any(
                family.jobs == set(self._jobs_of(node, children))
                and bound == max(layout.bounds(node)[0], layout.bounds(children).min())
                for end, children in enumerate(survivors)
                if family.end in (None, end)
            )
        )
        if family.end is not None and len(chosen := children_of(self._host, node, limit)):
            grew = layout.headers(chosen)[0, PREFIX_LENGTH] > layout.headers(node)[0, PREFIX_LENGTH]
            self._same_ends.append(grew == (family.end == 0))

    def _leaves(self, node: Records, limit: int) -> Records:
        for _ in range(self._free_jobs(node)):
            node = children_of(self._host, node, limit)
        return node

    def _list_schedules(self, node: Records) -> None:
        """With many lanes and warps at work, the device must find each schedule once."""
        stacks, layout, no_limit = self._stacks, self._layout, self._samples.no_limit
        costs = np.sort(layout.bounds(self._leaves(node, no_limit)))
        limits = [int(cost) + 1 for cost in costs[len(costs) // 4 :][:1]]
        if stacks.program.mapped.step_nodes > 1:  # more children than a step takes
            limits.append(no_limit)
        for limit in limits:
            stacks.deal(node)
            # Rounds of several steps fill a warp's lanes before its stack is shared out.
            launches = [stacks.launch(limit, _LONG_LAUNCH)]
            while launches[-1].bound < limit and len(launches) < _MOST_LAUNCHES:
                launches.append(stacks.launch(limit, _STEPS))
            finds = np.concatenate([launch.finds for launch in launches])
            orders = {
                bytes(order) for order in layout.orders(children_of(self._host, finds, limit))
            }
            _require(len(finds) == len(orders) == len(self._leaves(node, limit)))


def check_kernels(stacks: DeviceStacks, host: HostBackend) -> None:
    """Raises unless the device agrees with `host`, which has exactly its bounds.

    At every sampled depth, a node with survivors is expanded without a limit, under the least limit
    that it survives, and under one less.
    """
    _Check(stacks, host).run()
