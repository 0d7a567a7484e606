"""Turning a floating-point bound into one that respects an objective's granularity."""

import math


def round_up(bound: float, step: float = 1.0) -> float:
    """The least multiple of `step` that `bound` allows, forgiving arithmetic noise.

    Valid only when every plan's value is a multiple of `step`. A step of zero changes nothing.
    """
    if step <= 0 or not math.isfinite(bound):
        return bound
    steps = bound / step
    return math.ceil(steps - 1e-6 - 1e-10 * abs(steps)) * step
