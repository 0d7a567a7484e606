"""The parameters of column generation over duties. None of them decides whether a bound is valid."""

from typing import NamedTuple

from ..colgen.stabilisation import StabilisationParams


class PricingParams(NamedTuple):
    """Of labelling, its table of completion bounds, rollouts and enumeration."""

    max_labels: int = 4_000_000
    """About 290 MB. Reaching it weakens the bound."""
    max_table_cells: int = 60_000_000
    """Beyond this, the completion table has fewer levels of continuous driving."""
    max_levels: int = 55
    """Of continuous driving: five minutes each, under a limit of 270."""
    ticks_per_spread: int = 56
    """The table's resolution in time."""
    windows: int = 13
    """`tighten` divides a tick into so many windows of start times, and prices each by itself."""
    widths: tuple[int, ...] = (16, 96, 576, 3456)
    """The labels for each trip with which it tries a window, until one is enough."""
    rollout_discount: float = 2.0
    """A rolled-out duty lowers its trips' duals by this many times what it gains."""
    table_slice_steps: int = 1_000_000
    """The work between two looks at the clock, here and in the next two."""
    labelling_slice_steps: int = 5_000_000
    enumeration_slice_steps: int = 3_000_000
    enumeration_steps_per_duty: int = 3000
    """Enumeration gives up after so many steps for each duty that it may list."""
    enumeration_trips_per_duty: int = 40
    """Or when the duties have more trips than this on average."""
    coverage_first_width: int = 2
    """The search for trips that fit no duty starts with so many labels for each trip."""
    coverage_width_growth: int = 5
    """The factor by which it widens when it neither finds a duty nor proves that there is none."""
    coverage_trips_per_rollout: int = 4


class Effort(NamedTuple):
    """Of heuristic pricing."""

    width: int
    """The labels that each trip keeps."""
    window: float
    """The share of each tick, at its end, in which duties may start."""


class RelaxationParams(NamedTuple):
    """Of one round of column generation. Reduced costs are shares of a usual duty's cost."""

    stabilisation: StabilisationParams = StabilisationParams()
    far_effort: Effort = Effort(width=3, window=0.3)
    """Far from the optimum, any good columns will do."""
    near_effort: Effort = Effort(width=14, window=0.08)
    """Near it, the few that narrow pricing misses count."""
    near_error: float = 0.03
    """The optimum is near from this error down, once `far_rounds` are done."""
    far_rounds: int = 20
    column_margin: float = 1e-3
    """Columns whose reduced cost is positive but below this are added too."""
    rollouts_per_trip: float = 0.15
    certifying_width: int = 12
    """The labels for each trip in the first pass of pricing for a bound."""
    max_slack: float = 1e-3
    """That pricing stops when its least reduced cost is within this of a real duty's."""
    error_per_slack: float = 10.0
    """Or within the LP's error divided by this, if that is less."""
    trip_overhead: int = 60
    """The first duals share a plan's cost out by each trip's seconds plus these."""


class SimplexParams(NamedTuple):
    """Of the last rounds, by the simplex method with Wentges' smoothing."""

    rounds: int = 100
    columns_per_trip: int = 6
    """How many of the proximal master's columns it starts with."""
    artificial_cost: float = 100.0
    """In usual duties."""
    smoothing: float = 0.9
    """The weight of the best duals so far in the point that is priced."""
    smoothing_decrease: float = 0.3
    """After a round that finds no new column."""
    first_width: int = 30
    """The labels for each trip in the first pass of pricing."""
    max_width: int = 1000
    tolerance: float = 1e-10
    """The gap between the master and the Lagrangian bound at which it stops, in usual duties a trip."""


class DivingParams(NamedTuple):
    """Of a dive, and of the choice of duties to plan anew."""

    fixed_share: float = 0.03
    """Of the duties left, how many a step fixes at least."""
    rounds: int = 10
    """Of column generation after each step, unless the error falls below `tolerance` first."""
    first_rounds: int = 30
    """Before the first step, if some duties are kept. With none kept, the LP is already solved."""
    tolerance: float = 0.02
    trusted_error: float = 0.1
    """Below this error, a dive ends if its LP is dearer than the cutoff by `cutoff_margin` usual duties."""
    cutoff_margin: float = 0.01
    freed_trips: tuple[int, int] = (120, 500)
    """The range from which the number of trips to plan anew is drawn, on a logarithmic scale."""
    max_freed_share: float = 0.7
    """Of all trips."""
    weight_floor: float = 1e-3
    """Added to both factors of a duty's weight in the draw, so that any duty may be freed."""


PRICING, RELAXATION, SIMPLEX, DIVING = PricingParams(), RelaxationParams(), SimplexParams(), DivingParams()
