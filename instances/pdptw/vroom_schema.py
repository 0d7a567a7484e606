"""The fields of VROOM's JSON that have a meaning here."""

import math
from typing import Annotated, Any, ClassVar

from pydantic import Field, model_validator

from ..fields import Settings, validated

Amount = Annotated[float, Field(ge=0)]
Index = Annotated[int, Field(ge=0)]
Pair = tuple[float, float]
_ALWAYS = (0.0, math.inf)


class _Part(Settings):
    unsupported: ClassVar[dict[str, Any]] = {}
    """VROOM's other fields, each with the value at which it does nothing and so is accepted."""
    single: ClassVar[tuple[str, ...]] = ()
    """Lists of which only one entry is supported."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unsupported(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key, value in data.items():
            if key in cls.unsupported and value not in (None, cls.unsupported[key]):
                raise ValueError(f'"{key}" is not supported, and would be ignored. Remove it')
            if key in cls.single and isinstance(value, list) and len(value) > 1:
                raise ValueError(f'"{key}" has {len(value)} entries, and only one is supported')
        return {key: value for key, value in data.items() if key not in cls.unsupported}


class Step(_Part):
    unsupported = {"setup": 0, "setup_per_type": {}, "service_per_type": {}}  # noqa: RUF012
    single = ("time_windows",)

    id: str
    location_index: Index
    location: Pair | None = None
    service: Amount = 0
    time_windows: tuple[Pair, ...] = Field(default=(_ALWAYS,), min_length=1)
    description: str = ""


class Shipment(_Part):
    unsupported = {"skills": [], "priority": 0}  # noqa: RUF012
    single = ("amount",)

    pickup: Step
    delivery: Step
    amount: tuple[Amount, ...] = ()


class Costs(_Part):
    unsupported = {"fixed": 0, "per_hour": 3600, "per_task_hour": 0, "per_km": 0}  # noqa: RUF012


class Vehicle(_Part):
    unsupported = {"skills": [], "breaks": [], "steps": [], "speed_factor": 1} | dict.fromkeys(
        ("type", "max_tasks", "max_travel_time", "max_distance")
    )
    single = ("capacity",)

    id: str
    start_index: Index | None = None
    end_index: Index | None = None
    start: Pair | None = None
    end: Pair | None = None
    capacity: tuple[Amount, ...] = ()
    time_window: Pair = _ALWAYS
    profile: str = "car"
    costs: Costs = Costs()
    description: str = ""


class Matrices(_Part):
    """Left to NumPy, which checks a million numbers far faster."""

    durations: list[Any]
    distances: list[Any] | None = None
    costs: list[Any] | None = None


class Document(_Part):
    unsupported = {"jobs": [], "options": {}}  # noqa: RUF012

    vehicles: list[Vehicle] = Field(min_length=1)
    shipments: list[Shipment]
    matrices: dict[str, Matrices] = {}  # noqa: RUF012
    matrix: list[Any] | None = None


def parse(data: Any, source: str) -> Document:
    return validated(Document, data, source)
