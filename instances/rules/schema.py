"""The sections of a rule file. Each section's defaults are the `generic` preset."""

from ..fields import Settings
from .duty import DutyCosts, DutyRules
from .roster import RosterRules
from .travel import TravelRules
from .vehicle import VehicleCosts, VehicleCrewRules, VehicleRules


class Rules(Settings):
    duty: DutyRules = DutyRules()
    """What makes a driver's duty legal. Times are in minutes."""
    duty_cost: DutyCosts = DutyCosts()
    """What a duty costs: the sum of the terms below."""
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
