"""The CUDA twin of a model with constraints."""

import numpy as np

from gpu_pfsp.errors import ResourceError
from gpu_pfsp.gpu.look_ups import johnson_data, look_up_macros
from gpu_pfsp.gpu.program import Twin, whole_source
from gpu_pfsp.nodes.record import round_up
from gpu_pfsp.spaces.general.backend import GeneralBackend
from gpu_pfsp.spaces.general.one_machine.relaxations import ORDER, Relaxation
from gpu_pfsp.spaces.general.shop import DATE
from gpu_pfsp.spaces.general.tree import GeneralTree

# What kernels/shop.cuh and general.cu implement. A problem with any other stays on the CPU.
_KNOWN_CONSTRAINTS = (
    *("release", "deadline", "windows", "setups", "skips", "lags", "max_waits"),
    *("first_setups", "no_wait", "blocking", "precedence", "closed", "rule"),
)


def _source(tree: GeneralTree) -> str:
    rule, source = tree.network.problem.rule, whole_source("general.cu")
    if unknown := tree.network.problem.constraints.other_than(_KNOWN_CONSTRAINTS):
        raise ResourceError(f"the CUDA kernels do not have the constraint {unknown[0]}")
    if rule is None:
        return source
    if rule.cuda is None:
        raise ResourceError("the rule has no CUDA twin, so no GPU can run it")
    return f"namespace rule {{\n{rule.cuda}\n}}\n{source}"


def _power_of_two(count: int) -> int:
    """Tables have room for this many, so that instances of one shape share their machine code."""
    return 1 << (max(count, 16) - 1).bit_length()


def _relaxations(relaxations: list[Relaxation], jobs: int, places: int, lane: int) -> np.ndarray:
    """As in kernels/relaxations.cuh."""
    terms, numbers = np.zeros((jobs, places, 4), np.int64), np.zeros((places, ORDER), np.int64)
    for place, each in enumerate(relaxations):
        by_job = np.stack([np.arange(jobs), each.hold, each.lead, each.due], axis=1)
        terms[:, place], numbers[place] = by_job[each.order], each.packed()[:ORDER]
    packed = np.concatenate([terms, numbers, len(relaxations)], axis=None)
    return np.pad(packed, (0, -len(packed) % (min(4 * lane, 16) // lane)))


def general_twin(host: GeneralBackend) -> Twin:
    tree = host.tree
    shop, layout, ends = tree.shop, tree.layout, min(tree.directions, 2)
    jobs, machines, own = layout.jobs, shop.machines, np.s_[1 : layout.jobs + 1]
    # Lanes that solve neighbouring relaxations run the same code.
    relaxations = sorted(tree.relaxations, key=lambda relaxation: relaxation.kind)
    places = round_up(len(relaxations) + 1, 32)
    periods = _power_of_two(shop.closed.shape[1]) * bool(len(shop.closed))
    more_periods = [(0, 0), (0, max(0, periods - shop.closed.shape[1])), (0, 0)]
    parts = (
        _relaxations(relaxations, jobs, places, layout.lane),
        np.array(shop.latest_end),
        shop.cells[: tree.directions, ..., own],
        shop.facts[DATE:, own],
        np.array([shop.setup_factor, shop.reach_factor] * shop.extras),
        shop.setups[:ends, ..., own],
        np.pad(shop.closed, more_periods, constant_values=shop.closed.max(initial=0)),
        tree.holds.T,
        tree.branching_order[:ends],
    )
    children_bytes = jobs * (max(4, layout.lane) + (1 + machines) * layout.lane)
    return Twin(
        source=_source(tree),
        macros={
            "MACHINES": machines,
            "DIRECTIONS": tree.directions,
            "SUMMED": shop.summed,
            "BLOCKING": shop.blocking,
            "DETAILED": shop.detailed,
            "SETUPS": bool(len(shop.setups)),
            "LAST_BY_MACHINE": shop.last_by_machine,
            "PERIODS": periods,
            "RULE": bool(shop.rule),
            "PRECEDENCE": bool(len(tree.branching_order)),
            "RELAXATIONS": places,
            "ALONE": tree.alone,
            "EXTRAS": shop.extras,
            "REACH": bool(shop.reach_factor),
            **look_up_macros(host),
        },
        data=johnson_data(host)
        + b"".join(part.astype(layout.lane_type).tobytes() for part in parts),
        basis_bytes=8 + ends * round_up(children_bytes, 8),
        unrolled=False,
        ends=ends,
        rule=host.steered.rule,
    )
