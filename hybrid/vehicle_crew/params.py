"""How the methods of `vehicle-crew` spend their effort. None of it can make a bound or a plan wrong.

A *time share* is a share of the time that is left when a phase begins. A *tolerance* is a value of the dual
stabilisation's `error` at which column generation stops.
"""

from typing import NamedTuple


class SequentialParams(NamedTuple):
    """Blocks first, then duties."""

    time_share: float = 0.8
    """Where that is the whole method, or the blocks are kept. The rest is for the bound."""
    opening_share: float = 0.08
    """Its time share at the start of `hybrid`, on a small timetable."""
    opening_share_growth: float = 0.35
    """What that share gains, in proportion to the trips, up to the largest that the integrated LP takes."""
    construction_share: float = 0.85
    """Of its time, for blocks and duties. The rest anneals the duties."""
    polish_moves_per_trip: int = 32_000
    """The length of that annealing."""
    blocks_share: float = 0.4
    """Of the construction's time, for making room for reliefs."""
    relief_rounds: int = 12
    """The most times that the flow is solved for that."""
    work_fill: float = 0.8
    """A task that is too long is cut into parts of at most this share of the limit on work."""
    stretch_fill: float = 0.9
    """And of at most this share of the limit on continuous driving."""
    cheap_bus: float = 0.5
    """More than the minimum fleet is considered if a bus costs less than this many duties."""
    tie_break: float = 1e-10
    """The share of its cost that is added to such a bus, so that the fewest of them win a tie."""


class SearchParams(NamedTuple):
    """The annealing's coolings, one after another."""

    moves_per_trip: int = 8000
    """The length of the first, and of each from a dive."""
    moves_per_pair: int = 100
    """No such cooling has more moves than this many times the trips squared."""
    growth: float = 1.3
    """Each further cooling is this many times longer than the last."""
    most_growth: float = 16
    """But at most this many times longer than the first."""
    greedy_penalty_weight: float = 100
    """In duty costs for a second of violation: the greedy duties should be legal."""
    most_drafts: int = 5
    """The dives' plans that may wait for a search."""
    paper_time_ratio: float = 4
    """The paper's method gets this many times the time of the model that bounds it."""


class CouplingParams(NamedTuple):
    """The coupled LP, and the plan that is cut from its blocks."""

    least_trips: int = 150
    """From this size it leads the run, if the integrated LP would be too slow."""
    pairs_per_second: float = 1e7
    """A round is expected to take the trips squared, times the types of duty, over this many seconds."""
    rounds_for_a_bound: tuple[int, int] = (150, 30)
    """With time for fewer rounds, on one thread and on more, `hybrid` gives it all to the plan."""
    rounds_for_blocks: tuple[int, int] = (600, 120)
    """With time for fewer than these, it cuts the optimal blocks alone, and not the LP's as well."""
    brief_share: float = 0.05
    """Its time share before the integrated LP."""
    first_share: float = 0.35
    """Where it leads, the time share of its first solve and of the sequential plan beside that. No solve
    takes a greater share of a repeatable run's steps."""
    sequential_share: float = 0.3
    """On a single thread, the part of that for the sequential plan."""
    cutting_share: float = 0.8
    """Then the time share of cutting its blocks into duties, while its bound rises. Annealing follows."""
    cutting_share_alone: float = 0.6
    """The same on a single thread."""
    plan_weight: float = 2.5
    """Of those two against the bound, there."""
    pull: float = 0.02
    """What those blocks pay for each link that the LP lacks, in duties."""
    pull_error: float = 0.3
    """The pull fades with the LP's error, and is gone at this one."""
    pay_guess: float = 1.15
    """The first duals assume that the duties cost this many times their pay without waiting."""
    first_tolerance: float = 0.01
    first_rounds: int = 200
    least_rounds: int = 15
    """Between two Lagrangian bounds."""
    growth: float = 0.7
    """Or, after the first, this share of all the rounds so far, if that is more."""
    most_bounds: int = 12
    rounds_in_a_bound: float = 40
    """A bound is expected to take as long as this many rounds, until one has been timed."""
    bound_margin: float = 1.3
    """The rounds leave this many times that for the last bound."""
    widths: tuple[int, int] = (30, 300)
    """The least and the most labels that a piece keeps when pricing for a bound."""
    width_times_error: float = 0.2
    """It keeps this over the error more than the least."""
    settled_error: float = 0.005
    """The bound is left alone once the error is below this, and it is within `settled_gap` of its LP."""
    settled_gap: float = 1e-3


class BoundParams(NamedTuple):
    """The integrated LP."""

    duties_guess: float = 1.4
    """The first duals assume this many times the fewest duties."""
    duty_cost_guess: float = 1.3
    """And that each costs this many times the least, with `buses_per_duty` buses."""
    buses_per_duty: float = 0.5
    opening_share: float = 0.6
    """The time share of the LP's first solves together, and of each."""
    opening_tolerance: float = 0.02
    opening_rounds: int = 100
    """The most rounds of pricing with any number of duties."""
    recount_rounds: int = 30
    """The most for each of the two nearest whole numbers."""
    rounds_per_bound: int = 10
    """Afterwards, the rounds of heuristic pricing between two Lagrangian bounds."""
    bounds_per_turn: int = 4
    """The Lagrangian bounds after each set of dives."""
    bounds_without_dives: int = 20
    """Their number in all, beside another method's plans."""
    tightening_share: float = 0.7
    """The time share of one turn's bounds."""
    widths: tuple[int, int] = (60, 500)
    """The labels that a piece keeps when pricing for a bound: at first, and once the LP has converged."""
    settled_error: float = 0.01
    """The bound is left alone once the error is below this, and it is within `settled_gap` of its LP."""
    settled_gap: float = 2e-4
    kept_duals: int = 50
    """The latest Lagrangian bounds from which the exact model takes its duals."""
    collapse: float = 100
    """The LP starts afresh when the best plan, rid of a huge weight, is this many times cheaper."""


class DivingParams(NamedTuple):
    """Each set of dives is one from nothing, and some that keep part of the best plan."""

    time_share: float = 0.8
    partial_dives: int = 4
    vehicle_change_shares: tuple[float, ...] = (0.6, 0.25, 1.0)
    """The shares of an uncertain change of vehicle that the sets charge, in turn."""
    count_rounding: tuple[float, ...] = (0.8, 0.4)
    """What they add in turn to the LP's number of duties, before rounding it down."""
    root_tolerance: float = 0.01
    root_rounds: int = 40
    root_share: float = 0.4
    """These three limit the solve of the LP with that charge."""
    recount_tolerance: float = 0.03
    recount_rounds: int = 15
    recount_share: float = 0.2
    """These three limit its solve for the rounded number of duties."""


class ClosingParams(NamedTuple):
    """The exact model."""

    first_listed: int = 1500
    """How many duties may be listed for it. That doubles after each set of dives."""
    outright_share: float = 0.7
    """The time share of a solve over all duties."""
    time_share: float = 0.5
    """That of a solve over the duties that could improve."""
    first_seconds: float = 2
    """Its most seconds the first time. Each later time has one more."""
    least_step: float = 0.01
    """Each such solve tries to raise the bound by at least this share of the cost."""


class HybridParams(NamedTuple):
    sequential: SequentialParams = SequentialParams()
    search: SearchParams = SearchParams()
    coupling: CouplingParams = CouplingParams()
    bound: BoundParams = BoundParams()
    diving: DivingParams = DivingParams()
    closing: ClosingParams = ClosingParams()


HYBRID = HybridParams()
