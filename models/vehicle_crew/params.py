"""The parameters of pricing on the network of duties. None of them can make a bound wrong."""

from typing import NamedTuple


class PricingParams(NamedTuple):
    rest_points: int = 40
    """The moments of the day at which a driver on a split has a node."""
    exits_at_once: int = 2000
    """The ends of pieces whose arcs are built in one batch, which limits the memory."""
    candidates_per_arc: int = 5
    """The network is too large once the handovers to try are this many times the arcs that it may have."""

    first_chord_part: int = 5
    """The completion bounds follow the idle curve with one chord over this part of it, and one more."""
    heuristic_lost_time: int = 3
    """The half ticks that heuristic pricing adds to the time lost in a long split, which rounding hides."""

    max_labels: int = 2_500_000
    """About 200 MB."""
    slice_steps: int = 2_000_000
    """The extensions and dominance tests between two looks at the clock."""
    deadhead_memory: int = 10
    """The rounds for which a deadhead stays in heuristic pricing after a column used it."""
    deadhead_sample: float = 0.1
    """The share of the other deadheads that each round tries."""

    rollout_toll: float = 2.0
    """A rollout's gain is spread over its nodes this many times, to turn the next rollouts away."""
    arcs_per_rollout: int = 64
    """The room for their paths."""


PRICING = PricingParams()
