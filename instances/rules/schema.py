"""The sections of a rule file. Each section's defaults are the `generic` preset."""

from ..fields import Settings
from .duty import DutyCosts, DutyRules
from .travel import TravelRules


class Rules(Settings):
    duty: DutyRules = DutyRules()
    """What makes a driver's duty legal. Times are in minutes."""
    duty_cost: DutyCosts = DutyCosts()
    """What a duty costs: the sum of the terms below."""
    travel: TravelRules = TravelRules()
    """Time between two stops that the deadhead table does not give."""
