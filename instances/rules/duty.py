"""The rules and costs of one driver's day.

A duty's *spread* runs from sign-on to sign-off. A gap of `min_split` or more between two trips is a *split*:
unpaid, and not work. *Work* is the spread less splits. *Driving* is the time on trips. *Waiting* is the gaps
that are no splits, less `min_break` where a break is required and the duty has no split to take it in.

Every key declares how a bound may relax it: see `relaxation`.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..fields import Settings
from .relaxation import KEPT, Relaxed

Minutes = Annotated[float, Field(ge=0, le=100_000)]
Weight = Annotated[float, Field(ge=0, le=1e12)]
MOST_SPLITS = 1000
Count = Annotated[int, Field(ge=0, le=MOST_SPLITS)]


def _min_split_if_any(rules: "DutyRules") -> float | None:
    return rules.min_split if rules.max_splits else None


def _any_number_of_splits(rules: "DutyRules") -> int:
    return 0 if _min_split_if_any(rules) is None else MOST_SPLITS


class DutyRules(Settings):
    objective: Annotated[Literal["duties", "cost"], Relaxed("cost")] = "duties"
    """With "duties", the fewest duties, then the least cost. With "cost", cost alone."""
    sign_on: Annotated[Minutes, KEPT] = 10
    """Work before the first trip."""
    sign_off: Annotated[Minutes, KEPT] = 10
    """Work after the last trip."""
    min_spread: Annotated[Minutes, Relaxed(0)] = 0
    """Least time from sign-on to sign-off."""
    max_spread: Annotated[Minutes | None, KEPT] = 720
    """Greatest time from sign-on to sign-off."""
    max_work: Annotated[Minutes | None, KEPT] = 600
    """Greatest spread less splits."""
    max_driving: Annotated[Minutes | None, KEPT] = 540
    """Greatest total time on trips."""
    max_continuous_driving: Annotated[Minutes | None, KEPT] = 270
    """Greatest time on trips between two breaks."""
    min_break: Annotated[Minutes, KEPT] = 30
    """A gap between two trips that is at least this long is a break."""
    break_required: Annotated[bool, Relaxed(False)] = False
    """Whether every duty needs a break, however short the duty is."""
    min_connection: Annotated[Minutes, Relaxed(0)] = 0
    """Least gap between any two trips."""
    change_place: Annotated[Literal["never", "split", "travel", "free"], Relaxed("free")] = "travel"
    """When a trip may start elsewhere than the last ended: "never", only after a "split", when the gap
    covers the "travel" time, or "free"ly."""
    place_groups: Annotated[tuple[tuple[str, ...], ...], Relaxed(())] = ()
    """Lists of stops between which a driver may always change place. It still costs `place_change`."""
    change_place_on_vehicle: Annotated[bool, Relaxed(True)] = False
    """Whether a driver may always change place between two trips of one vehicle, by riding with it."""
    change_vehicle: Annotated[bool, Relaxed(True)] = True
    """Whether a driver may change vehicle. Trips without a block_id never count as a change."""
    vehicle_change_time: Annotated[Minutes, Relaxed(0)] = 0
    """Least gap in which a driver changes vehicle."""
    change_line: Annotated[bool, KEPT] = True
    """Whether a driver may work more than one line (route_id)."""
    line_groups: Annotated[tuple[tuple[str, ...], ...], KEPT] = ()
    """Lists of lines. If any is given, a driver changes line only within one list."""
    min_split: Annotated[Minutes | None, Relaxed(_min_split_if_any)] = 120
    """A gap at least this long is an unpaid split. With "none", every gap is paid."""
    max_splits: Annotated[Count, Relaxed(_any_number_of_splits)] = 1
    """Most splits in one duty."""
    guaranteed_pay: Annotated[Minutes, KEPT] = 420
    """A shorter day's work is paid as this much."""
    overtime_after: Annotated[Minutes | None, KEPT] = 480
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
    per_duty: Annotated[Weight, KEPT] = 0
    """For each duty."""
    paid: Annotated[Weight, KEPT] = 1
    """For each minute of work, or of guaranteed_pay if that is more."""
    overtime: Annotated[Weight, KEPT] = 0.5
    """On top, for each minute of overtime."""
    waiting: Annotated[Weight, Relaxed(0)] = 0
    """For each minute of waiting between trips."""
    shortfall: Annotated[Weight, Relaxed(0)] = 0
    """For each minute by which work falls short of guaranteed_pay."""
    split: Annotated[Weight, Relaxed(0)] = 30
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
