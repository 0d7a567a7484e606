"""What one driver's day costs. Every key declares how a bound may relax it: see `relaxation`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ..fields import Settings
from .relaxation import KEPT, Relaxed
from .units import Minutes, Rate, Weight


class Curve(Settings):
    """`scale * minutes ** power` up to `limit` minutes, and `beyond` for anything more."""

    scale: Weight
    power: float = Field(gt=0, le=4)
    limit: Minutes
    beyond: Weight

    @model_validator(mode="after")
    def _never_falls(self) -> Self:
        if self.beyond < self.scale * self.limit**self.power * (1 - 1e-12):
            raise ValueError("beyond is less than the curve's value at its limit. Raise it")
        return self


class DutyCosts(Settings):
    per_duty: Annotated[Weight, KEPT] = 0
    """For each duty."""
    paid: Annotated[Rate, KEPT] = 1
    """For each minute of work, or of guaranteed_pay if that is more."""
    overtime: Annotated[Rate, KEPT] = 0.5
    """On top, for each minute of overtime."""
    waiting: Annotated[Rate, Relaxed(0)] = 0
    """For each minute of waiting between trips."""
    shortfall: Annotated[Rate, Relaxed(0)] = 0
    """For each minute by which work falls short of guaranteed_pay."""
    spread: Annotated[Rate, KEPT] = 0
    """For each minute from sign-on to sign-off, paid or not."""
    travel: Annotated[Rate, Relaxed(0)] = 0
    """On top, for each minute in which the driver travels without a bus."""
    split: Annotated[Weight, Relaxed(0, placed=KEPT)] = 30
    """For each split."""
    vehicle_change: Annotated[Weight, Relaxed(0)] = 0
    """For each change of vehicle."""
    line_change: Annotated[Weight, KEPT] = 0
    """For each change of line."""
    place_change: Annotated[Weight, Relaxed(0)] = 0
    """For each change of place."""
    idle_curve: Annotated[Curve | None, Relaxed(None)] = None
    """A cost of waiting plus shortfall: { scale, power, limit, beyond } gives scale * minutes ^ power up to
    limit minutes, and beyond for anything more."""
    overtime_curve: Annotated[Curve | None, KEPT] = None
    """A cost of overtime, in the same form."""
