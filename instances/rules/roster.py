"""The rules and costs of a roster.

A *week* runs from Monday to Sunday, and its *weekdays* are Monday to Friday, less holidays. A duty belongs to
the day whose timetable it serves, even when it ends after midnight.
"""

import datetime
import re
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from ..clock import parse_time
from ..fields import Settings
from .units import Minutes, Weight

_NEVER = 10**15
"""People write a huge limit for none."""
Date = Annotated[datetime.date, Field(ge=datetime.date(1971, 1, 1), le=datetime.date(2999, 1, 1))]
USUAL_WEEK = (*["weekday"] * 5, "saturday", "sunday")


def is_time_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


class RosterRules(Settings):
    weeks: int = Field(default=4, ge=1, le=53)
    """Length of the roster."""
    start_date: Date | None = None
    """Its first day, such as "2027-03-01". With "none", it starts on a Monday and its days are numbered."""
    week: tuple[str, ...] = Field(default=USUAL_WEEK, min_length=7, max_length=7)
    """The day type of each day from Monday to Sunday. A type with no duties is a day with no service."""
    holidays: tuple[Date, ...] = ()
    """Dates that run the duties of day type "holiday", or Sunday's if there are none."""
    special_days: dict[Date, str] = Field(default_factory=dict)
    """Dates that run another day type than `week` or `holidays` says, such as { "2027-12-24" = "saturday" }.
    They count as holidays unless that type is one of Monday to Friday's."""
    time_zone: str | None = None
    """Such as "America/Halifax". With it and start_date, rest across a clock change is the time that really
    passes."""
    duty_times: Literal["clock", "gtfs"] = "clock"
    """Whether duties' times are those on the "clock", or count from noon less 12 hours as in "gtfs". The two
    differ only around a clock change."""
    min_rest: Minutes = 660
    """Least minutes between the end of a driver's duty and the start of the next."""
    days_off: str = "flexible"
    """A fixed cycle of days on and days off, such as "5/1" or "5/2", or "flexible". Extra days off are
    always allowed."""
    max_days_in_row: int | None = Field(default=5, ge=1, le=_NEVER)
    """Most days worked in a row, when days off are flexible."""
    sunday_off_every: int | None = Field(default=4, ge=2, le=_NEVER)
    """Of this many Sundays in a row, or of all in a shorter roster with two or more, a driver has one off."""
    max_weekly_work: Annotated[float, Field(ge=0, le=_NEVER)] | None = 2880
    """Most minutes of work from Monday to Sunday."""
    same_kind: bool = False
    """Whether a driver keeps to one kind of duty (straight, split or night) on the weekdays of a week."""
    band_hours: int | None = Field(default=None, ge=2, le=24)
    """If set, a driver's duties on the weekdays of a week all start within one band of this many hours."""
    bands_from: str = "04:00"
    """When the first band opens."""
    max_relief: Literal["spare"] | Annotated[int, Field(ge=0, le=_NEVER)] = "spare"
    """Most relief drivers, who are free of the bands: a number, or "spare" for the drivers less the duties
    of the busiest weekday."""
    sunday_off_after_split: bool = False
    """Whether a driver who works a split duty on a weekday is off on that week's Sunday."""
    night_from: str = "17:00"
    """Where the input gives no kind, a duty that is not split is a night duty if it starts at this time or
    later, or before bands_from."""
    normal_day: Minutes = 420
    """A driver's balance is the sum, over the duties worked, of their minutes of work less this."""
    overtime_weight: Weight = 1
    """Cost of each minute of a driver's balance above zero."""
    idle_weight: Weight = 1
    """Cost of each minute of a driver's balance below zero."""

    @property
    def cycle(self) -> tuple[int, int] | None:
        """The days on and days off of a fixed pattern."""
        on, _, off = self.days_off.partition("/")
        return (int(on), int(off)) if off else None

    @field_validator("week", "holidays", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        if isinstance(value, str):
            return [item.strip() for item in value.split(",") if item.strip()]
        return [value] if isinstance(value, datetime.date) else value

    @field_validator("days_off")
    @classmethod
    def _pattern(cls, value: str) -> str:
        value = value.lower().replace(" ", "")
        if not re.fullmatch(r"flexible|([1-9]|[12][0-9])/([1-9]|[12][0-9])", value):
            raise ValueError('Write "flexible", or days on and days off such as "5/1", each under 30')
        return value

    @field_validator("bands_from", "night_from")
    @classmethod
    def _time(cls, value: str) -> str:
        if parse_time(value) is None:
            raise ValueError('This is not a time. Write it as "04:00"')
        return value

    @field_validator("time_zone")
    @classmethod
    def _zone(cls, value: str | None) -> str | None:
        if value is not None and not is_time_zone(value):
            raise ValueError('This is no time zone. Write its IANA name, such as "America/Halifax"')
        return value

    @field_validator("max_relief", mode="wrap")
    @classmethod
    def _relief(cls, value: Any, read: Any) -> Any:
        try:
            return read(value)
        except ValueError:
            raise ValueError('Write "spare", or a number of drivers') from None

    @model_validator(mode="after")
    def _dated(self) -> Self:
        if (self.holidays or self.special_days) and self.start_date is None:
            raise ValueError(
                "holidays and special_days are dates, so the roster needs one too. Set start_date"
            )
        return self
