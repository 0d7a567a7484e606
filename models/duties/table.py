"""The completion table: lower bounds on what the rest of a duty can add to its reduced cost.

It is a state-space relaxation. A partial duty is looked up by its last piece and its *state*: its meal so
far, whether it still needs a break, and its driving since the last one, in levels. Time is counted in ticks,
from a fixed origin, so rounding does not add up along a duty. All rounding is in the duty's favour.

- Before a split, a duty's start settles both its pay and the time left, so the table is by ticks since then.
- After a split, the table is by ticks until the end, without the pay, which a lookup adds for each end in
  time.

That second layer cannot cap the unpaid meals. So a duty with such meals and one split has another table, *by
work*: both layers are by ticks of work and follow the meal, and the limit on the spread is left out instead.

Work is charged at its plain rate as it goes, and `premium` bounds the remainder of the pay. Any part of a
break counts as a whole one. Rules that only forbid duties may be left out, as the limits on total driving,
continuous work and changes of vehicle are: the labels enforce them. So a new rule of that kind needs nothing
here.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined
from ...instances.duties.arrays import DutyData, Record, most_pieces
from ...instances.duties.resources import Link, overtime_cost
from ...instances.duties.rule_records import NEVER

SPAN = 56
"""Ticks in the greatest spread."""
RING = 128
"""Rows for the second parts of split duties. Those that begin more than two spreads later are of no use."""
NO_MEAL, LONG_MEAL, CENTRED_MEAL = range(3)


class TableParams(NamedTuple):
    """How fine the table is. A finer one prunes more labels, and takes longer to fill."""

    most_cells: int = 60_000_000
    """Of all the tables of one pricer: about 240 MB."""
    most_driving_levels: int = 55
    """The steps in which driving since a break is counted. Any unpaid meals take their place."""
    binding_share: float = 0.9
    """A limit on continuous driving above this share of the limit on all driving is left to the labels."""
    chord_ends: tuple[float, ...] = (0, 0.2, 1)
    """Where the idle curve's chords meet it, as shares of its limit."""
    meal_levels: int = 3
    """The steps in which unpaid meal time is counted."""
    fine_meal_levels: int = 30
    """The same in a table for listing duties, which is filled once and looked up very often."""
    split_reward: float = 0.75
    """The Lagrangian multiplier of a least number of splits, as a share of the least that one costs."""


PARAMS = TableParams()


class Layer(NamedTuple):
    """The bounds before, or after, a duty's first split. A piece's own dual is left out."""

    driving_on: FloatArray  # (pieces, ticks * states) float32, by the state before the piece
    rested: FloatArray  # (pieces, ticks * meals) float32: the same after a break
    meals: int
    states: int
    """For each meal state, the levels of driving, and a copy of those if a break is required."""


class Completion(NamedTuple):
    rules: Any  # (1,) of RULES: the type's, with a chord of its idle curve added to the linear costs
    unsplit: Layer
    split: Layer
    """Once it is filled, `rested` holds the least up to each tick, unless the table is `by_work`."""
    resuming: FloatArray  # `by_work`, the lesser of `split.rested` at each tick and at the one before
    splitting: FloatArray  # (pieces, ticks * meals) float32, if the first split comes next
    second_parts: FloatArray  # (RING, ticks) what follows a split, by its first tick and its length
    ring_tick: IntArray  # (RING,) the first tick that each row stands for
    premiums: FloatArray  # (2 * ticks,) float32, by ticks of work, give or take one
    end_tick: IntArray  # (pieces,)
    into_tick: IntArray  # (pieces,) seconds from the start of that tick to the piece's end
    tick: int
    """Seconds in a tick."""
    ticks: int
    level: int
    """Seconds of driving in a level."""
    levels: int
    meal_level: int
    """Seconds of unpaid meal in a level. A meal state is its kind times `meal_levels`, plus its level."""
    meal_levels: int
    split_reward: float
    exact_splits: bool
    """Whether each split is priced as a link. If not, any change of place, line or vehicle is free."""
    by_work: bool
    reach: float = np.inf
    """If finite, a link without a break is followed only if it is within this of the best so far. The table
    is then a quick guide, and no bound."""
    error: float = 0.0
    """What adding up in float32 can be out by."""


def idle_chords(rules: Record) -> list[tuple[float, float]]:
    """Intercepts and slopes of lines whose least is nowhere above the idle curve. Each gets a table."""
    scale, power, limit = (float(rules[key]) for key in ("cost_idle_scale", "idle_power", "idle_limit"))
    if power > 1 or scale * limit == 0:
        return [(0.0, 0.0)]
    chords = [(float(rules["cost_idle_beyond"]), 0.0)]
    for low, high in pairwise(limit * share for share in PARAMS.chord_ends):
        at_low, at_high = (scale * (time / 60) ** power for time in (low, high))
        slope = (at_high - at_low) / (high - low)
        chords.append((at_low - slope * low, slope))
    return chords


def suits_work(rules: Record) -> bool:
    """Whether a table by work may be the tighter one."""
    return bool(rules["most_unpaid_meal"] and rules["min_splits"] == rules["max_splits"] == 1)


