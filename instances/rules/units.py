"""The kinds of number in a rule file. Kernels get each key in seconds, as its unit says."""

from enum import Enum, auto
from typing import Annotated, get_args

from pydantic import AfterValidator, BaseModel, Field

from ..clock import parse_time

LARGEST_COUNT = 1000


class Unit(Enum):
    MINUTES = auto()
    TIME_OF_DAY = auto()
    COUNT = auto()
    COST = auto()
    COST_PER_MINUTE = auto()


def _is_time(text: str) -> str:
    if parse_time(text) is None:
        raise ValueError('Write a time of day such as "05:30", or "25:10" after midnight')
    return text


Minutes = Annotated[float, Field(ge=0, le=100_000), Unit.MINUTES]
TimeOfDay = Annotated[str, AfterValidator(_is_time), Unit.TIME_OF_DAY]
Count = Annotated[int, Field(ge=0, le=LARGEST_COUNT), Unit.COUNT]
Weight = Annotated[float, Field(ge=0, le=1e12), Unit.COST]
Rate = Annotated[float, Field(ge=0, le=1e12), Unit.COST_PER_MINUTE]


def seconds(minutes: float) -> int:
    return round(60 * minutes)


def keys_in(section: type[BaseModel], unit: Unit) -> list[str]:
    """The keys of a section that hold one number in this unit, or "none"."""
    return [
        key
        for key, field in section.model_fields.items()
        if unit in field.metadata
        or (
            type(None) in (options := get_args(field.annotation))
            and any(unit in getattr(option, "__metadata__", ()) for option in options)
        )
    ]
