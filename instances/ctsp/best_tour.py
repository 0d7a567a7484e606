"""Reading a run's incumbent, which always has a tour: an order of a `Graph`'s nodes."""

from typing import TypeAlias

from ...core.arrays import IntArray
from ..encoding import IncumbentView

TourIncumbent: TypeAlias = IncumbentView[IntArray]


def best_order(incumbent: TourIncumbent) -> IntArray:
    order = incumbent.plan
    assert order is not None
    return order


def best_length(incumbent: TourIncumbent) -> float:
    values = incumbent.values
    assert values is not None
    return values[0]
