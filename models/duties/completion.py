"""Filling the completion table that `table` describes, by a backward recursion over pieces."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...core.jit import inlined, inner, kernel
from ...instances.duties.arrays import FREE, NONE, DutyData, Record
from ...instances.duties.resources import (
    Link,
    is_barred,
    last_start_after,
    link_between,
    may_be_paid,
    missing_time,
    paid_break,
    paid_link,
    surely_split,
)
from ...instances.duties.rule_records import NEVER
from .table import (
    CENTRED_MEAL,
    LONG_MEAL,
    NO_MEAL,
    RING,
    SPAN,
    Completion,
    Layer,
    charge,
    is_pause,
    meal_state,
    premium,
    quotient,
    ticks_over_split,
)

_STEPS_PER_PIECE = 100
"""What storing a piece's bounds counts for, in links."""


class _Onward(NamedTuple):
    """The best ways on from one piece, in one layer."""

    driving_on: FloatArray  # (ticks * states,)
    resting: FloatArray  # (ticks * meals,)
    fresh: FloatArray  # (ticks,) `driving_on` in the first state


class _Meals(NamedTuple):
    """The best ways on after a meal, by its length in levels, whether it is long, and the next state.

    The second half of the rows is for the layer after a split, in a table by work.
    """

    onward: FloatArray  # (4 * (levels + 1), ticks * meals)
    used: BoolArray  # (4 * (levels + 1),)


@kernel
def fill_completion(data: DutyData, table: Completion, duals: FloatArray, done: int, budget: int) -> int:
    """Fill the table from the last piece back, after `done` pieces and for about `budget` steps.

    `data` must have the table's own rules. Returns how many pieces are done.
    """
    rules, count, ticks = data.types[0], len(data.pieces), table.ticks
    cells, splits = ticks * table.unsplit.meals, len(table.splitting) > 0
    fresh = np.empty((2, ticks), np.float32)
    unsplit = _Onward(
        np.empty(ticks * table.unsplit.states, np.float32), np.empty(cells, np.float32), fresh[0]
    )
    split = _Onward(
        np.empty(ticks * table.split.states, np.float32),
        np.empty(ticks * table.split.meals, np.float32),
        fresh[1],
    )
    rows = 2 * table.meal_levels + 2
    meals = _Meals(np.empty((2 * rows, cells), np.float32), np.zeros(2 * rows, np.bool_))
    scratch = np.empty((2, 2 * ticks), np.float32)
    if done == 0:
        table.ring_tick[:] = -NEVER
        _fill_premiums(rules, table, -table.tick, 2 * table.tick, table.premiums)
    while done < count and budget > 0:
        done += 1
        position = count - done
        for onward in (unsplit, split):
            onward.driving_on[:] = np.inf
            onward.resting[:] = np.inf
            onward.fresh[:] = np.inf
        if table.exact_splits:
            table.ring_tick[:] = -NEVER
        if splits:
            table.splitting[position][:] = np.inf
        budget -= _STEPS_PER_PIECE + _follow_links(data, table, duals, position, unsplit, split, meals)
        if table.unsplit.meals > 1:
            _take_meals(data, table, position, meals, 0, unsplit.resting)
        if table.by_work:
            _take_meals(data, table, position, meals, rows, split.resting)
            _relax(unsplit.resting, table.splitting[position], 0, 0, np.float32(0))
            _store_by_work(data, table, table.split, position, 1, split)
            table.resuming[position][:] = np.inf
            for earlier in (0, table.split.meals):
                _relax(table.resuming[position], table.split.rested[position], earlier, 0, np.float32(0))
        elif splits:
            _take_split(data, table, position, unsplit.resting, scratch[0], scratch[1])
            _store_split(data, table, position, split)
            if not table.exact_splits:
                _offer_any_second_part(data, table, position, duals[position])
        _store_by_work(data, table, table.unsplit, position, 0, unsplit)
    if done == count and splits and not table.by_work:
        rested = table.split.rested
        for position in range(count):
            for tick in range(1, ticks):
                rested[position, tick] = min(rested[position, tick], rested[position, tick - 1])
    return done


