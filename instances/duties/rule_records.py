"""Each type of duty's rules as one record, for kernels.

Every key of [duty] that is a number, a time or a switch becomes a field of its own name, and every such key
of [duty_cost] a field `cost_KEY`. So a new key reaches the kernels without a line here.
"""

from typing import Any

import numpy as np

from ..clock import parse_time
from ..rules.duty import MOST_BREAK_PARTS, MOST_MEAL_LEVELS, MOST_WAYS_TO_BREAK, DutyRules
from ..rules.duty_cost import DutyCosts
from ..rules.duty_types import TypeRules
from ..rules.units import Unit, keys_in, seconds
from .rulebook import Rulebook

NEVER = 1 << 30
"""Longer than any gap or duty: a limit that is switched off."""
PARTS_PER_WAY = MOST_BREAK_PARTS + 1
_SWITCHES = [key for key, field in DutyRules.model_fields.items() if field.annotation is bool]
_MINUTES, _COUNTS, _TIMES = (
    keys_in(DutyRules, unit) for unit in (Unit.MINUTES, Unit.COUNT, Unit.TIME_OF_DAY)
)
_LUMPS, _RATES = keys_in(DutyCosts, Unit.COST), keys_in(DutyCosts, Unit.COST_PER_MINUTE)
_CURVES = ("idle", "overtime")
_DERIVED = (
    "number",  # among the types
    "max_count",
    "share_numerator",
    "share_denominator",
    "least_lead",  # from sign-on to the first piece, at any stop
    "least_trail",
    "signing",  # those two together
    "least_break",
    "least_break_part",
    "ways_to_break",  # in parts
    "most_unpaid_meal",
    "most_meal_needed",
    "unpaid_from",  # the margins
    "unpaid_until",
    "centred_from",
    "centred_until",
    "limits_changes",  # whether max_vehicle_changes is set
    "split_leeway",  # a split less than this beyond min_split may be a paid gap instead. Only in relaxations
)
RULES = np.dtype(
    [
        *((key, "i8") for key in (*_SWITCHES, *_MINUTES, *_COUNTS, *_TIMES, *_DERIVED)),
        *((f"cost_{key}", "f8") for key in (*_LUMPS, *_RATES, "succession")),
        *((f"cost_{curve}_{term}", "f8") for curve in _CURVES for term in ("scale", "beyond")),
        *((f"{curve}_{term}", "f8") for curve in _CURVES for term in ("power", "limit")),
        ("break_parts", "i8", (MOST_WAYS_TO_BREAK * PARTS_PER_WAY,)),  # each way's parts, and then zeros
        ("meal_after_work", "i8", (MOST_MEAL_LEVELS,)),
        ("meal_needed", "i8", (MOST_MEAL_LEVELS,)),
    ],
    align=True,
)


def rule_records(book: Rulebook, stops: Any, opens: int, closes: int) -> Any:
    """An array of `RULES`. Every piece lies between the times `opens` and `closes`."""
    records = np.zeros(len(book.types), RULES)
    for number, (record, kind) in enumerate(zip(records, book.types, strict=True)):
        record["number"], record["cost_succession"] = number, 1.0
        _copy_keys(record, kind)
        _copy_lists(record, kind)
        record["least_lead"], record["least_trail"] = (
            min(stops[end], default=0) for end in ("lead", "trail")
        )
        last_sign_off = closes + int(max(stops["trail"], default=0))
        record["latest_end"] = min(record["latest_end"], last_sign_off)
        first_sign_on = max(opens - int(max(stops["lead"], default=0)), record["earliest_start"])
        record["max_spread"] = min(record["max_spread"], record["latest_end"] - first_sign_on)
        tighten(record)
    return records


def _copy_keys(record: Any, kind: TypeRules) -> None:
    for key in (*_SWITCHES, *_MINUTES, *_COUNTS, *_TIMES):
        value = getattr(kind.duty, key)
        if value is None:
            record[key] = -NEVER if key.startswith("earliest") else NEVER
        else:
            record[key] = seconds(value) if key in _MINUTES else parse_time(value) if key in _TIMES else value
    for key in (*_LUMPS, *_RATES):
        record[f"cost_{key}"] = getattr(kind.cost, key) / (60 if key in _RATES else 1)
    record["max_count"] = NEVER if kind.max_count is None else kind.max_count
    share = 1 if kind.max_share is None else kind.max_share
    record["share_numerator"], record["share_denominator"] = share.as_integer_ratio()
    record["limits_changes"] = kind.duty.max_vehicle_changes is not None


def _copy_lists(record: Any, kind: TypeRules) -> None:
    rules = kind.duty
    for name in _CURVES:
        record[f"{name}_power"] = 1.0
        if curve := getattr(kind.cost, f"{name}_curve"):
            record[f"cost_{name}_scale"], record[f"cost_{name}_beyond"] = curve.scale, curve.beyond
            record[f"{name}_power"], record[f"{name}_limit"] = curve.power, seconds(curve.limit)
    record["ways_to_break"], record["least_break_part"] = (
        len(rules.break_parts),
        seconds(rules.least_break_part),
    )
    record["least_break"] = seconds(rules.least_break)
    for way, parts in enumerate(rules.break_parts):
        record["break_parts"][way * PARTS_PER_WAY :][: len(parts)] = [seconds(part) for part in parts]
    for level, pair in enumerate(rules.meal_needed):
        record["meal_after_work"][level], record["meal_needed"][level] = map(seconds, pair)
    record["most_meal_needed"] = record["meal_needed"].max()
    record["most_unpaid_meal"] = seconds(rules.most_unpaid_meal)
    record["unpaid_from"], record["unpaid_until"] = map(seconds, rules.unpaid_margins)
    record["centred_from"], record["centred_until"] = map(seconds, rules.centred_margins)


def tighten(record: Any) -> None:
    """Cut each upper limit down to what the others allow."""
    record["signing"], spread = record["least_lead"] + record["least_trail"], record["max_spread"]
    if record["min_split"] == NEVER:
        record["max_splits"] = 0
    if record["max_splits"] == 0:
        spread = min(spread, record["max_work"] + record["most_unpaid_meal"])
    record["max_spread"], record["max_work"] = spread, min(record["max_work"], spread)
    record["max_driving"] = min(record["max_driving"], record["max_work"] - record["signing"])
    record["max_continuous_driving"] = min(record["max_continuous_driving"], record["max_driving"])
