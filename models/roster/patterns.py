"""The weekly patterns of days on that one driver can string together, as a network.

A node is a profile at the start of a week, with the days and the Sundays just worked in a row. An arc is a
set of the week's days on which the driver *may* work. An arc is left out when another from the same node has
all its days and leads to counts no higher, so every legal row still lies within some path.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...instances.roster.arrays import NO_LIMIT, RosterArrays
from .params import DAYS_OFF


class Streak(NamedTuple):
    days: int
    sundays: int


class Node(NamedTuple):
    week: int
    profile: int
    streak: Streak


class Arc(NamedTuple):
    tail: Node
    head: Node
    pattern: int
    """Bit i is the week's day i, counted from its first day in the roster."""


class _Week(NamedTuple):
    length: int
    available: int
    has_sunday: bool
    is_last: bool


class Network(NamedTuple):
    arcs: list[Arc]
    complete: bool
    """Whether it holds both limits on streaks. Without them it has more paths, which is still valid."""


def pattern_network(data: RosterArrays) -> Network | None:
    """The network with as many of the limits as fit in `DAYS_OFF.max_arcs`."""
    exact = Streak(data.max_in_row, data.max_sundays)
    for limits in dict.fromkeys((exact, exact._replace(sundays=NO_LIMIT), Streak(NO_LIMIT, NO_LIMIT))):
        arcs: list[Arc] = []
        for profile in range(len(data.available)):
            arcs += _profile_arcs(data, profile, limits)
            if len(arcs) > DAYS_OFF.max_arcs:
                break
        else:
            return Network(arcs, limits == exact)
    return None


def _profile_arcs(data: RosterArrays, profile: int, limits: Streak) -> list[Arc]:
    available, weeks = data.available[profile], len(data.week_start) - 1
    if limits.sundays >= _longest_stretch(available[data.first_sunday :: 7]):
        limits = limits._replace(sundays=NO_LIMIT)
    if limits.days >= data.days_worked[profile] + _longest_stretch(available):
        limits = limits._replace(days=NO_LIMIT)
    arcs: list[Arc] = []
    nodes = [Node(0, profile, Streak(0 if limits.days == NO_LIMIT else int(data.days_worked[profile]), 0))]
    for number in range(weeks):
        days = range(data.week_start[number], data.week_start[number + 1])
        bits = sum(1 << place for place, day in enumerate(days) if available[day])
        week = _Week(len(days), bits, data.first_sunday + 7 * number in days, number == weeks - 1)
        leaving = [
            Arc(node, Node(number + 1, profile, streak), pattern)
            for node in nodes
            for pattern, streak in _best_patterns(week, node.streak, limits)
        ]
        arcs += leaving
        nodes = list(dict.fromkeys(arc.head for arc in leaving))
        if len(arcs) > DAYS_OFF.max_arcs:
            break
    return arcs


def _longest_stretch(flags: np.ndarray) -> int:
    return int(np.diff(np.flatnonzero(np.concatenate([[True], ~flags, [True]]))).max()) - 1


@cache
def _best_patterns(week: _Week, before: Streak, limits: Streak) -> list[tuple[int, Streak]]:
    kept: list[tuple[int, Streak]] = []
    # A pattern that holds another is the greater number, so it comes first.
    for pattern in range(week.available, -1, -1):
        after = None if pattern & ~week.available else _streak_after(week, pattern, before, limits)
        if after is not None and not any(
            pattern & ~other == 0 and streak.days <= after.days and streak.sundays <= after.sundays
            for other, streak in kept
        ):
            kept.append((pattern, after))
    return kept


def _streak_after(week: _Week, pattern: int, before: Streak, limits: Streak) -> Streak | None:
    """None if the pattern breaks a limit. A count that no longer matters is zero."""
    days = before.days
    for place in range(week.length):
        days = days + 1 if pattern >> place & 1 else 0
        if days > limits.days:
            return None
    sundays = before.sundays + 1 if week.has_sunday and pattern >> week.length - 1 else 0
    if sundays > limits.sundays:
        return None
    counts = zip((days, sundays), limits, strict=True)
    return Streak(*(0 if week.is_last or limit == NO_LIMIT else count for count, limit in counts))