@inner
def _follow_links(
    data: DutyData,
    table: Completion,
    duals: FloatArray,
    position: int,
    unsplit: _Onward,
    split: _Onward,
    meals: _Meals,
) -> int:
    """Relax every link out of a piece. Returns the steps that it took."""
    rules, piece, steps = data.types[0], data.pieces[position], 0
    splits, latest = len(table.splitting) > 0, last_start_after(rules, piece)
    follows_splits = splits and (table.exact_splits or rules.max_splits > 1)
    for later in range(position + 1, len(data.pieces)):
        after = data.pieces[np.uint64(later)]
        if after.start > latest or (not follows_splits and surely_split(data, piece, after.start)):
            break
        steps += 1
        if after.start < piece.end or is_barred(piece, after) or missing_time(data, piece, after) > 0:
            continue
        link = link_between(data, piece, after)
        cost = np.float32(charge(table, link, after) - duals[later])
        shift = table.end_tick[later] - table.end_tick[position]
        if link.unpaid > 0:
            if table.by_work:
                there = ticks_over_split(table, position, later, link) * table.unsplit.meals
                _relax(table.splitting[position], table.resuming[later], 0, there, cost)
                steps += table.unsplit.meals // 4
            elif splits and table.exact_splits:
                _offer_second_part(data, table, later, link.gap - link.unpaid, cost)
            if rules.max_splits > 1:
                _relax(split.resting, table.split.rested[later], shift, 0, cost)
            if not may_be_paid(rules, link):
                continue
            link = paid_link(data, piece, after)
            cost = np.float32(charge(table, link, after) - duals[later])
        if is_pause(rules, link):
            steps += _rest(table, table.unsplit, unsplit, meals, 0, later, shift, link, cost)
            if table.by_work:
                steps += _rest(
                    table, table.split, split, meals, len(meals.used) // 2, later, shift, link, cost
                )
            elif splits:
                _rest_after_split(rules, table, split.resting, later, shift, link.rest, cost)
        else:
            steps += _drive_on(table, table.unsplit, unsplit, later, 0, shift, cost)
            if splits:
                there = shift * table.by_work
                steps += _drive_on(table, table.split, split, later, shift - there, there, cost)
    return steps


@inlined
def _drive_on(
    table: Completion, layer: Layer, onward: _Onward, later: int, here: int, there: int, cost: np.float32
) -> int:
    """Relax a link without a break, `here` and `there` being in ticks. Returns the steps that it took."""
    best, bounds, states = onward.driving_on, layer.driving_on[later], layer.states
    if table.reach == np.inf or table.levels == 1 or layer.meals > 1:
        _relax(best, bounds, here * states, there * states, cost)
        return states // 4
    rested, within, steps = layer.rested[later], cost - np.float32(table.reach), 1
    for ticks in range(table.ticks - here - there):
        if within + rested[np.uint64(ticks + there)] < onward.fresh[np.uint64(ticks + here)]:
            first, later_first, steps = (ticks + here) * states, (ticks + there) * states, steps + 1
            for state in range(states):
                value, known = cost + bounds[np.uint64(later_first + state)], best[np.uint64(first + state)]
                best[np.uint64(first + state)] = value if value < known else known
            onward.fresh[np.uint64(ticks + here)] = best[np.uint64(first)]
    return steps // 4


@inlined
def _relax(best: FloatArray, later: FloatArray, here: int, there: int, cost: np.float32) -> None:
    """Going on adds to the ticks since the start (`there`), and takes from those until the end (`here`)."""
    # Unsigned indices spare numba's test for negative ones, which lets the loop use vector instructions.
    for cell in range(len(best) - here - there):
        value, known = cost + later[np.uint64(cell + there)], best[np.uint64(cell + here)]
        best[np.uint64(cell + here)] = value if value < known else known


@inlined
def _rest_after_split(
    rules: Record, table: Completion, best: FloatArray, later: int, shift: int, rest: int, cost: np.float32
) -> None:
    """After a split, each meal is unpaid as far as it lies before the last margin, whatever went before."""
    rested = table.split.rested[later]
    if rest < rules.meal_part or not rules.most_unpaid_meal:
        return _relax(best, rested, shift, 0, cost)
    most, spare = min(rest, rules.most_unpaid_meal), table.tick + rules.least_trail - rules.unpaid_until
    for ticks in range(shift, table.ticks):
        unpaid = max(0, min(most, ticks * table.tick + spare))
        value = cost + rested[np.uint64(ticks - shift)] - np.float32(rules.cost_paid * unpaid)
        best[np.uint64(ticks)] = min(value, best[np.uint64(ticks)])


@inlined
def _rest(
    table: Completion,
    layer: Layer,
    onward: _Onward,
    meals: _Meals,
    first_row: int,
    later: int,
    shift: int,
    link: Link,
    cost: np.float32,
) -> int:
    """Relax a link with a break, in a layer by ticks of work. Returns the steps that it took."""
    rules = table.rules[0]
    if layer.meals > 1 and link.rest >= rules.meal_part:
        level = min(quotient(link.rest - 1, table.meal_level) + 1, table.meal_levels)
        row = first_row + 2 * level + (link.rest >= rules.meal_longest)
        if not meals.used[row]:
            meals.used[row] = True
            meals.onward[row][:] = np.inf
        _relax(meals.onward[row], layer.rested[later], 0, shift * layer.meals, cost)
    else:
        _relax(onward.resting, layer.rested[later], 0, shift * layer.meals, cost)
    return layer.meals // 4


