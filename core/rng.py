"""Random numbers inside kernels, from an explicit state: one per thread, and the same on every machine."""

import numpy as np

from .arrays import IntArray, RandomState
from .jit import inlined, inner


def random_state(seed: int, stream: int = 0) -> RandomState:
    """A fresh state. Different streams of one seed are independent."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64) | np.uint64(1)


@inlined
def uniform(state: RandomState) -> float:
    """A float in [0, 1), by xorshift64*. Mutates `state`."""
    bits = state[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    state[0] = bits
    return float(np.multiply(bits, np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53


@inlined
def below(state: RandomState, limit: int) -> int:
    """An integer in [0, limit)."""
    return int(uniform(state) * limit)


@inner
def shuffle(state: RandomState, items: IntArray, count: int) -> None:
    """Shuffle the first `count` of `items` in place."""
    for position in range(count - 1, 0, -1):
        other = below(state, position + 1)
        items[position], items[other] = items[other], items[position]
