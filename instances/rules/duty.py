"""The rules and costs of one driver's day.

A duty's *spread* runs from sign-on to sign-off. A gap of `min_split` or more between two trips is a *split*:
unpaid, and not work. *Work* is the spread less splits. *Driving* is the time on trips. *Waiting* is the gaps
that are no splits, less `min_break` where a break is required and the duty has no split to take it in.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..fields import Settings

Minutes = Annotated[float, Field(ge=0, le=100_000)]
Weight = Annotated[float, Field(ge=0, le=1e12)]
Count = Annotated[int, Field(ge=0, le=1000)]


class DutyRules(Settings):
    objective: Literal["duties", "cost"] = "duties"
    """With "duties", the fewest duties, then the least cost. With "cost", cost alone."""
    sign_on: Minutes = 10
    """Work before the first trip."""
    sign_off: Minutes = 10
    """Work after the last trip."""
    min_spread: Minutes = 0
    """Least time from sign-on to sign-off."""
    max_spread: Minutes | None = 720
    """Greatest time from sign-on to sign-off."""
    max_work: Minutes | None = 600
    """Greatest spread less splits."""
    max_driving: Minutes | None = 540
    """Greatest total time on trips."""
    max_continuous_driving: Minutes | None = 270
    """Greatest time on trips between two breaks."""
    min_break: Minutes = 30
    """A gap between two trips that is at least this long is a break."""
    break_required: bool = False
    """Whether every duty needs a break, however short the duty is."""
    min_connection: Minutes = 0
    """Least gap between any two trips."""
    change_place: Literal["never", "split", "travel", "free"] = "travel"
    """When a trip may start elsewhere than the last ended: "never", only after a "split", when the gap
    covers the "travel" time, or "free"ly."""
    place_groups: tuple[tuple[str, ...], ...] = ()
    """Lists of stops between which a driver may always change place."""
    change_vehicle: bool = True
    """Whether a driver may change vehicle. Trips without a block_id never count as a change."""
    vehicle_change_time: Minutes = 0
    """Least gap in which a driver changes vehicle."""
    change_line: bool = True
    """Whether a driver may work more than one line (route_id)."""
    line_groups: tuple[tuple[str, ...], ...] = ()
    """Lists of lines. If any is given, a driver changes line only within one list."""
    min_split: Minutes | None = 120
    """A gap at least this long is an unpaid split. With "none", every gap is paid."""
    max_splits: Count = 1
    """Most splits in one duty."""
    guaranteed_pay: Minutes = 420
    """A shorter day's work is paid as this much."""
    overtime_after: Minutes | None = 480
    """Work beyond this is overtime."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.max_spread is not None and self.min_spread > self.max_spread:
            raise ValueError("min_spread is above max_spread, so no duty is legal. Lower it")
        if self.min_split is not None and self.min_split < max(self.min_break, 1):
            raise ValueError('a split is a break, so min_split must be at least min_break and 1, or "none"')
        return self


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
    per_duty: Weight = 0
    """For each duty."""
    paid: Weight = 1
    """For each minute of work, or of guaranteed_pay if that is more."""
    overtime: Weight = 0.5
    """On top, for each minute of overtime."""
    waiting: Weight = 0
    """For each minute of waiting between trips."""
    shortfall: Weight = 0
    """For each minute by which work falls short of guaranteed_pay."""
    split: Weight = 30
    """For each split."""
    vehicle_change: Weight = 0
    """For each change of vehicle."""
    line_change: Weight = 0
    """For each change of line."""
    place_change: Weight = 0
    """For each change of place."""
    idle_curve: Curve | None = None
    """A cost of waiting plus shortfall: { scale, power, limit, beyond } gives scale * minutes ^ power up to
    limit minutes, and beyond for anything more."""
    overtime_curve: Curve | None = None
    """A cost of overtime, in the same form."""