@inner
def _take_meals(
    data: DutyData, table: Completion, position: int, meals: _Meals, first_row: int, resting: FloatArray
) -> None:
    """Lower `resting` to the value of each meal after a piece. The last row's may have any length."""
    rules, count = data.types[0], table.unsplit.meals
    # After a split, or a walk to somewhere that allows it, a meal begins later than the ticks say.
    delay = 0 if data.stops[data.pieces[position].destination].allows_break and not first_row else NEVER
    for row in range(len(meals.used) // 2):
        if not meals.used[first_row + row]:
            continue
        meals.used[first_row + row] = False
        length = (
            row // 2 * table.meal_level
            if row // 2 < table.meal_levels
            else rules.max_spread
            if rules.split_leeway
            else min(rules.min_split, rules.max_spread)
        )
        onward = meals.onward[first_row + row]
        for ticks in range(table.ticks):
            ends = table.into_tick[position] + ticks * table.tick + rules.least_lead + delay + length
            unpaid = min(length, ends - rules.unpaid_from)
            rise = quotient(unpaid - 1, table.meal_level) + 1 if unpaid >= rules.meal_part else 0
            reached = NO_MEAL
            if row % 2:
                reached = CENTRED_MEAL if ends - rules.centred_from >= rules.meal_longest else LONG_MEAL
            for kind in range(count // table.meal_levels):
                here = ticks * count + kind * table.meal_levels
                there = ticks * count + meal_state(table, max(kind, reached), 0)
                for level in range(table.meal_levels):
                    value = onward[np.uint64(there + min(level + rise, table.meal_levels - 1))]
                    resting[np.uint64(here + level)] = min(value, resting[np.uint64(here + level)])


@inner
def _fill_premiums(rules: Record, table: Completion, least: int, width: int, premiums: FloatArray) -> None:
    """For work from `least` to `least + width`, then a tick more, and so on. Splits and meals may cut it."""
    for ticks in range(len(premiums)):
        work = least + ticks * table.tick + rules.signing
        premiums[ticks] = premium(
            rules, work - rules.most_unpaid_meal if rules.max_splits < 2 else 0, work + width
        )


@inlined
def _offer_any_second_part(data: DutyData, table: Completion, position: int, dual: float) -> None:
    """The cost of the spread is counted from the day's first piece, and `_take_split` takes its share off."""
    rules, piece = data.types[0], data.pieces[position]
    travel, length = data.stops[piece.origin].after_split, piece.end - piece.start
    if not piece.continues and piece.forced_previous != NONE:
        cost = rules.cost_split - table.split_reward + rules.cost_paid * length - dual
        cost += (rules.cost_paid + rules.cost_waiting + rules.cost_travel) * travel
        cost += rules.cost_spread * (piece.end - data.pieces[0].start)
        _offer_second_part(data, table, position, travel, np.float32(cost))


@inner
def _offer_second_part(data: DutyData, table: Completion, position: int, paid: int, cost: np.float32) -> None:
    """Record the ways to end a duty that starts again after a split, with `paid` seconds and then a piece."""
    piece = data.pieces[position]
    length = (piece.end - piece.start + paid - table.into_tick[position] + table.tick - 1) // table.tick
    first = table.end_tick[position] - length
    if length < table.ticks:
        if table.ring_tick[first % RING] != first:
            table.ring_tick[first % RING] = first
            table.second_parts[first % RING][:] = np.inf
        _relax(table.second_parts[first % RING], table.split.rested[position], length, 0, cost)


@inner
def _take_split(
    data: DutyData,
    table: Completion,
    position: int,
    resting: FloatArray,
    parts: FloatArray,
    premiums: FloatArray,
) -> None:
    """Lower `resting` to the value of a split after a piece. A later start allows a later end."""
    rules, piece, splitting = data.types[0], data.pieces[position], table.splitting[position]
    if piece.forced_next == NONE or last_start_after(rules, piece) < piece.release + rules.min_split:
        return
    paid, cost = 0, 0.0
    if not table.exact_splits:
        travel = data.stops[piece.destination].before_split
        paid = piece.release - piece.end + travel
        cost = (rules.cost_paid + rules.cost_waiting) * paid + rules.cost_travel * travel
        cost -= rules.cost_spread * (piece.end - data.pieces[0].start)
    into, end_tick, meals = table.into_tick[position] + paid, table.end_tick[position], table.unsplit.meals
    earliest = end_tick + (into + rules.min_split) // table.tick
    for level in range(table.meal_levels):
        unpaid = (
            min(level * table.meal_level, rules.most_unpaid_meal) if meals > 1 else rules.most_unpaid_meal
        )
        _fill_premiums(rules, table, into - unpaid - 2 * table.tick, 3 * table.tick, premiums)
        parts[:] = np.inf
        for last in range(earliest, end_tick + SPAN + 1):
            lengths = min(table.ticks, last - earliest + 1)
            for length in range(lengths):
                if table.ring_tick[(last - length) % RING] == last - length:
                    parts[length] = min(parts[length], table.second_parts[(last - length) % RING, length])
            ticks = end_tick + SPAN - last
            if ticks < table.ticks:
                best = np.float32(np.inf)
                for length in range(lengths):
                    value = parts[np.uint64(length)] + premiums[np.uint64(ticks + length)]
                    best = value if value < best else best
                best += np.float32(cost - rules.cost_paid * unpaid)
                for cell in range(ticks * meals + level, (ticks + 1) * meals, table.meal_levels):
                    splitting[cell], resting[cell] = best, min(best, resting[cell])


@inlined
def _way_home(data: DutyData, piece: Record) -> tuple[int, float]:
    """The time to sign off after a piece, beyond the shortest, and its cost: infinite if illegal."""
    rules, stop = data.types[0], data.stops[piece.destination]
    sign_off = piece.release + stop.trail
    longer = sign_off - piece.end - rules.least_trail
    if piece.forced_next > FREE or not rules.earliest_end <= sign_off <= rules.latest_end:
        return longer, np.inf
    return longer, rules.cost_per_duty + (
        rules.cost_paid + rules.cost_spread
    ) * longer + rules.cost_travel * stop.to_base


@inner
def _store_split(data: DutyData, table: Completion, position: int, onward: _Onward) -> None:
    longer, cost = _way_home(data, data.pieces[position])
    signs_off = (table.into_tick[position] + longer) // table.tick
    for ticks in range(table.ticks):
        _store(data, table, table.split, position, ticks, cost if ticks == signs_off else np.inf, onward)


@inner
def _store_by_work(
    data: DutyData, table: Completion, layer: Layer, position: int, splits: int, onward: _Onward
) -> None:
    rules, meals = data.types[0], table.unsplit.meals
    longer, cost = _way_home(data, data.pieces[position])
    cost = np.inf if splits < rules.min_splits else cost - rules.cost_waiting * paid_break(rules, splits)
    without_meal = NEVER
    for level in range(len(rules.meal_needed)):
        without_meal = min(without_meal, rules.meal_after_work[level] if rules.meal_needed[level] else NEVER)
    for ticks in range(table.ticks):
        most = table.into_tick[position] + ticks * table.tick + rules.signing + longer
        least = most - table.tick + 1
        allowed = (splits > 0 or most >= rules.min_spread) and least <= rules.max_spread
        for kind in range(meals // table.meal_levels):
            cap = (
                rules.most_unpaid_meal
                if (kind + 1) * table.meal_levels == meals
                else rules.unpaid_meal * kind
            )
            hungry = meals > 1 and kind == NO_MEAL and least > without_meal
            for level in range(table.meal_levels):
                unpaid, value = min(level * table.meal_level, cap) if meals > 1 else cap, np.inf
                if allowed and not hungry:
                    value = cost + premium(rules, least - unpaid, most - unpaid) - rules.cost_paid * unpaid
                cell = ticks * meals + kind * table.meal_levels + level
                _store(data, table, layer, position, cell, value, onward)


@inlined
def _store(
    data: DutyData,
    table: Completion,
    layer: Layer,
    position: int,
    cell: int,
    signing_off: float,
    onward: _Onward,
) -> None:
    """A piece's bounds for one tick and meal state: the least of signing off, resting and driving on."""
    piece, states = data.pieces[position], layer.states // layer.meals
    bounds, driven = (
        layer.driving_on[position],
        min(quotient(piece.end - piece.start, table.level), table.levels),
    )
    stop = min(onward.resting[cell], np.float32(signing_off))
    for first in range(cell * states, (cell + 1) * states, table.levels):
        for state in range(first, first + table.levels - driven):
            value = onward.driving_on[np.uint64(state + driven)]
            bounds[np.uint64(state)] = value if value < stop else stop
        for state in range(first + table.levels - driven, first + table.levels):
            bounds[np.uint64(state)] = np.inf
        stop = onward.resting[cell]
    layer.rested[position, cell] = bounds[cell * states]
