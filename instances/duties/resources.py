"""The duty rules, compiled: the one module that pricing and every search ask. The checker does not use it.

A *label* holds the resources that a partial duty has used. `begin` and `extend` are the resource extension
functions, `excess` says whether a limit is passed, `finish` judges and costs a whole duty, and `dominates`
compares two labels at one piece.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.jit import inlined
from ..rules.duty import MOST_MEAL_LEVELS, MOST_UNPAID_PARTS
from .arrays import BRANCH, FREE, DutyData, Record
from .rule_records import NEVER, PARTS_PER_WAY

VIOLATION = 1800
"""The excess, in seconds, that a broken rule without a size counts for."""
_PART_BITS = 4
LABEL = np.dtype(
    [
        # Pricing's own. What it reads most comes first, in one cache line.
        ("lower_bound", "f8"),  # at most the reduced cost of any duty that begins like this
        ("partial_bound", "f8"),  # the same, without the completion table's part
        ("ticks", "i4"),
        ("last_tick", "i4"),
        ("time_left", "i4"),
        ("meal_state", "i4"),
        ("splits", "i4"),
        ("work", "i4"),  # with the shortest way to sign off, and with any unpaid meal
        ("position", "i4"),  # of its last piece
        ("parent", "i4"),
        # What is left, for `dominates`. `settle` works it out.
        ("reduced_cost", "f8"),  # `cost`, with waiting and the spread so far
        ("with_pay", "f8"),  # that, with the pay for the work so far
        ("last_sign_off", "i4"),
        ("work_ends", "i4"),  # the same, if no other split is taken
        ("first_sign_off", "i4"),
        ("driving_left", "i4"),
        ("stretch_left", "i4"),
        ("break_due", "i4"),
        ("needs_break", "i4"),
        ("changes_left", "i4"),
        ("may_leave", "i4"),  # its vehicle, from this time on
        ("meal_sure", "i4"),  # unpaid meal time that is within the margins however soon the duty ends
        # What is used.
        ("cost", "f8"),  # of the links, but for waiting and spread. Pricing takes the duals off it
        ("sign_on", "i4"),
        ("driving", "i4"),
        ("waiting", "i4"),
        ("stretch", "i4"),  # driving since the last break
        ("longest_stretch", "i4"),
        ("working_since", "i4"),
        ("longest_work", "i4"),  # between two breaks
        ("longest_pause", "i4"),  # NEVER once a break is whole
        ("parts_taken", "i4"),  # of a break: _PART_BITS bits for each way to take one
        ("changes", "i4"),
        ("took_vehicle", "i4"),
        ("shortest_spell", "i4"),  # on one vehicle
        ("faults", "i4"),  # the excess of the links
        ("meal", "i4"),
        ("meal_is_long", "i4"),
        ("meal_is_early", "i4"),
        ("centred_by", "i4"),  # a sign-off from which a part of the meal lies within centred_margins
        ("meal_unpaid", "i4"),  # the most that the parts below can come to
        ("unpaid_starts", "i4", (MOST_UNPAID_PARTS,)),  # the latest first
        ("unpaid_ends", "i4", (MOST_UNPAID_PARTS,)),
    ],
    align=True,
)


class Link(NamedTuple):
    """What happens between two pieces of a duty."""

    gap: int
    unpaid: int
    """The length of the split, if it is one."""
    pause: int
    """What counts towards a break, or -1 if none may be taken."""
    rest: int
    """What counts towards a meal."""
    rest_start: int
    work_stops: int
    """When, if the pause makes a break whole."""
    work_resumes: int
    changes_vehicle: bool
    cost: float
    """But for waiting and spread."""


class Verdict(NamedTuple):
    """A whole duty is legal when its last two fields are 0."""

    cost: float
    excess: int
    """The seconds by which it passes upper limits."""
    shortfall: int
    """What more pieces could mend, such as a missing break or too short a spread."""


@inlined
def _changes_vehicle(before: Record, after: Record) -> bool:
    return before.block != after.block and before.block != 0 and after.block != 0


@inlined
def _changes_line(before: Record, after: Record) -> bool:
    return before.line != after.line and before.line != 0 and after.line != 0


@inlined
def _stays(before: Record, after: Record) -> bool:
    """Whether the driver stays with the vehicle."""
    return before.follower == after.id or before.forced_next == BRANCH


@inlined
def is_barred(before: Record, after: Record) -> bool:
    """Whether a tie or a lock keeps one piece from following the other."""
    if before.forced_next == BRANCH:
        return after.forced_previous != before.id
    return (before.forced_next != FREE or after.forced_previous != FREE) and before.forced_next != after.id


@inlined
def missing_time(data: DutyData, before: Record, after: Record) -> int:
    """By how much the gap between two pieces is too short for one driver. At most 0 if it is long enough."""
    rules, move, stays = data.types[0], data.moves[before.destination, after.origin], _stays(before, after)
    needed = move.least_gap
    if stays:
        needed = 0 if before.seamless else rules.min_connection
    elif rules.change_place_on_vehicle and before.block == after.block != 0:
        needed = rules.min_connection
    elif _changes_vehicle(before, after):
        if not rules.change_vehicle:
            needed = NEVER
        elif not (rules.travel_covers_change and move.apart):
            needed = max(needed, rules.vehicle_change_time)
    if _changes_line(before, after) and not data.lines_mix[before.line, after.line]:
        needed = NEVER
    if is_barred(before, after):
        needed = NEVER
    if len(data.succession) and data.succession[before.exit, after.entry] < 0:
        needed = NEVER
    return needed - after.start + (before.end if stays else before.release)


@inlined
def last_start_after(rules: Record, piece: Record) -> int:
    """No piece that starts later can follow this one in a duty."""
    if (
        piece.seamless
        and piece.forced_next > FREE
        and (piece.forced_next == BRANCH or piece.forced_next == piece.follower)
    ):
        return piece.release + 0
    return piece.start + rules.max_spread - rules.signing


@inlined
def longest_spread(data: DutyData) -> int:
    longest = 0
    for kind in range(len(data.types)):
        longest = max(longest, data.types[kind].max_spread)
    return longest


@inlined
def surely_split(data: DutyData, before: Record, start: int) -> bool:
    """Whether any legal link from `before` to a piece that starts then, or later, is a split."""
    rules, detour = data.types[0], data.stops[before.destination].longest_detour
    return start - before.release >= rules.min_split + rules.split_leeway + detour


@inlined
def may_be_paid(rules: Record, link: Link) -> bool:
    """Whether a split is within `split_leeway`, so that `paid_link` is another way between its pieces."""
    return 0 < link.unpaid < rules.min_split + rules.split_leeway


@inlined
def link_between(data: DutyData, before: Record, after: Record) -> Link:
    return _link(data, before, after, data.types[0].min_split)


@inlined
def paid_link(data: DutyData, before: Record, after: Record) -> Link:
    """As if the gap were too short for a split."""
    return _link(data, before, after, NEVER + 0)


@inlined
def _link(data: DutyData, before: Record, after: Record, min_split: int) -> Link:
    rules, stop, move = (
        data.types[0],
        data.stops[before.destination],
        data.moves[before.destination, after.origin],
    )
    gap, free = after.start - before.end, max(0, after.start - before.release)
    travel = 0 if _stays(before, after) else min(move.ride, free)
    work_stops, work_resumes = (
        before.release + stop.before_split,
        after.start - data.stops[after.origin].after_split,
    )
    if not (rules.travel_in_splits or rules.split_at_base):
        work_resumes -= travel
    unpaid, pause, rest, rest_start = work_resumes - work_stops, NEVER, 0, before.end + 0
    if unpaid >= min_split:
        travel = free - unpaid if rules.split_at_base else travel
    else:
        unpaid, rest = 0, gap - travel
        if not stop.allows_break:
            rest, rest_start = (
                after.start - before.release - move.to_break - move.from_break,
                before.release + move.to_break,
            )
        pause = gap if rules.travel_in_breaks else rest
        if rest < 0 or not (stop.allows_break or pause >= rules.least_break_part or rest >= rules.meal_part):
            pause, rest = -1, 0
        elif not stop.allows_break:
            travel = move.to_break + move.from_break
        work_stops = before.end + 0 if rules.travel_in_breaks else rest_start
        work_resumes = work_stops + pause
    changes = _changes_vehicle(before, after)
    cost = rules.cost_split * (unpaid > 0) + rules.cost_travel * travel + rules.cost_vehicle_change * changes
    cost += rules.cost_line_change * _changes_line(before, after) + rules.cost_place_change * move.apart
    if len(data.succession):
        cost += rules.cost_succession * max(data.succession[before.exit, after.entry], 0.0)
    return Link(gap, unpaid, pause, rest, rest_start, work_stops, work_resumes, changes, cost)


@inlined
def begin(data: DutyData, piece: Record, out: Record) -> None:
    """Make `out` a driver who has signed on and worked `piece`."""
    rules, stop = data.types[0], data.stops[piece.origin]
    out.cost, out.sign_on = rules.cost_travel * stop.from_base, piece.start - stop.lead
    out.work = stop.lead + piece.end - piece.start + rules.least_trail
    out.driving = out.stretch = out.longest_stretch = piece.end - piece.start
    out.splits = out.waiting = out.longest_work = out.parts_taken = out.changes = 0
    out.working_since, out.longest_pause = piece.start - stop.lead, -1
    out.took_vehicle, out.shortest_spell = piece.start, NEVER
    out.faults = VIOLATION * (piece.forced_previous >= 0)
    out.meal = out.meal_is_long = out.meal_is_early = out.meal_unpaid = 0
    out.centred_by = NEVER
    if rules.most_unpaid_meal:
        for part in range(MOST_UNPAID_PARTS):
            out.unpaid_starts[part] = out.unpaid_ends[part] = 0


@inlined
def extend(rules: Record, label: Record, before: Record, link: Link, piece: Record, out: Record) -> None:
    """Make `out`, which may be `label` itself, the driver who goes on from `before` to work `piece`."""
    length, split = piece.end - piece.start, link.unpaid > 0
    if rules.meal_part < NEVER:
        _extend_meal(rules, label, before, link, out)
    out.cost, out.sign_on, out.faults = label.cost + link.cost, label.sign_on, label.faults
    out.work, out.splits = label.work + link.gap - link.unpaid + length, label.splits + split
    out.driving, out.waiting = label.driving + length, label.waiting + max(link.gap, 0) - link.unpaid

    whole, parts = link.pause >= rules.min_break, label.parts_taken + 0
    for way in range(rules.ways_to_break):
        due = way * PARTS_PER_WAY + (parts >> (way * _PART_BITS) & ((1 << _PART_BITS) - 1))
        if link.pause >= rules.break_parts[due]:
            whole |= rules.break_parts[due + 1] == 0
            parts += 1 << (way * _PART_BITS)
    out.parts_taken = 0 if whole else parts
    out.longest_pause = NEVER if whole else max(label.longest_pause, link.pause)
    out.stretch = length + (0 if whole else label.stretch)
    out.longest_stretch = max(label.longest_stretch, out.stretch)
    out.longest_work = max(label.longest_work, link.work_stops - label.working_since if whole else 0)
    out.working_since = link.work_resumes if whole else label.working_since

    leaves = split or link.changes_vehicle
    out.changes = label.changes + link.changes_vehicle
    out.shortest_spell = min(label.shortest_spell, before.release - label.took_vehicle if leaves else NEVER)
    out.took_vehicle = piece.start if leaves else label.took_vehicle


@inlined
def _extend_meal(rules: Record, label: Record, before: Record, link: Link, out: Record) -> None:
    is_part, end = link.rest >= rules.meal_part, link.rest_start + link.rest
    worked = label.work - rules.least_trail + link.rest_start - before.end
    out.meal = label.meal + link.rest * is_part
    out.meal_is_long = label.meal_is_long | (is_part and link.rest >= rules.meal_longest)
    out.meal_is_early = label.meal_is_early | (is_part and worked <= rules.meal_by)
    centred = max(link.rest_start, label.sign_on + rules.centred_from) + rules.meal_longest
    out.centred_by = min(
        label.centred_by, centred + rules.centred_until if is_part and centred <= end else NEVER
    )
    start = max(link.rest_start, label.sign_on + rules.unpaid_from)
    # Once the cap is reached, later parts can add nothing: the last margin cuts them off first.
    adds = is_part and end - start >= rules.meal_part and label.meal_unpaid < rules.most_unpaid_meal
    out.meal_unpaid = label.meal_unpaid + (end - start) * adds
    for part in range(MOST_UNPAID_PARTS - 1, 0, -1):
        out.unpaid_starts[part] = label.unpaid_starts[part - 1] if adds else label.unpaid_starts[part]
        out.unpaid_ends[part] = label.unpaid_ends[part - 1] if adds else label.unpaid_ends[part]
    out.unpaid_starts[0] = start if adds else label.unpaid_starts[0]
    out.unpaid_ends[0] = end if adds else label.unpaid_ends[0]


@inlined
def _excess(rules: Record, label: Record, sign_off: int, work: int) -> int:
    over = max(0, label.longest_stretch - rules.max_continuous_driving, label.driving - rules.max_driving)
    over += max(0, sign_off - label.sign_on - rules.max_spread, work - rules.max_work)
    over += max(
        0,
        sign_off - rules.latest_end,
        rules.earliest_start - label.sign_on,
        label.sign_on - rules.latest_start,
    )
    over += max(0, rules.min_time_on_vehicle - max(0, label.shortest_spell))
    counts = max(0, label.splits - rules.max_splits) + max(0, label.changes - rules.max_vehicle_changes)
    return over + VIOLATION * counts


@inlined
def excess(rules: Record, label: Record, piece: Record) -> int:
    """Above 0 if no duty of this type can begin like `label`, whose last piece is `piece`."""
    over = _excess(rules, label, piece.end + rules.least_trail, label.work - rules.most_unpaid_meal)
    over += max(0, max(label.longest_work, piece.end - label.working_since) - rules.max_continuous_work)
    return over + label.faults + VIOLATION * (piece.forced_type != FREE and piece.forced_type != rules.number)


@inlined
def _unpaid_until(rules: Record, label: Record, time: int) -> int:
    """The meal time before then that could be unpaid."""
    total = 0
    for part in range(MOST_UNPAID_PARTS):
        length = min(label.unpaid_ends[part], time) - label.unpaid_starts[part]
        total += length if length >= rules.meal_part else 0
    return total


@inlined
def finish(data: DutyData, rules: Record, label: Record, piece: Record) -> Verdict:
    """Judge, as a duty of this type, the one that signs off after `label`, whose last piece is `piece`."""
    stop = data.stops[piece.destination]
    sign_off = piece.release + stop.trail
    work, shortfall = label.work + sign_off - piece.end - rules.least_trail, 0
    if rules.meal_part < NEVER:
        meal = label.meal * (label.meal_is_long & label.meal_is_early)
        if meal and rules.most_unpaid_meal:
            most = rules.most_unpaid_meal if sign_off >= label.centred_by else rules.unpaid_meal
            work -= min(most, _unpaid_until(rules, label, sign_off - rules.unpaid_until))
        for level in range(MOST_MEAL_LEVELS):
            shortfall += max(0, min(work - rules.meal_after_work[level], rules.meal_needed[level] - meal))
    over = _excess(rules, label, sign_off, work) + label.faults
    over += max(0, max(label.longest_work, sign_off - label.working_since) - rules.max_continuous_work)
    over += VIOLATION * (piece.forced_type != FREE and piece.forced_type != rules.number)
    shortfall += max(0, rules.min_spread - sign_off + label.sign_on, rules.earliest_end - sign_off)
    shortfall += max(0, rules.min_time_on_vehicle - max(0, piece.release - label.took_vehicle))
    shortfall += VIOLATION * (max(0, rules.min_splits - label.splits) + (piece.forced_next > FREE))
    if rules.break_required:
        shortfall += max(0, rules.min_break - label.longest_pause)
    # The break comes off in whole seconds: off the cost, a huge weight would cancel the other terms' digits.
    waiting = max(0, label.waiting - paid_break(rules, label.splits))
    cost = label.cost + rules.cost_per_duty + pay(rules, work) + rules.cost_waiting * waiting
    cost += rules.cost_spread * (sign_off - label.sign_on) + rules.cost_travel * stop.to_base
    cost += idle_cost(rules, waiting + max(0, rules.guaranteed_pay - work))
    return Verdict(cost + overtime_cost(rules, work - rules.overtime_after), over, shortfall)


@inlined
def paid_break(rules: Record, splits: int) -> int:
    """The part of a duty's gaps that is its required break, and so is no waiting."""
    return rules.least_break if rules.break_required and splits == 0 else 0


