"""The JSON of Kletzander and Musliu's benchmark of bus drivers under Austrian rules."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from ...core.errors import InputError
from ..fields import validated
from ..rules import Rules
from ..timetable import Timetable, Trip
from ..timetable.timetable import MAX_TRIPS

_NO_WAY = 99_999
"""The distance that stands for a ride that cannot be made."""
_Minutes = Annotated[float, Field(ge=0, le=60_000)]


class _Part(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, extra="forbid")


class _Leg(_Part):
    tour: str
    start: _Minutes
    end: _Minutes
    start_pos: str = Field(alias="startPos")
    end_pos: str = Field(alias="endPos")


class _Signing(_Part):
    start_work: _Minutes = Field(0, alias="startWork")
    end_work: _Minutes = Field(0, alias="endWork")


class _File(_Part):
    legs: list[_Leg] = Field(max_length=MAX_TRIPS)
    distances: dict[str, dict[str, Annotated[float, Field(ge=0)]]]
    extra: dict[str, _Signing] = {}


def is_austrian(document: Any) -> bool:
    return isinstance(document, Mapping) and "legs" in document


def read_austrian(path: Path, document: Any, rules: Rules) -> tuple[Timetable, Rules]:
    """Legs are named by their index from 0. The file's times to sign on and change bus join the rules."""
    file = validated(_File, document, path.name)
    places = sorted({place for leg in file.legs for place in (leg.start_pos, leg.end_pos)})
    trips = []
    for index, leg in enumerate(file.legs):
        if leg.end < leg.start:
            raise InputError(f"{path.name}: leg {index} ends before it starts. Correct its times.")
        times = round(60 * leg.start), round(60 * leg.end)
        trips.append(Trip(str(index), *times, leg.start_pos, leg.end_pos, block=leg.tour))
    minutes = {(one, other): _distance(path, file, one, other) for one in places for other in places}
    changes = {minutes.pop((place, place)) for place in places}
    if len(changes) > 1:
        raise InputError(
            f"{path.name}: the diagonal of distances, the time to change bus, must be one number."
        )
    rides = {pair: round(60 * min(time, _NO_WAY)) for pair, time in minutes.items()}
    duty = rules.duty
    own = {
        "sign_on_at": {
            at: work.start_work for at, work in file.extra.items() if work.start_work != duty.sign_on
        },
        "sign_off_at": {
            at: work.end_work for at, work in file.extra.items() if work.end_work != duty.sign_off
        },
        "vehicle_change_time": min(changes.pop(), _NO_WAY) if changes else duty.vehicle_change_time,
    }
    said = "The times to sign on and off, to ride and to change bus are the file's."
    timetable = Timetable(path.stem, tuple(trips), deadheads=rides, assumptions=(said,))
    return timetable, rules.model_copy(update={"duty": duty.model_copy(update=own)})


def _distance(path: Path, file: _File, origin: str, destination: str) -> float:
    if destination not in file.distances.get(origin, {}):
        raise InputError(f"{path.name}: distances has no entry from {origin} to {destination}. Add it.")
    return file.distances[origin][destination]
