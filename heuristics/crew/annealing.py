"""Simulated annealing over exchanges, with broken rules at a price that rises until none is left."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, RandomState
from ...core.jit import inlined, inner, kernel
from ...core.rng import below, uniform
from ...core.rounding import LARGEST_TOLERANCE, RELATIVE_TOLERANCE
from ...instances.crew.arrays import DutyData
from ...instances.crew.evaluation import BREACH
from .moves import Neighbours, Outcome, apply, bad_links, evaluate, propose, propose_cut
from .plan import Plan

_STAGES = 400
_PRICE_RISE = 100
DONE, BREACH_PRICE, BEST, LEGAL = range(4)


class Cooling(NamedTuple):
    moves: int
    hot: float
    cold: float
    repair: bool
    """Raise the price of a breach steadily, and stop at the first legal plan."""
    opens: bool = False
    """Whether an unused slot may become a duty."""
    all_slots: bool = False
    """Whether an unused slot is a breach."""
    least_price: float = 0.0
    """Of a second's breach, whatever the temperature."""


class Tally(NamedTuple):
    figures: FloatArray  # (4,) moves DONE, the BREACH_PRICE per second, the BEST energy, 1 once LEGAL
    best: IntArray  # (trips,) each trip's slot in the best legal plan
    faulty: IntArray  # (slots,) scratch


def new_tally(plan: Plan, breach_price: float) -> Tally:
    figures = np.array([0.0, breach_price, math.inf, 0.0])
    return Tally(figures, plan.duty_of.copy(), np.zeros(len(plan.length), np.int64))


@kernel
def anneal(
    data: DutyData,
    plan: Plan,
    near: Neighbours,
    cooling: Cooling,
    tally: Tally,
    moves: int,
    random: RandomState,
) -> bool:
    """Try about `moves` more moves. Mutates `plan` and `tally`. True when the cooling is over."""
    figures = tally.figures
    stage = max(1, min(cooling.moves // _STAGES, 20 * len(plan.duty_of)))
    until = min(cooling.moves, figures[DONE] + moves)
    while figures[DONE] < until and not (cooling.repair and figures[LEGAL]):
        progress = figures[DONE] / cooling.moves
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** progress
        faulty = _stage(data, plan, near, cooling, tally, temperature, stage, random)
        figures[DONE] += stage
        if cooling.repair:
            figures[BREACH_PRICE] *= _PRICE_RISE ** (stage / cooling.moves)
        else:
            allowed = 0.12 * len(plan.length) * (0.9 - progress)
            step = 1 + 20 * stage / cooling.moves
            price = figures[BREACH_PRICE] * (step if faulty > max(0.0, allowed) else 1 / step)
            figures[BREACH_PRICE] = max(
                min(max(price, temperature / 1000), temperature * 100), cooling.least_price
            )
    return figures[DONE] >= cooling.moves or (cooling.repair and figures[LEGAL] > 0)


@inlined
def _terms(cooling: Cooling, duty: Outcome) -> tuple[float, int]:
    """A duty's part of the energy, and its breach."""
    if duty.length == 0:
        return 0.0, BREACH * cooling.all_slots
    return duty.cost, duty.breach


@inlined
def _current(plan: Plan, cooling: Cooling, slot: int) -> tuple[float, int]:
    return _terms(cooling, Outcome(plan.length[slot], plan.cost[slot], plan.breach[slot]))


@inner
def _stage(
    data: DutyData,
    plan: Plan,
    near: Neighbours,
    cooling: Cooling,
    tally: Tally,
    temperature: float,
    moves: int,
    random: RandomState,
) -> int:
    """Moves at one temperature. Returns how many duties broke a rule when they began."""
    price, first_draft, second_draft = tally.figures[BREACH_PRICE], plan.drafts[0], plan.drafts[1]
    energy, breach, faulty, unused = 0.0, 0, 0, -1
    for slot in range(len(plan.length)):
        part, excess = _current(plan, cooling, slot)
        energy, breach = energy + part, breach + excess
        tally.faulty[faulty] = slot
        faulty += plan.breach[slot] > 0
        unused = slot if plan.length[slot] == 0 and cooling.opens else unused
    for _ in range(moves):
        if breach == 0 and energy < tally.figures[BEST] - min(
            RELATIVE_TOLERANCE * abs(energy), LARGEST_TOLERANCE
        ):
            tally.figures[BEST], tally.figures[LEGAL] = energy, 1
            for trip in range(len(tally.best)):
                tally.best[trip] = plan.duty_of[trip]
            if cooling.repair:
                break
        trip = below(random, len(plan.duty_of))
        if faulty and cooling.repair and uniform(random) < 0.3:
            slot = tally.faulty[below(random, faulty)]
            trip = plan.trips[slot, below(random, int(plan.length[slot]))]
        if unused >= 0 and plan.length[unused] == 0 and uniform(random) < 0.02:
            one, two = propose_cut(plan, trip, unused, random)
        else:
            one, two = propose(plan, near, trip, random)
        if one.slot == two.slot:
            continue
        # A broken link may move on, but two sound duties never get one.
        tolerated = (plan.breach[one.slot] > 0) + (plan.breach[two.slot] > 0)
        bad = bad_links(data, plan, one, two)
        if bad > tolerated or bad + bad_links(data, plan, two, one) > tolerated:
            continue
        old_one, old_two = _current(plan, cooling, one.slot), _current(plan, cooling, two.slot)
        old_energy, old_breach = old_one[0] + old_two[0], old_one[1] + old_two[1]
        limit = old_energy + price * old_breach - temperature * math.log(1 - uniform(random))
        first = evaluate(data, plan, one, two, first_draft)
        new_energy, new_breach = _terms(cooling, first)
        if new_energy + price * new_breach > limit:
            continue
        second = evaluate(data, plan, two, one, second_draft)
        part, excess = _terms(cooling, second)
        new_energy, new_breach = new_energy + part, new_breach + excess
        if new_energy + price * new_breach <= limit:
            apply(plan, one.slot, first_draft, first)
            apply(plan, two.slot, second_draft, second)
            energy, breach = energy + new_energy - old_energy, breach + new_breach - old_breach
    return faulty
