"""Random numbers for compiled code, from one 64-bit word of state (SplitMix64)."""

import numpy as np
from numba import int64, uint64

from gpu_pfsp.compiled.jit import inline


def random_state(*seeds: int) -> np.ndarray:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@inline
def random_bits(state: np.ndarray) -> int:
    """32 random bits."""
    state[0] = word = state[0] + uint64(0x9E3779B97F4A7C15)
    word = (word ^ word >> uint64(30)) * uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> uint64(27)) * uint64(0x94D049BB133111EB)
    return int64(word >> uint64(32))


@inline
def random_below(state: np.ndarray, stop: int) -> int:
    return random_bits(state) * stop >> 32


@inline
def random_fraction(state: np.ndarray) -> float:
    return random_bits(state) / 2**32
