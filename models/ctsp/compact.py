"""What the models with a variable for every arc share."""

import math
from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...instances.ctsp import CtspInstance

MAX_VERTICES = 500


def require_small(instance: CtspInstance, model: str) -> None:
    """Refuse an instance that is too large for a model with a variable for every arc."""
    if instance.size > MAX_VERTICES:
        raise InputError(
            f"{model} takes up to {MAX_VERTICES} vertices, not {instance.size:,}. Use hybrid or exact."
        )


def scaled_matrix(instance: CtspInstance, ceiling: float, bits: int) -> tuple[FloatArray, float]:
    """The distances, cut down to `ceiling` and scaled until that has so many bits; and the scale.

    A power of two loses no digits. Whole numbers that fit stay as they are.
    """
    shift = min(1000, bits - math.frexp(ceiling)[1])
    scale = math.ldexp(1.0, min(0, shift) if instance.integral else shift)
    return np.minimum(instance.full_matrix(), ceiling) * scale, scale


def follow(following: Any) -> list[int]:
    """The vertices in order from the first, given each one's successor."""
    order = [0]
    for _ in range(len(following) - 1):
        order.append(int(following[order[-1]]))
    return order
