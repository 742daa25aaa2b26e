"""The self-check: the kernels must do with a sample of nodes what the CPU does."""

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.program import ROUNDS
from gpu_pfsp.gpu.stacks import DeviceStacks
from gpu_pfsp.jit.simd.vectors import aligned
from gpu_pfsp.nodes.protocol import HostBackend
from gpu_pfsp.nodes.record import Records

_LEVELS = 24
_SIBLINGS = 3
_MOST_DIVE_WORK = 10**9
_FREE_JOBS = 5  # in the node whose schedules are all listed
_STEPS = 3
_LONG_LAUNCH = 4 * ROUNDS
_MOST_RESTORED = 64
_MOST_LAUNCHES = 1000


def children_of(host: HostBackend, parents: Records, limit: int) -> Records:
    """All the children below the limit, made on the CPU."""
    stack = aligned((len(parents) + host.most_room, host.layout.size), np.uint8)
    top, found = len(parents), [parents[:0]]
    stack[:top] = parents
    while top:
        step = host.expand(stack, top, top, host.most_room, limit)
        found.append(stack[step.base : step.top].copy())
        top = step.base
    return np.concatenate(found)


def _dive(host: HostBackend) -> list[Records]:
    """The root, and the best few nodes of each level of one dive."""
    layout, levels = host.layout, [host.root()]
    while len(levels) < min(layout.jobs, 2 + _MOST_DIVE_WORK // host.node_work):
        children = children_of(host, levels[-1][:1], host.max_cost + 1)
        if not len(children):
            break
        levels.append(children[layout.bounds(children).argsort(kind="stable")[:_SIBLINGS]])
    return levels


def _sorted(rows: np.ndarray) -> list[bytes]:
    return sorted(row.tobytes() for row in rows)


def _same_children(stacks: DeviceStacks, host: HostBackend, nodes: Records, limit: int) -> bool:
    """One step must leave the ends and the bounds that the CPU finds."""
    nodes, bounds = nodes[: stacks.size.warps], host.layout.bounds
    stacks.deal(nodes)
    launch, expected = stacks.launch(limit, 1), children_of(host, nodes, limit)
    families = np.concatenate([launch.finds, stacks.gather(limit)])
    return (
        launch.nodes == (bounds(nodes) < limit).sum()
        and bounds(families).min(initial=limit) == bounds(expected).min(initial=limit)
        and _sorted(children_of(host, families, limit)) == _sorted(expected)
    )


def _same_states(stacks: DeviceStacks, host: HostBackend, nodes: Records, limit: int) -> bool:
    """The nodes that the device makes must have the states that follow from their orders."""
    layout = host.layout
    stacks.deal(nodes)
    made = np.concatenate([stacks.launch(limit, _STEPS).finds, stacks.gather(limit)])
    made = made[:: 1 + len(made) // _MOST_RESTORED]
    restored = host.restore(layout.headers(made), layout.bounds(made), layout.orders(made))
    return np.array_equal(made[:, : layout.order_at], restored[:, : layout.order_at])


def _finds_below(stacks: DeviceStacks, node: Records, limit: int) -> Records:
    stacks.deal(node)
    # Rounds of several steps fill a warp's lanes before its stack is shared out.
    launches = [stacks.launch(limit, _LONG_LAUNCH)]
    while launches[-1].bound < limit and len(launches) < _MOST_LAUNCHES:
        launches.append(stacks.launch(limit, _STEPS))
    return np.concatenate([launch.finds for launch in launches])


def _same_schedules(stacks: DeviceStacks, host: HostBackend, node: Records) -> bool:
    """The device must find the better schedules below a node, and no others."""
    layout, leaves = host.layout, node
    for _ in range(layout.jobs - int(layout.depths(node)[0])):
        leaves = children_of(host, leaves, host.max_cost + 1)
    costs = layout.bounds(leaves)
    limits = [int(cost) + 1 for cost in np.sort(costs)[len(costs) // 4 :][:1]]
    if not limits or stacks.program.mapped.step_nodes > 1:  # more children than a step takes
        limits.append(host.max_cost + 1)
    for limit in limits:
        finds, expected = _finds_below(stacks, node, limit), layout.orders(leaves[costs < limit])
        found = layout.orders(children_of(host, finds, limit))
        if len(finds) != len(found) or _sorted(found) != _sorted(expected):
            return False
    return True


def check_kernels(stacks: DeviceStacks, host: HostBackend) -> None:
    """Raises unless the device agrees with the host, with nothing cut and with much cut."""
    layout, levels = host.layout, _dive(host)
    sample = np.concatenate(levels[:: 1 + len(levels) // _LEVELS])
    sample = np.random.default_rng(0).permutation(sample)[: stacks.size.batch]
    agrees = _same_states(stacks, host, sample, host.max_cost + 1)
    if stacks.program.same_tree:
        for limit in (host.max_cost + 1, int(layout.bounds(sample).max())):
            agrees = agrees and _same_children(stacks, host, sample, limit)
    for level in levels[max(0, layout.jobs - _FREE_JOBS) :][:1]:
        agrees = agrees and _same_schedules(stacks, host, level[:1])
    if not agrees:
        raise ResourceError("the self-check failed: its results differ from the CPU's")
