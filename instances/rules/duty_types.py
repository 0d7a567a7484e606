"""Types of duty, such as straight, split and part-time: each with its own limits, pay and cap."""

from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from pydantic import Field, create_model, model_serializer

from ..fields import Settings
from .duty import DutyRules
from .duty_cost import DutyCosts

TYPE_LIMITS = (
    "earliest_start",
    "latest_start",
    "earliest_end",
    "latest_end",
    "min_spread",
    "max_spread",
    "max_work",
    "max_driving",
    "max_continuous_driving",
    "max_continuous_work",
    "break_required",
    "max_vehicle_changes",
    "min_time_on_vehicle",
    "min_splits",
    "max_splits",
    "guaranteed_pay",
    "overtime_after",
)
"""The keys of [duty] that a type may change. They judge a whole duty, and none says what a gap is."""
TYPE_COSTS = ("per_duty", "paid", "overtime")
MOST_TYPES = 8
_SHARE_DIGITS = 10_000


class _Caps(Settings):
    max_count: Annotated[int, Field(ge=0, le=1_000_000)] | None = None
    """Most duties of this type."""
    max_share: Annotated[float, Field(ge=0, le=1)] | None = None
    """Their greatest share of all duties, from 0 to 1."""

    @model_serializer(mode="wrap")
    def _only_what_is_set(self, serialize: Any) -> dict[str, Any]:
        """A key that a type leaves out has its section's value, which is not the same as "none"."""
        return {key: value for key, value in serialize(self).items() if key in self.model_fields_set}


if TYPE_CHECKING:
    DutyType = _Caps
else:
    _KEYS = {key: DutyRules.model_fields[key] for key in TYPE_LIMITS}
    _KEYS |= {key: DutyCosts.model_fields[key] for key in TYPE_COSTS}
    DutyType = create_model(
        "DutyType",
        __base__=_Caps,
        __module__=__name__,
        **{key: (field.annotation, field) for key, field in _KEYS.items()},
    )


class TypeRules(NamedTuple):
    """All that holds for the duties of one type. Without types there is one, whose name is empty."""

    name: str
    duty: DutyRules
    cost: DutyCosts
    max_count: int | None = None
    max_share: Fraction | None = None

    def cap(self, duties: int) -> int:
        """The most duties of this type in a plan of so many."""
        by_share = duties if self.max_share is None else int(self.max_share * duties)
        return by_share if self.max_count is None else min(by_share, self.max_count)


def type_rules(name: str, given: DutyType, duty: DutyRules, cost: DutyCosts) -> TypeRules:
    limits, costs = (
        {key: getattr(given, key) for key in keys if key in given.model_fields_set}
        for keys in (TYPE_LIMITS, TYPE_COSTS)
    )
    share = None if given.max_share is None else Fraction(given.max_share).limit_denominator(_SHARE_DIGITS)
    return TypeRules(
        name, duty.model_copy(update=limits), cost.model_copy(update=costs), given.max_count, share
    )