@inlined
def pay(rules: Record, work: int) -> float:
    """The cost that is convex in a duty's work. Its slope is at most `cost_paid + cost_overtime`."""
    return (
        rules.cost_paid * max(work, rules.guaranteed_pay)
        + rules.cost_shortfall * max(0, rules.guaranteed_pay - work)
        + rules.cost_overtime * max(0, work - rules.overtime_after)
    )


@inlined
def _on_curve(scale: float, power: float, limit: float, beyond: float, time: float) -> float:
    if time <= 0 or beyond == 0:
        return 0.0
    return beyond if time > limit else scale * (time / 60) ** power


@inlined
def idle_cost(rules: Record, time: float) -> float:
    return _on_curve(rules.cost_idle_scale, rules.idle_power, rules.idle_limit, rules.cost_idle_beyond, time)


@inlined
def overtime_cost(rules: Record, time: float) -> float:
    """By its curve alone."""
    scale, beyond = rules.cost_overtime_scale, rules.cost_overtime_beyond
    return _on_curve(scale, rules.overtime_power, rules.overtime_limit, beyond, time)


@inlined
def running_cost(rules: Record, label: Record, piece: Record) -> float:
    """`label.cost`, with waiting and the spread so far."""
    spread = piece.end + rules.least_trail - label.sign_on
    return label.cost + rules.cost_waiting * label.waiting + rules.cost_spread * spread


