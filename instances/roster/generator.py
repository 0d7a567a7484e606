"""Random duties shaped like a city depot's."""

import random
from collections.abc import Mapping
from typing import Any

from ...core.errors import InputError
from ..base import numbered
from ..rules import Rules, RulesSource
from .duties import kind_of
from .instance import MAX_DUTIES, Duty, RosterInstance
from .reader import assembled, options_and_rules

# Duties for each weekday duty, the share of them that are split, and their mean minutes over the normal day:
# close to Table 1 of Silva and Prates (2014).
_SHAPES = {"saturday": (0.67, 0.16, 16), "sunday": (0.51, 0.17, 13)}
_WEEKDAY = (1.0, 0.05, -9)
# The first and last start of the morning, afternoon and night waves, in hours, and their shares.
_WAVES, _WAVE_SHARES = ((4.5, 9.5), (11.0, 15.7), (17.0, 19.0)), (0.44, 0.44, 0.12)


def generate_roster(size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]) -> RosterInstance:
    """`size` duties on a weekday, and fewer at the weekend."""
    if size > MAX_DUTIES:
        raise InputError(f"A roster is limited to {MAX_DUTIES:,} duties a day. Choose a smaller size.")
    options, loaded = options_and_rules(rules, settings)
    draw = random.Random(seed)
    duties = {}
    for day_type in dict.fromkeys(loaded.roster.week):
        share, splits, overtime = _SHAPES.get(day_type, _WEEKDAY)
        names = numbered(day_type[:2].upper(), round(share * size))
        drawn = sorted(_times(draw, splits, overtime, loaded) for _ in names)
        duties[day_type] = tuple(
            Duty(name, start, start + work + unpaid, work, kind_of(start, unpaid, loaded))
            for name, (start, work, unpaid) in zip(names, drawn, strict=True)
        )
    return assembled(f"roster-{size}-{seed}", duties, loaded, options)


def _times(draw: random.Random, splits: float, overtime: int, rules: Rules) -> tuple[int, int, int]:
    """Start, work and unpaid time, in seconds."""
    split = draw.random() < splits
    first, last = (5.0, 7.0) if split else draw.choices(_WAVES, _WAVE_SHARES)[0]
    work = rules.roster.normal_day + overtime + min(max(draw.gauss(0, 85), -170), 130)
    unpaid = draw.randint(120, 240) if split else 0
    return 60 * round(60 * draw.uniform(first, last)), 60 * max(30, round(work)), 60 * unpaid
