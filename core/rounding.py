"""Comparing floating-point values, and rounding a bound to its objective's granularity."""

import math

RELATIVE_TOLERANCE = 1e-9
"""What a floating-point LP can resolve."""
LARGEST_TOLERANCE = 1e-3
"""One huge term of a value must not hide a difference between the others."""
_SUMMATION_ERROR = 1e-14
"""How far, relatively, the order of a sum's terms can move it."""


def tolerance(value: float) -> float:
    """How far below `value` a bound may lie and still close the gap. It is always far below 1."""
    return min(RELATIVE_TOLERANCE * abs(value), LARGEST_TOLERANCE)


def rounding_noise(value: float) -> float:
    """How far apart two correct computations of `value` may come out."""
    return max(tolerance(value), _SUMMATION_ERROR * abs(value))


def round_up(bound: float, step: float = 1.0, relative_error: float = 1e-10) -> float:
    """The least multiple of `step` that `bound` allows, forgiving it a `relative_error`.

    Valid only when every plan's value is a multiple of `step`. A step of zero changes nothing.
    """
    if step <= 0 or not math.isfinite(bound):
        return bound
    steps = bound / step
    return math.ceil(steps - 1e-6 - relative_error * abs(steps)) * step
