"""Random numbers for compiled code, from one 64-bit word of state (SplitMix64)."""

import numpy as np
from numba import int64, uint64

from gpu_pfsp.jit.decorators import inline
from gpu_pfsp.jit.pointers import at


def new_rng(*seeds: int) -> np.ndarray:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@inline
def random_bits(rng: np.ndarray) -> int:
    """32 random bits."""
    rng[0] = word = rng[0] + uint64(0x9E3779B97F4A7C15)
    word = (word ^ word >> uint64(30)) * uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> uint64(27)) * uint64(0x94D049BB133111EB)
    return int64(word >> uint64(32))


@inline
def random_below(rng: np.ndarray, stop: int) -> int:
    return random_bits(rng) * stop >> 32


@inline
def random_fraction(rng: np.ndarray) -> float:
    return random_bits(rng) / 2**32


def shuffles_of(count: int) -> np.ndarray:
    """The numbers below `count`, and then how many of them the current shuffle has given."""
    return np.append(np.arange(count, dtype=np.int64), 0)


@inline
def next_of_shuffles(shuffles: np.ndarray, rng: np.ndarray) -> int:
    """The next number of an endless series of shuffles."""
    numbers, count = at(shuffles, 0), len(shuffles) - 1
    given = numbers[count]
    other = given + random_below(rng, count - given)
    numbers[given], numbers[other] = numbers[other], numbers[given]
    numbers[count] = given + 1 if given + 1 < count else 0
    return numbers[given]
