"""How a run divides its time between the roster's models and its search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HybridParams:
    """A model's *share* is of the time that is left when it starts."""

    search_to_model_time: float = 2
    """On one thread, the search's time over the models'."""
    days_off_share: float = 0.7
    """For the days-off model's LP, and again for its MIP, when the models have a thread to themselves."""
    days_off_share_beside_search: float = 0.4
    """The same when they share it with the search."""
    days_off_share_beside_paper: float = 0.1
    """The same when they only bound the paper's method."""
    rounding_share: float = 0.1
    """For rounding that LP's solution."""
    drivers_per_step: int = 1000
    """Drivers whose day is reassigned between two looks at the deadline."""
    max_mip_alone: int = 60_000
    """The most assignment variables with which `exact` tries the MIP."""
    max_mip_beside_search: int = 10_000
    """The same for `hybrid`."""
    first_mip_work: float = 0.25
    """CP-SAT's deterministic seconds for a first try at the MIP."""
    mip_work_growth: float = 2
    """Each further try gets this many times more."""


HYBRID = HybridParams()
