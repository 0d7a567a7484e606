"""Growing a label by one piece, with the completion table's lower bound on what it can become."""

import numpy as np

from ...core.jit import inlined
from ...instances.duties.arrays import DutyData, Record
from ...instances.duties.resources import Link, begin, excess, extend, running_cost, value_as
from ...instances.duties.rule_records import NEVER
from .table import CENTRED_MEAL, LONG_MEAL, NO_MEAL, Completion, meal_state, quotient, ticks_over_split


@inlined
def start_label(data: DutyData, table: Completion, position: int, dual: float, out: Record) -> float:
    """Make `out` the duty that begins with a piece. Returns its lower bound: infinite past a limit."""
    begin(data, data.pieces[position], out)
    out.parent = -1
    return _bound(data, table, position, dual, out)


@inlined
def extend_label(
    data: DutyData, table: Completion, label: Record, link: Link, position: int, dual: float, out: Record
) -> float:
    """Make `out` the duty that goes on from `label` to a piece. Returns its lower bound."""
    extend(data.types[0], label, data.pieces[np.uint32(label.position)], link, data.pieces[position], out)
    return _bound(data, table, position, dual, out)


@inlined
def _bound(data: DutyData, table: Completion, position: int, dual: float, label: Record) -> float:
    rules, piece, row = data.types[0], data.pieces[position], np.uint64(position)
    if excess(rules, label, piece) > 0:
        return np.inf
    label.cost, label.position = label.cost - dual, position
    label.partial_bound = (
        running_cost(table.rules[0], label, piece) + rules.cost_paid * label.work - table.error
    )
    label.partial_bound += table.split_reward * (rules.min_splits - label.splits)
    needs_break = rules.break_required and label.longest_pause < rules.least_break_part
    state = quotient(label.stretch - piece.end + piece.start, table.level) + table.levels * needs_break
    label.time_left = rules.max_spread - piece.end - rules.least_trail + label.sign_on
    if label.splits and label.splits == rules.max_splits:
        label.time_left = min(label.time_left, rules.max_work + rules.most_unpaid_meal - label.work)
    ticks_left = quotient(table.into_tick[row] + label.time_left, table.tick)
    label.last_tick = table.end_tick[row] + ticks_left
    by_end = label.splits > 0 and not table.by_work
    unpaid = min(label.meal_unpaid, rules.most_unpaid_meal) if by_end else 0
    label.ticks = quotient(
        label.work - unpaid - rules.signing - table.into_tick[row] + table.tick - 1, table.tick
    )
    label.meal_state = 0
    if by_end:
        label.partial_bound -= rules.cost_paid * unpaid
        rest = np.float32(np.inf)
        for ticks in range(min(ticks_left + 1, table.ticks)):
            value = table.split.driving_on[row, np.uint64(ticks * table.split.states + state)]
            value += table.premiums[np.uint64(label.ticks + ticks)]
            rest = value if value < rest else rest
    else:
        if table.unsplit.meals > 1:
            kind = CENTRED_MEAL if label.centred_by < NEVER else LONG_MEAL
            level = quotient(label.meal_unpaid + table.meal_level - 1, table.meal_level)
            label.meal_state = meal_state(table, kind if label.meal_is_long else NO_MEAL, level)
        states = table.levels * (1 + rules.break_required)
        cell = np.uint64(label.ticks * table.unsplit.states + label.meal_state * states + state)
        rest = table.split.driving_on[row, cell] if label.splits else table.unsplit.driving_on[row, cell]
    label.lower_bound = label.partial_bound + rest
    return label.lower_bound


@inlined
def bound_after_rest(table: Completion, label: Record, link: Link, position: int) -> float:
    """A quicker, lower bound after a pause or a split, without the `charge` and the dual of the piece."""
    rules, row, meals = table.rules[0], np.uint64(position), table.unsplit.meals
    if table.by_work and link.unpaid:
        ticks = label.ticks + ticks_over_split(table, label.position, position, link)
        if ticks >= table.ticks:
            return np.inf
        return label.partial_bound + table.resuming[row, np.uint64(ticks * meals + label.meal_state)]
    if table.by_work or not (link.unpaid or label.splits):
        ticks, state = (
            label.ticks + table.end_tick[row] - table.end_tick[np.uint32(label.position)],
            label.meal_state + 0,
        )
        if ticks >= table.ticks:
            return np.inf
        if meals > 1 and link.rest >= rules.meal_part:
            kind = quotient(state, table.meal_levels)
            level = state - kind * table.meal_levels + quotient(link.rest - 1, table.meal_level) + 1
            state = meal_state(table, CENTRED_MEAL if link.rest >= rules.meal_longest else kind, level)
        cell = np.uint64(ticks * meals + state)
        return label.partial_bound + (
            table.split.rested[row, cell] if label.splits else table.unsplit.rested[row, cell]
        )
    ticks = min(label.last_tick - table.end_tick[row], table.ticks - 1)
    if ticks < 0:
        return np.inf
    short = max(0, rules.guaranteed_pay - label.work - label.time_left + link.unpaid)
    rest = table.split.rested[row, np.uint64(ticks)] + (rules.cost_paid + rules.cost_shortfall) * short
    unpaid = min(link.rest if label.splits else label.meal_unpaid, rules.most_unpaid_meal)
    return label.partial_bound + rest - rules.cost_paid * unpaid


@inlined
def bound_after_split(rules: Record, table: Completion, label: Record) -> float:
    """The lower bound if a split comes next."""
    if label.splits == rules.max_splits:
        return np.inf
    if label.splits:
        return label.lower_bound
    return (
        label.partial_bound
        + table.splitting[label.position, label.ticks * table.unsplit.meals + label.meal_state]
    )


@inlined
def final_value(data: DutyData, label: Record) -> float:
    """The reduced cost of the duty that ends with `label`. Infinite if it may not."""
    return value_as(data, 0, label, data.pieces[label.position])
