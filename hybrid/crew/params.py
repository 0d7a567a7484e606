"""How the workers of a crew run divide their effort.

A *share* is of the time that is left. An *error* is `Stabilisation.error`: how far an LP is from converged.
"""

import math
from typing import NamedTuple

from ...models.colgen.diving import DiveParams


class Solve(NamedTuple):
    """Column generation, until the error is below `tolerance`, or its rounds or its share are used."""

    tolerance: float
    rounds: int
    share: float


class Budget(NamedTuple):
    """A share, and at most `seconds` plus `seconds_per_cycle` for each earlier cycle of the model worker."""

    share: float
    seconds: float = math.inf
    seconds_per_cycle: float = 0.0


class Dives(NamedTuple):
    """Dives until so many have failed, and `more_per_cycle` more for each earlier cycle, within one share."""

    first: int
    more_per_cycle: int
    share: float


class MethodParams(NamedTuple):
    """Weights apply where workers outnumber threads. Any other worker has a weight of 1."""

    model_weight: float = 3.0
    """Of the model worker in `hybrid`."""
    ace_weight: float = 3.0
    """Of the evolution in `ace`."""
    helping_seconds: float = 0.5
    """How long a search's thread helps with pricing between two of its own steps."""
    diving_weight: float = 6.0
    """Of dives against the search on its thread."""
    coverage_share: float = 0.5
    """For the search for trips that fit no legal duty."""


class ModelWorkerParams(NamedTuple):
    """The model solves both LPs and dives once. Then it works in cycles: on the duties, then on the cost."""

    few_duties: int = 2000
    """With no more legal duties than this, the MIP over all of them comes first."""
    outright_share: float = 0.3
    """For a MIP over all duties."""
    first_listed: int = 10_000
    """How many duties may be listed to close a gap: twice as many each cycle, up to `max_listed`."""
    max_listed: int = 300_000
    max_simplex_trips: int = 600
    """Up to this size, the simplex method finishes the cost LP."""

    first_count_lp: Solve = Solve(1e-3, 150, 0.25)
    count_allowance: float = 0.1
    """The first dive aims at the count LP's value plus its error, less this, rounded up."""
    first_cost_lp: Solve = Solve(2e-3, 150, 0.4)
    first_dive_share: float = 0.7

    count_lp: Solve = Solve(1e-4, 50, 0.15)
    count_closing_error: float = 1e-3
    """Below this error, the duals are good enough to list the duties that could save one."""
    count_closing: Budget = Budget(0.1, 2, 1)
    count_dives: Dives = Dives(2, 1, 0.2)

    cost_lp: Solve = Solve(1e-5, 100, 0.4)
    lp_share_of_gap: float = 0.1
    """The cost LP rests while it has less than this share of the gap to give, over the cycle's number."""
    simplex_share: float = 0.25
    cost_closing_error: float = 1e-2
    """The same for the cost. An LP that the simplex method finishes need not reach it."""
    most_closing_gap: float = 150.0
    """Nor are duties listed while the gap, in usual duties, times the number of trips is above this."""
    least_closing_gain: float = 0.1
    """The share of the gap that a listing must close, to be tried again in the next cycle."""
    cost_closing: Budget = Budget(0.3, 3, 2)
    cost_dives: Dives = Dives(10, 5, 0.6)

    bounding_count_lp: Solve = Solve(1e-3, 300, 0.5)
    """This and the next are all that a worker for bounds alone solves."""
    bounding_cost_lp: Solve = Solve(1e-4, 400, 0.8)


class DiverParams(NamedTuple):
    """How boldly dives fix columns, and how many duties they aim at."""

    whole: DiveParams = DiveParams(share=0.05, rounds=5, tolerance=0.01)
    part: DiveParams = DiveParams(share=0.1, noise=0.2, rounds=4, first_rounds=20, tolerance=0.005)
    count_penalty: float = 3.0
    """What a dive pays for each duty more or fewer than it aims at, in usual duties."""
    same_count_odds: int = 3
    """A dive on part of a plan keeps its number of duties this many times for two tries of the LP's."""
    cutoff_margin: float = 0.01
    """A dive on part of a plan goes on while its LP is less than this many usual duties dearer."""


class RelaxationsParams(NamedTuple):
    """When the two LPs stop, and how hard they price for a bound."""

    min_rounds: int = 5
    """The error means little before so many."""
    certify_every: int = 25
    """Rounds between two Lagrangian bounds, if the error has shrunk by `certify_progress` since the last."""
    certify_progress: float = 2.0
    certify_error: float = 0.02
    """Above this error, only the end of a solve has one."""
    base_width: int = 30
    """Pricing for a bound keeps this many labels a trip, plus `width_times_error` over the error."""
    width_times_error: float = 0.3
    min_error: float = 1e-4
    """A smaller error widens it no further."""
    first_width_cap: int = 100
    """Nor does it keep more than this, plus `width_cap_per_round` for each round so far."""
    width_cap_per_round: int = 10
    trusted_error: float = 0.003
    """Below this error, the count LP stops once the bound is `count_margin` above the LP's value."""
    count_margin: float = 0.2
    settled_error: float = 0.015
    """Below this error, the cost LP's value says how much it has left to give."""
    counts_bounded: int = 50
    """For how many numbers of duties, from the fewest, a bound on cost is recorded."""
    scale_range: float = 16.0
    """The cost LP starts anew when the best plan's cost has grown or shrunk by this factor."""


class ClosingParams(NamedTuple):
    """The *reach* is how far above the Lagrangian bound the listed duties can take the proof."""

    min_reach: float = 1e-3
    """In usual duties, like `max_reach`."""
    max_reach: float = 1e6
    reach_growth: float = 2.0
    """From one listing to the next."""
    rounding_margin: float = 1e-9
    """Duties this close to the threshold, relatively, are listed too."""


class SearchWorkerParams(NamedTuple):
    """The search works in cycles: fewer duties, then less cost. Moves are those of one annealing run."""

    first_moves_per_trip: int = 200
    """Of a repair in the first cycle."""
    moves_growth: int = 2
    """Their factor from one cycle to the next, up to `max_moves`."""
    max_moves: int = 1 << 40
    first_repair_share: float = 0.5
    reductions: int = 8
    """Attempts in a cycle to take duties away. A failure halves the number taken."""
    first_reduction_parts: int = 4
    """The first attempt takes one in so many of the duties above the bound."""
    reduction_share: float = 0.15
    improving_factor: int = 2
    """Lowering the cost gets this many times a repair's moves."""
    improving_share: float = 0.9

    dive_repair_moves_per_trip: int = 2000
    """This and the rest are for the plan of a dive."""
    dive_improving_moves_per_trip: int = 1000
    dive_share: float = 0.3
    """For each of those two runs."""
    dive_temperature_share: float = 0.1
    """Of the usual start temperature, so that the dive's structure survives."""


METHODS, MODEL, RELAXATIONS = MethodParams(), ModelWorkerParams(), RelaxationsParams()
CLOSING, DIVES, SEARCH = ClosingParams(), DiverParams(), SearchWorkerParams()