def new_completion(
    data: DutyData, chord: tuple[float, float], most_cells: int, fine: bool, by_work: bool
) -> Completion:
    """For the data's one type, and the duties whose idle time costs no less than the `chord` says."""
    linear = data.types.copy()
    linear["cost_per_duty"] += chord[0]
    linear["cost_waiting"] += chord[1]
    linear["cost_shortfall"] += chord[1]
    rules, count, tuning = data.types[0], len(data.pieces), PARAMS
    signing, unpaid, max_splits = (int(rules[key]) for key in ("signing", "most_unpaid_meal", "max_splits"))
    tick = max(1, -(-(int(rules["max_spread"]) - signing) // SPAN))
    longest = rules["max_spread"] if max_splits > 1 else min(rules["max_spread"], rules["max_work"] + unpaid)
    ticks = max(0, int(longest) - signing) // tick + 2 + by_work
    meal_level, meal_levels, meals = _meal_states(
        rules, tuning.fine_meal_levels if fine else tuning.meal_levels
    )
    copies, layers = 1 + int(rules["break_required"]), 1 + (max_splits > 0)
    most_levels = min(
        tuning.most_driving_levels // meals * (meal_levels == 1),
        most_cells // (layers * copies * ticks * max(1, count)),
    )
    stretch = max(0, int(rules["max_continuous_driving"]))
    level = stretch + 1
    if 0 < stretch < tuning.binding_share * rules["max_driving"] and most_levels > 1:
        level = -(-stretch // (60 * (most_levels - 1))) * 60
    levels = stretch // level + 1

    def layer(pieces: int, meals: int) -> Layer:
        states = meals * copies * levels
        return Layer(
            np.empty((pieces, ticks * states), np.float32),
            np.empty((pieces, ticks * meals), np.float32),
            meals,
            states,
        )

    least_split = rules["cost_split"] + rules["cost_spread"] * min(rules["min_split"], rules["max_spread"])
    return Completion(
        linear,
        layer(count, meals),
        layer(count * (layers - 1), meals if by_work else 1),
        np.empty((count * by_work, ticks * meals), np.float32),
        np.full((count * (layers - 1), ticks * meals), np.inf, np.float32),
        np.empty((RING, ticks), np.float32),
        np.empty(RING, np.int64),
        np.empty(2 * ticks, np.float32),
        *np.divmod(data.pieces["end"].astype(np.int64), tick),
        tick,
        ticks,
        level,
        levels,
        meal_level,
        meal_levels,
        float(tuning.split_reward * least_split * (rules["min_splits"] > 1)),
        by_work or not (rules["travel_in_splits"] or rules["split_at_base"]),
        by_work,
    )


def _meal_states(rules: Record, steps: int) -> tuple[int, int, int]:
    """Seconds in a level of unpaid meal, the levels, and all meal states. With one, any meal is best."""
    unpaid = int(rules["most_unpaid_meal"])
    if rules["meal_part"] == NEVER or rules["min_splits"] > 1:
        return NEVER, 1, 1
    if not unpaid:
        return NEVER, 1, LONG_MEAL + 1
    level = -(-unpaid // (60 * steps)) * 60
    levels = -(-unpaid // level) + 1
    return level, levels, levels * (CENTRED_MEAL + 1 if unpaid > rules["unpaid_meal"] else LONG_MEAL + 1)


def rounding_error(data: DutyData, table: Completion, duals: FloatArray, threshold: float) -> float:
    """What the table can overstate a duty by, if its reduced cost is below `threshold`.

    Each link adds two roundings, of numbers no larger than all of the duty's terms together. Its costs add up
    to less than the threshold, its positive duals and what it is refunded, however large a weight that it
    avoids.
    """
    if threshold == np.inf:
        return 0.0
    rules, pieces = table.rules[0], 1 + most_pieces(data)
    refunded = rules["cost_waiting"] * rules["least_break"] * rules["break_required"]
    refunded += pieces * (rules["cost_paid"] * rules["most_unpaid_meal"] + table.split_reward)
    if not table.exact_splits:
        refunded += (
            2 * rules["cost_spread"] * (int(data.pieces["end"].max()) - int(data.pieces["start"].min()))
        )
    terms = max(threshold, 0.0) + 2 * (np.sort(np.maximum(duals, 0))[-pieces:].sum() + refunded)
    return float(terms * (pieces + 3) * 2.0**-23)


@inlined
def charge(table: Completion, link: Link, piece: Record) -> float:
    """The cost of a link and the piece after it, with work at its plain rate."""
    rules, length, waiting = table.rules[0], piece.end - piece.start, link.gap - link.unpaid
    rates = rules.cost_paid * (length + waiting) + rules.cost_waiting * waiting
    return (
        link.cost + rates + rules.cost_spread * (length + link.gap) - table.split_reward * (link.unpaid > 0)
    )


@inlined
def premium(rules: Record, least: int, most: int) -> float:
    """At most the cost of work beyond the plain rate, for any work from `least` to `most`."""
    if least > rules.max_work:
        return np.inf
    short = (rules.cost_paid + rules.cost_shortfall) * max(
        0, rules.guaranteed_pay - min(most, rules.max_work)
    )
    over = max(0, least - rules.overtime_after)
    return short + rules.cost_overtime * over + overtime_cost(rules, over)


@inlined
def is_pause(rules: Record, link: Link) -> bool:
    """Whether the table takes a link for a whole break."""
    return link.pause >= rules.least_break_part or link.rest >= rules.meal_part


@inlined
def ticks_over_split(table: Completion, before: int, after: int, link: Link) -> int:
    """How far a split between two pieces moves a table by work, in the ticks of `resuming`."""
    return table.end_tick[after] - table.end_tick[before] - quotient(link.unpaid - 1, table.tick)


@inlined
def meal_state(table: Completion, kind: int, level: int) -> int:
    """The nearest that the table has. A higher kind or level never costs more."""
    return min(kind * table.meal_levels, table.unsplit.meals - table.meal_levels) + min(
        level, table.meal_levels - 1
    )


@inlined
def quotient(seconds: int, unit: int) -> int:
    """For numbers of 0 or more. A 32-bit division is several times quicker."""
    return np.int64(np.uint32(seconds) // np.uint32(unit))  # pyright: ignore[reportReturnType]
