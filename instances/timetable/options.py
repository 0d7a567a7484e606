"""The settings that say how to read a timetable."""

import datetime
import os
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from ..fields import Settings
from .services import parse_date


def _as_date(value: Any) -> datetime.date:
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    if (date := parse_date(str(value))) is None:
        raise ValueError("Write a date as 2025-04-14")
    return date


def _as_words(value: Any) -> Any:
    if isinstance(value, str | int):
        return [word.strip() for word in str(value).split(",") if word.strip()]
    if isinstance(value, list | tuple):
        return [str(word) if isinstance(word, int) else word for word in value]
    return () if value is None else value


def _as_table(value: Any) -> Any:
    if value is not None and not isinstance(value, str | os.PathLike) and not hasattr(value, "columns"):
        raise ValueError("Give a file or a DataFrame")
    return value


Date = Annotated[datetime.date, BeforeValidator(_as_date)]
_Words = Annotated[tuple[str, ...], BeforeValidator(_as_words)]
Table = Annotated[Any, AfterValidator(_as_table)]


class TimetableOptions(Settings):
    date: Date | None = None
    """The service day of a GTFS feed. Default: its busiest weekday."""
    routes: _Words = ()
    """Take only these routes, by id or short name."""
    modes: _Words = ()
    """Take only these modes, by name or route_type, or "all". Default: a feed's buses, or a table's all."""
    agency: _Words = ()
    """Take only this agency's routes, by id or name."""
    deadheads: Table = None
    """A table of from_stop, to_stop and minutes."""
    stops: Table = None
    """A table of stop_id, stop_lat and stop_lon."""


class BusOptions(TimetableOptions):
    locked_blocks: Table = None
    """A table of block_id and trip_id: blocks that are settled."""


class DriverOptions(TimetableOptions):
    relief_points: Table = None
    """A table of stop_id and, optionally, breaks. Default: every terminal."""
    driver_travel: Table = None
    """A table of from_stop, to_stop and minutes, for a driver without a bus."""
    locked_duties: Table = None
    """A table of duty_id and trip_id: duties that are settled."""


class JointOptions(BusOptions, DriverOptions):
    """For buses and drivers together."""
