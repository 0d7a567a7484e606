"""The parameters of ILS-VND-BTRA."""

from typing import NamedTuple


class IlsParams(NamedTuple):
    """A docstring gives the paper's name for each that it sets. The others are ours."""

    failures_per_level: int = 50
    """ILSmax: the iterations without a better plan after which the perturbation grows."""
    levels: int = 5
    """The search ends when the perturbation has grown this often."""
    first_perturbation: int = 2
    """The random reallocations of the first level. Each level adds one."""
    perturbation_attempts: int = 100
    """The draws after which one such reallocation is given up."""
    bus_cost_ratio: float = 1.2
    """rho: DRVVI tries the duties of a move only if its buses cost less than this many times the current."""

    duty_cost: float = 250
    """What a duty costs in Table 1. The two penalty weights scale with it."""
    overlap_weight: float = 80
    """omega_TC: for a minute by which a bus is late for its next trip."""
    violation_weight: float = 100
    """lambda 1 to 6, times the weight of the crews: for a minute by which a duty breaks its rules."""

    tabu_patience: int = 50
    """BTmax: the iterations without a better plan that end a tabu search."""
    tenure: tuple[int, int] = (5, 10)
    """The least and the most iterations for which a moved task is tabu."""
    adapt_every: int = 10
    """The penalty weight changes after this many legal plans in a row, or this many illegal ones."""
    penalty_factor: tuple[float, float] = (1.8, 2.2)
    """The range of the factor by which it then falls or rises."""
    largest_neighbourhood: int = 50_000
    """With more moves than this, a tabu iteration tries only so many, from a random task on."""

    descent_slice: int = 20_000
    """The moves that a descent tries between two looks at the clock."""
    construction_slice: int = 100_000
    """The same for the construction."""
    rebuilding_work: int = 300
    """The work of rebuilding duties, counted in moves tried."""


ILS = IlsParams()


class PenaltyWeights(NamedTuple):
    """Those of `IlsParams`, for a second and in an instance's own costs."""

    overlap: float
    violation: float


def penalty_weights(duty_cost: float) -> PenaltyWeights:
    weights = (ILS.overlap_weight, ILS.violation_weight)
    return PenaltyWeights(*(weight / ILS.duty_cost * duty_cost / 60 for weight in weights))
