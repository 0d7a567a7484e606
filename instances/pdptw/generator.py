"""Seeded random instances, in the style of Li & Lim's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..rules import RulesSource, read_options
from .geometry import euclidean
from .instance import PdptwInstance, require_size
from .options import Options


class GeneratorParams(NamedTuple):
    """The shape of a random instance. A unit of distance takes a unit of time."""

    side: int = 60
    """Of the square."""
    horizon: int = 480
    """When the depot closes."""
    service: int = 10
    """At every stop."""
    longest_delay: int = 60
    """The most by which a delivery's window is centred after a direct ride."""
    half_widths: tuple[int, ...] = (15, 30, 60)
    """Each window draws one."""
    least_load: int = 5
    """Of a request."""
    greatest_load: int = 30
    """Of a request."""
    capacity: int = 60
    """Of a vehicle."""


GENERATOR = GeneratorParams()


def generate(size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]) -> PdptwInstance:
    """`size` requests in a square around the depot. Each can be served alone."""
    options = read_options(Options, rules, settings)
    require_size(size, "--size")
    rng = np.random.default_rng(seed)
    points = np.vstack(
        [[GENERATOR.side // 2] * 2, rng.integers(0, GENERATOR.side + 1, (2 * size, 2))]
    ).astype(np.float64)
    distance = euclidean(points)
    pickups = np.arange(1, size + 1)
    deliveries = pickups + size
    ride = GENERATOR.service + distance[pickups, deliveries] + rng.uniform(0, GENERATOR.longest_delay, size)
    picked_up = rng.uniform(
        distance[0, pickups], GENERATOR.horizon - distance[deliveries, 0] - GENERATOR.service - ride
    )
    served = np.concatenate([picked_up, picked_up + ride])
    reach = rng.choice(GENERATOR.half_widths, 2 * size)
    loads = rng.integers(GENERATOR.least_load, GENERATOR.greatest_load + 1, size)
    instance = PdptwInstance(
        name=f"pdptw-{size}-{seed}",
        distance=distance,
        travel=distance,
        early=np.append(0, np.maximum(0, np.floor(served - reach))),
        late=np.append(GENERATOR.horizon, np.minimum(GENERATOR.horizon, np.ceil(served + reach))),
        service=np.append(0, np.full(2 * size, GENERATOR.service)),
        load=np.concatenate([[0], loads, -loads]),
        capacity=GENERATOR.capacity,
        coordinates=points,
    )
    return options.applied_to(instance)
