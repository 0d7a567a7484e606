"""The sections of a rule file. Each section's defaults are the `generic` preset."""

from typing import Annotated, Self

from pydantic import Field, ValidationError, model_validator

from ..fields import Settings
from .duty import DutyRules
from .duty_cost import DutyCosts
from .duty_types import MOST_TYPES, DutyType, TypeRules, type_rules
from .roster import RosterRules
from .travel import TravelRules
from .vehicle import VehicleCosts, VehicleCrewRules, VehicleRules


class Rules(Settings):
    duty: DutyRules = DutyRules()
    """What makes a driver's duty legal. Times are in minutes."""
    duty_cost: DutyCosts = DutyCosts()
    """What a duty costs: the sum of the terms below."""
    duty_types: Annotated[dict[str, DutyType], Field(max_length=MOST_TYPES)] = Field(default={})
    """Types of duty, each in a table such as [duty_types.split]. A type may have its own limits, times of
    day and pay, by the keys above, and a max_count or max_share. If any is given, every duty has one."""
    travel: TravelRules = TravelRules()
    """Time between two stops that the deadhead table does not give."""
    vehicle: VehicleRules = VehicleRules()
    """What makes a bus's block legal."""
    vehicle_cost: VehicleCosts = VehicleCosts()
    """What blocks cost."""
    vehicle_crew: VehicleCrewRules = VehicleCrewRules()
    """What ties duties to blocks, when both are planned together."""
    roster: RosterRules = RosterRules()
    """What makes a driver's weeks legal, and what they cost."""

    @property
    def types(self) -> list[TypeRules]:
        """The rules of each type of duty."""
        named = [type_rules(*item, self.duty, self.duty_cost) for item in self.duty_types.items()]
        return named or [TypeRules("", self.duty, self.duty_cost)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.duty.most_unpaid_meal and (self.duty_cost.shortfall or self.duty_cost.idle_curve):
            raise ValueError(
                "an unpaid meal break must never make a duty dearer, so duty.unpaid_meal cannot go with "
                "duty_cost.shortfall or duty_cost.idle_curve. Switch one of them off"
            )
        for kind in self.types if self.duty_types else ():
            try:
                DutyRules.model_validate(kind.duty.model_dump())
            except ValidationError as error:
                cause = error.errors()[0]["msg"].removeprefix("Value error, ")
                raise ValueError(f"duty_types.{kind.name}: {cause}") from None
        shares = [0 if kind.max_count == 0 else kind.max_share for kind in self.types]
        if None not in shares and sum(share or 0 for share in shares) < 1:
            raise ValueError(
                f"the max_share and max_count of duty_types {', '.join(self.duty_types)} allow less than "
                "all duties between them. Raise one, or take it away"
            )
        return self
