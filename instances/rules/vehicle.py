"""The rules and costs of one bus's day, and of planning buses and drivers together."""

import re
from typing import Annotated, Any

from pydantic import Field, PlainValidator, field_validator

from ..clock import parse_time
from ..fields import Settings
from .units import Minutes, Weight

Share = Annotated[float, Field(ge=0, le=1000)]
_LAYOVER = re.compile(r"([0-9]{1,3}(?:\.[0-9]+)?) ?(%?)")


def _as_layover(value: Any) -> float | str:
    if not (found := _LAYOVER.fullmatch(str(value).strip())):
        raise ValueError('Write minutes under 1,000, such as 6, or a share of the trip, such as "10%"')
    return f"{found[1]}%" if found[2] else float(found[1])


Layover = Annotated[float | str, PlainValidator(_as_layover)]


class VehicleRules(Settings):
    min_layover: Minutes = 0
    """Least time that a bus stands before its next trip."""
    layover_share: Annotated[float, Field(ge=0, le=10)] = 0
    """The same as a share of the trip that it has just worked, such as 0.1. The longer of the two applies."""
    layover_by_route: dict[str, Layover] = Field(default={})
    """In place of both, after trips of these routes: minutes or a share, such as { 4 = 6, 12 = "10%" }."""
    layover_by_stop: dict[str, Layover] = Field(default={})
    """The same after a trip that ends at these stop ids. If its route is listed too, the longer applies."""
    change_layover: Minutes = 0
    """Least layover when a bus changes route, or has run empty from another terminal."""
    depot: str | None = Field(default=None, min_length=1)
    """The id or name of the stop where buses are kept. With "none": a place called depot, else the centre of
    the terminals."""
    pull_out: Minutes | None = None
    """Time between the depot and any stop whose travel time is not known. If set, the depot is not put at
    the centre. With "none", 10 minutes where needed."""
    max_wait: Minutes | None = None
    """A bus that would stand longer between two trips returns to the depot, if there is time. With "none",
    it returns whenever that is cheaper."""
    min_depot_stay: Minutes = 30
    """Least time at the depot for a return between two trips."""


class LimitCurve(Settings):
    """`(scale * minutes) ** power`, which reaches `top` at a limit; past that, `beyond` a minute."""

    scale: float = Field(gt=0, le=1000)
    top: float = Field(gt=1, le=1e6)
    beyond: Weight


class VehicleCosts(Settings):
    deadhead: Weight = 1
    """For each minute driven empty: deadheads, pull-outs and pull-ins."""
    waiting: Weight = 0.25
    """For each minute that a bus stands between two trips, away from the depot."""
    line_change: Weight = 0
    """For each change of line between two trips of a bus."""
    deadhead_curve: LimitCurve | None = None
    """On top, for each empty run: { scale, top, beyond } gives (scale * minutes) ^ power, with the power that
    makes it top at deadhead_limit, and beyond * minutes for a longer run."""
    deadhead_limit: Minutes | None = None
    """Where deadhead_curve ends. With "none", the longest pull-out or pull-in."""
    waiting_curve: LimitCurve | None = None
    """On top, for each wait, in the same form."""
    waiting_limit: Minutes = 118
    """Where waiting_curve ends."""


class VehicleCrewRules(Settings):
    keep_blocks: bool = False
    """Whether the timetable's block_ids are kept as facts. Trips without one get blocks of ours."""
    blocks_share_buses: bool = False
    """Whether a kept block may take the bus of one that has been back at the depot for min_depot_stay."""
    per_vehicle: Weight = 300
    """The cost of each bus."""
    crew_weight: Weight = 1
    """The plan's cost is that of its buses plus this many times that of its duties."""
    relief: Minutes = 1
    """Least time that a bus must stand for its driver to leave it."""
    peak_relief: Minutes = 1
    """The same, after a trip that ends in a peak."""
    peaks: tuple[tuple[str, str], ...] = ()
    """The first and last minute of each peak, such as [["05:00", "07:59"]]."""
    fleet: Annotated[int, Field(ge=0, le=100_000)] | None = None
    """The fleet size that the two caps below refer to. With "none", the minimum fleet."""
    split_block_cap: Share = 0.6
    """Returns to the depot between trips are free up to this many for each bus of the fleet."""
    excess_split_block: Weight = 0
    """The cost of each return past that cap."""
    split_duty_cap: Share = 1.25
    """Split duties are free up to this many for each bus of the fleet."""
    excess_split_duty: Weight = 0
    """The cost of each split duty past that cap, before crew_weight."""

    @field_validator("peaks")
    @classmethod
    def _in_order(cls, peaks: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
        for first, last in (map(parse_time, peak) for peak in peaks):
            if first is None or last is None or last < first:
                raise ValueError('Write each peak as two times in order, such as ["05:00", "07:59"]')
        return peaks
