"""The rules of one driver's day. docs/duties.md defines the terms.

Every key declares how a bound may relax it: see `relaxation`.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..clock import parse_time
from ..fields import Settings
from .relaxation import KEPT, Relaxed
from .units import LARGEST_COUNT, Count, Minutes, TimeOfDay, seconds

MOST_WAYS_TO_BREAK, MOST_BREAK_PARTS = 4, 7
MOST_MEAL_LEVELS, MOST_UNPAID_PARTS = 3, 6
_Part = Annotated[float, Field(ge=1, le=100_000)]
_Parts = Annotated[tuple[_Part, ...], Field(min_length=2, max_length=MOST_BREAK_PARTS)]


def _least_unpaid_gap(rules: "DutyRules") -> float | None:
    gaps = [
        rules.min_split if rules.max_splits else None,
        rules.meal_part if rules.most_unpaid_meal else None,
    ]
    return min((gap for gap in gaps if gap is not None), default=None)


def _any_number_of_splits(rules: "DutyRules") -> int:
    return 0 if _least_unpaid_gap(rules) is None else LARGEST_COUNT


def _least_sign_on(rules: "DutyRules") -> float:
    return min([rules.sign_on, *rules.sign_on_at.values()])


def _least_sign_off(rules: "DutyRules") -> float:
    return min([rules.sign_off, *rules.sign_off_at.values()])


class DutyRules(Settings):
    objective: Annotated[Literal["duties", "cost"], Relaxed("cost")] = "duties"
    """With "duties", the fewest duties, then the least cost. With "cost", cost alone."""
    allow_uncovered: Annotated[bool, Relaxed(False)] = False
    """Whether a trip that no duty can hold is set aside and listed. Otherwise there is no plan."""

    base: Annotated[Literal["anywhere", "depot"], Relaxed("anywhere", placed=KEPT)] = "anywhere"
    """Where drivers sign on and off. With "depot", they are paid for getting to and from their buses."""
    sign_on: Annotated[Minutes, Relaxed(_least_sign_on)] = 10
    """Work at the start of a duty, before any travel or driving."""
    sign_off: Annotated[Minutes, Relaxed(_least_sign_off)] = 10
    """Work at its end."""
    sign_on_at: Annotated[dict[str, Minutes], Relaxed({})] = Field(default={})
    """The stops at which signing on takes another time, such as { depot = 15 }."""
    sign_off_at: Annotated[dict[str, Minutes], Relaxed({})] = Field(default={})
    """The same for signing off."""
    earliest_start: Annotated[TimeOfDay | None, KEPT] = None
    """No duty signs on before this time of day, such as "05:00"."""
    latest_start: Annotated[TimeOfDay | None, Relaxed(None)] = None
    """No duty signs on after this time."""
    earliest_end: Annotated[TimeOfDay | None, Relaxed(None)] = None
    """No duty signs off before this time."""
    latest_end: Annotated[TimeOfDay | None, KEPT] = None
    """No duty signs off after this time, such as "25:30"."""

    min_spread: Annotated[Minutes, Relaxed(0)] = 0
    """Least time from sign-on to sign-off."""
    max_spread: Annotated[Minutes | None, KEPT] = 720
    """Greatest time from sign-on to sign-off."""
    max_work: Annotated[Minutes | None, KEPT] = 600
    """Greatest spread less splits and unpaid meal breaks."""
    max_driving: Annotated[Minutes | None, KEPT] = 540
    """Greatest total time at the wheel."""

    max_continuous_driving: Annotated[Minutes | None, KEPT] = 270
    """Greatest time at the wheel between two breaks."""
    max_continuous_work: Annotated[Minutes | None, Relaxed(None)] = None
    """Greatest time from sign-on or a break to the next break or sign-off."""
    min_break: Annotated[Minutes, Relaxed(lambda rules: rules.least_break_part)] = 30
    """A gap between two trips that is at least this long is a break."""
    break_parts: Annotated[tuple[_Parts, ...], Field(max_length=MOST_WAYS_TO_BREAK), Relaxed(())] = ()
    """Other ways to take a break, each as its parts in order, such as [[20, 20], [15, 15, 15]]."""
    break_required: Annotated[bool, Relaxed(False, placed=KEPT)] = False
    """Whether every duty needs a break, however short the duty is."""
    travel_in_breaks: Annotated[bool, Relaxed(True, placed=KEPT)] = True
    """Whether the driver's travel counts towards a break. If not, a break is spent in one place."""

    meal_part: Annotated[Minutes | None, Relaxed(None, placed=KEPT)] = None
    """A rest this long, net of travel, is part of the duty's meal break. With "none", the rest of the keys
    on meals have no effect."""
    meal_longest: Annotated[Minutes, Relaxed(0)] = 0
    """The parts count only if one of them is this long..."""
    meal_by: Annotated[Minutes | None, Relaxed(None)] = None
    """...and one starts within this much time of sign-on, splits aside."""
    meal_needed: Annotated[
        tuple[tuple[Minutes, Minutes], ...], Field(max_length=MOST_MEAL_LEVELS), Relaxed(())
    ] = ()
    """Pairs of work and meal break: [[360, 30], [540, 45]] asks for 30 minutes in a duty with more than 360
    of work, and 45 in one with more than 540."""
    unpaid_meal: Annotated[Minutes, Relaxed(0, placed=Relaxed(lambda rules: rules.most_unpaid_meal))] = 0
    """Up to this much of the meal break is unpaid, and not work."""
    unpaid_margins: Annotated[tuple[Minutes, Minutes], Relaxed((0, 0))] = (0, 0)
    """Meal time is unpaid only from this long after sign-on until this long before sign-off."""
    centred_unpaid_meal: Annotated[Minutes, Relaxed(0)] = 0
    """A greater unpaid_meal, for a duty in which meal_longest of one part lies within centred_margins."""
    centred_margins: Annotated[tuple[Minutes, Minutes], Relaxed((0, 0))] = (0, 0)
    """From sign-on and from sign-off, as for unpaid_margins."""

    min_connection: Annotated[Minutes, Relaxed(0)] = 0
    """Least gap between any two trips."""
    change_place: Annotated[Literal["never", "split", "travel", "free"], Relaxed("free")] = "travel"
    """When a trip may start elsewhere than the last ended: "never", only after a "split", when the gap
    covers the "travel" time, or "free"ly."""
    place_groups: Annotated[tuple[tuple[str, ...], ...], Relaxed(())] = ()
    """Lists of stops between which a driver may always change place. It still costs `place_change`."""
    change_place_on_vehicle: Annotated[bool, Relaxed(True)] = False
    """Whether a driver may always change place between two trips of one vehicle, by riding with it."""
    attend_vehicles: Annotated[bool, Relaxed(False)] = False
    """Whether a driver who leaves a vehicle away from the depot stays with it until it departs."""
    change_vehicle: Annotated[bool, Relaxed(True)] = True
    """Whether a driver may change vehicle. Trips without a block_id never count as a change."""
    vehicle_change_time: Annotated[Minutes, Relaxed(0)] = 0
    """Least gap in which a driver changes vehicle."""
    travel_covers_change: Annotated[bool, Relaxed(False)] = False
    """Whether travel times include a change of vehicle: vehicle_change_time then holds at one place only."""
    max_vehicle_changes: Annotated[Count | None, Relaxed(None)] = None
    """Most changes of vehicle in one duty."""
    min_time_on_vehicle: Annotated[Minutes, Relaxed(0)] = 0
    """Least time from taking a vehicle to leaving it for another, for a split or to sign off."""
    change_line: Annotated[bool, KEPT] = True
    """Whether a driver may work more than one line (route_id)."""
    line_groups: Annotated[tuple[tuple[str, ...], ...], KEPT] = ()
    """Lists of lines. If any is given, a driver changes line only within one list."""

    min_split: Annotated[Minutes | None, Relaxed(_least_unpaid_gap, placed=KEPT)] = 120
    """A gap at least this long is an unpaid split. With "none", every gap is paid."""
    min_splits: Annotated[Count, Relaxed(0, placed=KEPT)] = 0
    """Fewest splits in one duty."""
    max_splits: Annotated[Count, Relaxed(_any_number_of_splits, placed=KEPT)] = 1
    """Most splits in one duty."""
    travel_in_splits: Annotated[bool, Relaxed(True, placed=KEPT)] = True
    """Whether the driver's travel counts towards a split. If not, it is paid work."""
    split_at_base: Annotated[bool, Relaxed(False, placed=KEPT)] = False
    """Whether a split is only the time spent at the base. Getting there and back is then paid work."""

    guaranteed_pay: Annotated[Minutes, KEPT] = 420
    """A shorter day's work is paid as this much."""
    overtime_after: Annotated[Minutes | None, KEPT] = 480
    """Work beyond this is overtime."""

    @property
    def least_break(self) -> float:
        """The shortest that a whole break can be."""
        return min([self.min_break, *(sum(map(seconds, parts)) / 60 for parts in self.break_parts)])

    @property
    def least_break_part(self) -> float:
        """A shorter gap adds nothing to any break."""
        return min([self.min_break, *(part for parts in self.break_parts for part in parts)])

    @property
    def most_unpaid_meal(self) -> float:
        return 0 if self.meal_part is None else max(self.unpaid_meal, self.centred_unpaid_meal)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.max_spread is not None and self.min_spread > self.max_spread:
            raise ValueError("min_spread is above max_spread, so no duty is legal. Lower it")
        if self.min_split is not None and self.min_split < max(self.min_break, 1):
            raise ValueError('a split is a break, so min_split must be at least min_break and 1, or "none"')
        if self.min_splits > (0 if self.min_split is None else self.max_splits):
            raise ValueError("min_splits asks for more splits than max_splits and min_split allow. Lower it")
        if self.split_at_base and self.base == "anywhere":
            raise ValueError('split_at_base needs a base. Set base = "depot", or split_at_base = false')
        if self.max_spread is not None and self.min_time_on_vehicle > self.max_spread:
            raise ValueError("min_time_on_vehicle is above max_spread, so no duty is legal. Lower it")
        return self

    @model_validator(mode="after")
    def _times_in_order(self) -> Self:
        for first, last in (
            ("earliest_start", "latest_start"),
            ("earliest_end", "latest_end"),
            ("earliest_start", "latest_end"),
        ):
            times = [parse_time(getattr(self, key) or "") for key in (first, last)]
            if times[0] is not None and times[1] is not None and times[0] > times[1]:
                raise ValueError(f'{first} is after {last}. Write a time after midnight as "25:30"')
        return self

    @model_validator(mode="after")
    def _meals_consistent(self) -> Self:
        if self.meal_part is None:
            if self.meal_needed or self.unpaid_meal or self.centred_unpaid_meal:
                raise ValueError("meal_needed and unpaid_meal need a meal_part. Set it")
            return self
        if self.meal_part < 1:
            raise ValueError('meal_part must be at least 1, or "none"')
        if 0 < self.centred_unpaid_meal < self.unpaid_meal:
            raise ValueError("centred_unpaid_meal is below unpaid_meal. Raise it, or set it to 0")
        if self.most_unpaid_meal > MOST_UNPAID_PARTS * self.meal_part:
            raise ValueError(
                f"unpaid_meal and centred_unpaid_meal may be at most {MOST_UNPAID_PARTS} times meal_part. "
                "Raise meal_part"
            )
        return self