@inlined
def settle(rules: Record, label: Record, piece: Record) -> None:
    """Work out what `label` has left. Each limit is cut to what the others allow, so more labels compare."""
    soonest = piece.end + rules.least_trail
    latest = min(rules.latest_end, label.sign_on + rules.max_spread)
    label.work_ends = min(latest, soonest + rules.max_work + rules.most_unpaid_meal - label.work)
    label.last_sign_off = latest if label.splits < rules.max_splits else label.work_ends
    label.first_sign_off = max(soonest, label.sign_on + rules.min_spread, rules.earliest_end)
    label.driving_left = min(rules.max_driving - label.driving, label.work_ends - soonest)
    label.stretch_left = min(rules.max_continuous_driving - label.stretch, label.driving_left)
    label.break_due = min(label.working_since + rules.max_continuous_work, label.last_sign_off)
    label.needs_break = rules.break_required and label.longest_pause < NEVER
    label.changes_left = rules.max_vehicle_changes - label.changes if rules.limits_changes else 0
    label.may_leave = max(piece.release, label.took_vehicle + rules.min_time_on_vehicle)
    label.reduced_cost = running_cost(rules, label, piece)
    label.with_pay = label.reduced_cost + pay(rules, label.work)
    if rules.most_unpaid_meal:
        label.meal_sure = _unpaid_until(rules, label, soonest - rules.unpaid_until)


