"""Seeded random instances, in the style of Li & Lim's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..rules import RulesSource, read_options
from .geometry import euclidean
from .instance import PdptwInstance, require_size
from .options import Options

_SIDE = 60
_HORIZON = 480
_SERVICE = 10


def generate(size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]) -> PdptwInstance:
    """`size` requests in a square around the depot. Each can be served alone."""
    options = read_options(Options, rules, settings)
    require_size(size, "--size")
    rng = np.random.default_rng(seed)
    points = np.vstack([[_SIDE // 2] * 2, rng.integers(0, _SIDE + 1, (2 * size, 2))]).astype(np.float64)
    distance = euclidean(points)
    pickups = np.arange(1, size + 1)
    deliveries = pickups + size
    ride = _SERVICE + distance[pickups, deliveries] + rng.uniform(0, 60, size)
    picked_up = rng.uniform(distance[0, pickups], _HORIZON - distance[deliveries, 0] - _SERVICE - ride)
    served = np.concatenate([picked_up, picked_up + ride])
    reach = rng.choice([15, 30, 60], 2 * size)
    loads = rng.integers(5, 31, size)
    instance = PdptwInstance(
        name=f"pdptw-{size}-{seed}",
        distance=distance,
        travel=distance,
        early=np.append(0, np.maximum(0, np.floor(served - reach))),
        late=np.append(_HORIZON, np.minimum(_HORIZON, np.ceil(served + reach))),
        service=np.append(0, np.full(2 * size, _SERVICE)),
        load=np.concatenate([[0], loads, -loads]),
        capacity=60,
        coordinates=points,
    )
    return options.applied_to(instance)
