"""What each stop, and each pair of stops, means for a driver: records for kernels. Times are seconds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import IntArray
from ..rules.units import seconds
from .rulebook import Rulebook

FAR = 1 << 28
"""Longer than any gap: the time that an unknown or forbidden move takes. A few of them still fit 32 bits."""
STOP = np.dtype(
    [
        ("lead", "i4"),  # from sign-on until a duty's first piece starts here
        ("trail", "i4"),  # from the release of its last piece here until sign-off
        ("from_base", "i4"),  # the travel within those two
        ("to_base", "i4"),
        ("before_split", "i4"),  # work that every split after a piece here begins with
        ("after_split", "i4"),  # and that it ends with, before a piece here
        ("longest_detour", "i4"),  # the most that travel from here takes off a split
        ("allows_break", "i4"),
    ],
    align=True,
)
MOVE = np.dtype(
    [
        ("least_gap", "i4"),  # that the rules on places and connections ask for
        ("ride", "i4"),  # the direct travel, or 0 when that is unknown
        ("to_break", "i4"),  # travel to the place for a break that is least out of the way
        ("from_break", "i4"),
        ("apart", "i4"),  # whether it is a change of place
    ],
    align=True,
)


def place_tables(book: Rulebook, names: Sequence[str]) -> tuple[Any, Any]:
    """Arrays of `STOP` and `MOVE`."""
    rules, travel = book.rules.duty, _times(book, names, names)
    stops, moves = _stops(book, names), np.zeros(travel.shape, MOVE)
    moves["ride"], moves["apart"] = np.where(travel == FAR + 1, 0, travel), travel != 0
    detour = np.add.outer(stops["before_split"], stops["after_split"])
    if not rules.travel_in_splits and not rules.split_at_base:
        detour = moves["ride"]
    for_split = FAR if rules.min_split is None else seconds(rules.min_split) + detour
    needed = {"never": FAR, "split": for_split, "travel": travel, "free": 0}[rules.change_place]
    free = travel == 0
    for group in rules.place_groups:
        members = np.isin(names, group)
        free |= np.outer(members, members)
    moves["least_gap"] = np.maximum(np.where(free, 0, needed), seconds(rules.min_connection))
    # A ride that no duty has time for is taken only by a driver whom the rules let through anyway.
    longest = max(
        FAR if kind.duty.max_spread is None else seconds(kind.duty.max_spread) for kind in book.types
    )
    taken = (moves["least_gap"] <= longest) | rules.change_place_on_vehicle
    stops["longest_detour"] = np.where(taken, detour, 0).max(axis=1, initial=0)
    if not stops["allows_break"].all():
        moves["to_break"], moves["from_break"] = _ways_to_breaks(book, names, travel, stops["allows_break"])
    return stops, moves


def _times(book: Rulebook, origins: Sequence[str], destinations: Sequence[str]) -> IntArray:
    """FAR + 1 where the time is unknown."""
    times = (book.travel.seconds(origin, destination) for origin in origins for destination in destinations)
    known = np.fromiter((FAR + 1 if time is None else min(time, FAR) for time in times), np.int64)
    return known.reshape(len(origins), len(destinations))


def _stops(book: Rulebook, names: Sequence[str]) -> Any:
    rules, stops = book.rules.duty, np.zeros(len(names), STOP)
    if book.base is not None:
        there, back = _times(book, [book.base], names)[0], _times(book, names, [book.base])[:, 0]
        stops["from_base"], stops["to_base"] = (np.where(time > FAR, 0, time) for time in (there, back))
        if rules.split_at_base:
            stops["after_split"], stops["before_split"] = there, back
    signs_at = names if book.base is None else [book.base] * len(names)
    stops["lead"] = [seconds(rules.sign_on_at.get(stop, rules.sign_on)) for stop in signs_at]
    stops["trail"] = [seconds(rules.sign_off_at.get(stop, rules.sign_off)) for stop in signs_at]
    stops["lead"] += stops["from_base"]
    stops["trail"] += stops["to_base"]
    stops["allows_break"] = [book.allows_break(stop) for stop in names]
    return stops


def _ways_to_breaks(
    book: Rulebook, names: Sequence[str], travel: IntArray, allows_break: IntArray
) -> tuple[IntArray, IntArray]:
    """To the next piece's own stop or to a listed place: least travel, then least before the rest."""
    to_break, from_break = np.where(allows_break, travel, FAR), np.zeros_like(travel)
    there, back = _times(book, names, book.break_places), _times(book, book.break_places, names)
    for outward, onward in zip(there.T[:, :, None], back, strict=True):
        saved = to_break + from_break - outward - onward
        better = (saved > 0) | ((saved == 0) & (outward < to_break))
        to_break, from_break = np.where(better, outward, to_break), np.where(better, onward, from_break)
    return to_break, from_break
