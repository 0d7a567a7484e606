"""Random instances: points in a square, in districts around random centres."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import PositiveInt

from ..fields import Settings
from ..rules import RulesSource, read_options
from .instance import CtspInstance, require_size

_SIDE = 10_000


class GeneratorSettings(Settings):
    clusters: PositiveInt | None = None
    """How many clusters: by default about the square root of the size, and never more than the size."""


def generate(size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]) -> CtspInstance:
    require_size("the size", size, "EUCLIDEAN")
    count = min(size, read_options(GeneratorSettings, rules, settings).clusters or math.isqrt(size))
    rng = np.random.default_rng(seed)
    cluster = rng.permutation(np.concatenate([np.arange(count), rng.integers(count, size=size - count)]))
    centres = rng.uniform(0, _SIDE, (count, 2))
    spread = 0.3 * _SIDE / math.sqrt(count)
    return CtspInstance(
        name=f"ctsp-{size}-{seed}",
        ids=tuple(str(vertex) for vertex in range(1, size + 1)),
        clusters=tuple(str(number + 1) for number in cluster.tolist()),
        metric="EUCLIDEAN",
        coordinates=np.round(centres[cluster] + rng.normal(0, spread, (size, 2))),
    )