@inlined
def dominates(rules: Record, label: Record, other: Record, piece: Record) -> bool:
    """Whether every way to finish `other` is open to `label`, at the same piece, and costs it no more."""
    if not (
        (label.last_sign_off >= other.last_sign_off)
        & (label.work_ends >= other.work_ends)
        & (label.first_sign_off <= other.first_sign_off)
        & (label.driving_left >= other.driving_left)
        & (label.stretch_left >= other.stretch_left)
        & (label.break_due >= other.break_due)
        & (label.splits <= other.splits)
        & (label.splits >= min(other.splits, rules.min_splits))
        & (label.needs_break <= other.needs_break)
        & (label.changes_left >= other.changes_left)
        & (label.may_leave <= other.may_leave)
    ):
        return False
    # More parts taken is not always better: the break is then whole sooner, and the next one due sooner.
    if label.parts_taken != other.parts_taken and not _is_free_of_breaks(label):
        return False
    longer = label.work - other.work
    if rules.meal_part < NEVER:
        longer += _meal_handicap(rules, label, other, piece)
        if longer > 0:
            return False
        least = other.work - rules.most_unpaid_meal
        return other.reduced_cost + pay(rules, least) - label.reduced_cost - pay(rules, least + longer) >= (
            _curves_rise(rules, label, other, longer)
        )
    # `pay` is convex, so a lead with less work only grows; with more work, it shrinks at the steepest slope.
    if longer > 0:
        lead = other.reduced_cost - label.reduced_cost - (rules.cost_paid + rules.cost_overtime) * longer
    else:
        lead = other.with_pay - label.with_pay
    return lead >= 0 and lead >= _curves_rise(rules, label, other, longer)


