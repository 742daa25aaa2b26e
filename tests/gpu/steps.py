"""Comparing a step on a GPU with the same step on the CPU, for any model."""

import numpy as np


def stack_of(parents, room):
    stack = np.full((len(parents) + room, parents.shape[1]), 0xA5, np.uint8)
    stack[: len(parents)] = parents
    return stack


def assert_same_step(backend, parents, room, limit):
    """The kernels must leave the records, and the counts, that the CPU backend leaves."""
    count, expected, found = len(parents), stack_of(parents, room), stack_of(parents, room)
    wanted, before = backend.host.expand(expected, count, count, room, limit), backend.nodes

    step = backend.expand(found, count, count, room, limit)
    if step.held:
        assert (step.top, step.nodes) == (0, 0)
        assert wanted.top <= step.held
        step = backend.expand(found, 0, 0, room, limit)

    assert (step.top, step.nodes, step.leaves, step.held) == (*wanted[1:4], 0)
    assert np.array_equal(found[: step.top], expected[: step.top])
    assert (found[max(step.top, count) :] == 0xA5).all()
    assert backend.nodes - before == wanted.nodes
