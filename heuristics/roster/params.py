"""The parameters of our search."""

from dataclasses import dataclass
from typing import NamedTuple


class MoveParams(NamedTuple):
    """What the kernels read: the penalty weights, and how moves are drawn."""

    penalty_weight: int = 32
    """The penalty of one violation. Temperatures of the repair are in this unit."""
    overwork_penalty: int = 12
    """The least penalty of a week with too much work."""
    overwork_seconds: int = 80
    """Each so many seconds past the weekly limit add 1 to it, so that the excess can be worn down."""

    swap_chances: tuple[float, float, float, float] = (0.35, 0.8, 0.95, 0.975)
    """Cumulative: a swap covers one day, a few days, a week, or the days before. Else, the days after."""
    few_days: int = 4
    """A swap of a few days reaches fewer than this many to either side."""
    week_shift: int = 3
    """Either end of a week's swap comes fewer than this many days early, to take in a weekend."""
    longest_swap: int = 56
    """Days that a swap reaches before or after its own."""

    fill_sample: int = 48
    """Free drivers that are compared for an open duty."""
    violator_partner_chance: float = 0.1
    """Two violators can often mend each other, and would seldom meet by chance."""
    relief_swap_chance: float = 0.05
    """That a violator takes over a partner's place as a relief driver, instead of swapping days."""

    moves_per_driver: int = 32
    """Moves that the annealing tries for one driver before it draws another."""
    gap_driver_chance: float = 0.5
    """That it draws a driver whose balance is against the net balance: they alone make the gap."""


@dataclass(frozen=True)
class SearchParams:
    """The schedule of the search. A *cell* is one driver's day, and *effort* multiplies a stage's moves."""

    moves_per_step: int = 50_000
    """Repair moves between two looks at the deadline."""
    balance_moves_per_step: int = 200_000
    """The same for moves that change balances, most of which are refused cheaply."""
    moves_per_filled_duty: int = 16
    """The moves that take as long as giving out one duty."""
    driver_steps_per_cost_step: int = 3
    """While the number of drivers is above its bound."""
    effort_growth: float = 1.4
    """At each restart."""
    max_effort: float = 32.0
    """Where that growth ends."""

    drivers_per_spare: int = 8
    """The first roster has one driver more than the bound for each so many."""
    large_depot: int = 400
    """Drivers, from which a try at the bound takes long enough to want a good roster before it."""
    drivers_per_spare_in_large: int = 64
    """For that roster."""
    restart_below_best: int = 2
    """A restart has this many drivers fewer than the incumbent, if the bound allows."""
    hiring_caution: int = 3
    """Once there is an incumbent, a stalled repair hires one driver for so many violations a week."""
    hiring_noise: float = 1.02
    """The greatest random factor on a driver's worth, which makes each attempt differ."""
    rehired: int = 200
    """The most new drivers who are chosen a second time, in the light of the others."""

    first_temperatures: tuple[float, ...] = (0.18, 0.12, 0.05)
    """The repair's first, quick cooling."""
    reheating_temperatures: tuple[float, ...] = (0.32, 0.27, 0.23, 0.19, 0.14, 0.05)
    """High temperatures repair kind and day-off violations; low ones repair weekly work."""
    repair_moves_per_cell: int = 40
    """At each temperature of the repair."""
    repair_move_cap: int = 40_000
    """The most moves at one temperature, in a roster of no cells."""
    repair_move_cap_per_cell: int = 6
    """What each cell adds to that cap."""
    stall_ratio: float = 0.9
    """The repair ends when a reheating leaves more than this share of the penalty."""
    hopeless_violations: int = 10
    """It also ends when more violations than this are left, for each unit of effort."""
    drivers_per_hopeless_violation: int = 4
    """Each so many drivers add one to that allowance."""

    evening_moves_per_cell: int = 60
    """Moves that even out the balances of each new legal roster."""
    annealing_moves_per_cell: int = 400
    """In one whole cooling of overtime."""
    annealing_temperatures: int = 12
    """The fewest steps of that cooling, where it has moves enough."""
    start_temperature_exponents: tuple[float, float] = (-2, -0.3)
    """It starts at the standard deviation of the duties' work, times 10 to a power drawn between these."""
    cooling_ratio: float = 50
    """The first temperature over the last."""


MOVES = MoveParams()
SEARCH = SearchParams()