@inlined
def _is_free_of_breaks(label: Record) -> bool:
    """Whether the duty can run to its end with no other break."""
    rested = label.stretch_left >= label.driving_left and label.break_due >= label.last_sign_off
    return rested and not label.needs_break


@inlined
def _meal_handicap(rules: Record, label: Record, other: Record, piece: Record) -> int:
    """At most how much less unpaid meal `label` gets than `other`. NEVER if its meal may count for less."""
    if label.meal_is_long < other.meal_is_long or label.meal_is_early < other.meal_is_early:
        return NEVER
    if label.meal < min(other.meal, rules.most_meal_needed):
        return NEVER
    if not rules.most_unpaid_meal:
        return 0
    soonest = piece.end + rules.least_trail
    pending = soonest - rules.unpaid_until
    same_last = (
        label.unpaid_starts[0] == other.unpaid_starts[0] and label.unpaid_ends[0] == other.unpaid_ends[0]
    )
    alike = same_last and max(label.unpaid_ends[1], other.unpaid_ends[1]) <= pending
    less = max(0, other.meal_unpaid - (label.meal_unpaid if alike else label.meal_sure))
    opens_later = label.sign_on + rules.unpaid_from - max(other.sign_on + rules.unpaid_from, piece.end)
    less += opens_later + rules.meal_part if opens_later > 0 else 0
    less = min(less, max(0, rules.most_unpaid_meal - label.meal_sure))
    centres_later = label.sign_on + rules.centred_from > max(other.sign_on + rules.centred_from, piece.end)
    if label.centred_by > soonest and (centres_later or label.centred_by > other.centred_by):
        less = max(less, rules.most_unpaid_meal - rules.unpaid_meal)
    return less


