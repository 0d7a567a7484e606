"""The parameters of the days-off model and of the day-by-day assignment."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DaysOffParams:
    """None of them decides whether a bound is valid, only how strong and how quick it is."""

    max_arcs: int = 20_000
    """Of the network of weekly patterns. Past it, rules are relaxed."""
    small_depot: int = 200
    """The widest range of an integer variable with which the MIP is solved for a bound."""
    drivers_per_spare: int = 8
    """That range is the LP's bound, plus one for each so many drivers of it, plus `spare_drivers`."""
    spare_drivers: int = 3
    """Room for a small depot's optimum to lie above the LP's bound."""
    rounding_radius: int = 3
    """When the MIP only rounds the LP's solution, each variable stays within this of its value there."""
    repeatable_nodes: int = 500
    """Branch-and-bound nodes, which stand in for the time limit under `iterations`."""


@dataclass(frozen=True)
class AssignmentParams:
    """The warm start's costs are in units of the greatest change in a squared balance."""

    batch: int = 250
    """The most drivers in one assignment problem."""
    duties_per_step: int = 500
    """Duties that the warm start gives out between two looks at the deadline."""
    departure_cost: int = 100
    """Of each departure from the outline: a further driver, a day off worked, another kind or band."""
    short_rest_cost: int = 30
    """Times the squared share of tomorrow's duties that a duty leaves too little rest for."""


DAYS_OFF = DaysOffParams()
ASSIGNMENT = AssignmentParams()