@inlined
def _curves_rise(rules: Record, label: Record, other: Record, longer: int) -> float:
    """The most that `label` can come to pay on the two curves beyond what `other` does."""
    if rules.cost_idle_beyond + rules.cost_overtime_beyond == 0:
        return 0.0
    shorter = max(0, rules.guaranteed_pay - label.work) - max(0, rules.guaranteed_pay - other.work)
    idler = label.waiting - other.waiting + max(0, shorter)
    # A curve climbs most at its foot, or over the step at its limit.
    rise = 0.0
    if idler > 0:
        rise += max(
            idle_cost(rules, idler), rules.cost_idle_beyond - idle_cost(rules, rules.idle_limit - idler)
        )
    if longer > 0:
        step = rules.cost_overtime_beyond - overtime_cost(rules, rules.overtime_limit - longer)
        rise += max(overtime_cost(rules, longer), step)
    return rise


@inlined
def follow(data: DutyData, duty: IntArray, length: int, label: Record) -> None:
    """Make `label` the driver who has worked the pieces `duty[:length]`, legally or not."""
    rules, before = data.types[0], data.pieces[duty[0]]
    begin(data, before, label)
    for position in range(1, length):
        piece = data.pieces[np.uint64(duty[position])]
        extend(rules, label, before, link_between(data, before, piece), piece, label)
        missing = missing_time(data, before, piece)
        label.faults += 0 if missing <= 0 else VIOLATION // 3 + min(missing, VIOLATION)
        before = piece


@inlined
def value_as(data: DutyData, kind: int, label: Record, last: Record) -> float:
    """The cost of the duty that ends with `label`, as one type. Infinite if it is illegal so."""
    verdict = finish(data, data.types[kind], label, last)
    return np.inf if verdict.excess or verdict.shortfall else verdict.cost
