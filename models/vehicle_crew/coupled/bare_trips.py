"""Duty rules under which any legal duty stays legal, and gets no dearer, without some of its empty runs.

Each key is relaxed as it declares for `placed` trips (see `instances.rules.relaxation`). Two things remain:

- The driver of a run that is left out got somewhere by it. So each time between places is the least by any
  empty run, then the driver's own travel, then any pull-out. No triangle inequality is assumed.
- A gap that held a run looks longer, and could pass for a split. So up to `split_leeway` it may be either.
"""

from typing import Any

import numpy as np

from ....core.arrays import IntArray
from ....core.deadline import Deadline
from ....instances.duties.arrays import DutyData, weighted
from ....instances.duties.places import FAR
from ....instances.duties.rule_records import NEVER, rule_records
from ....instances.duties.rulebook import Rulebook
from ....instances.rules.relaxed_rules import relaxed_rules
from ....instances.vehicle_crew.arrays import JointData


def bare_trips(book: Rulebook, data: JointData, longest_escort: int, deadline: Deadline) -> DutyData:
    """Its costs include `crew_weight`. No escort takes over `longest_escort` seconds. May raise Expired."""
    real, rules, runs = data.duty, data.duty.types[0], _runs(data)
    pull_outs = np.append(data.bus.pull_out, 0).clip(max=FAR)
    moves, stops = np.zeros_like(real.moves), np.zeros_like(real.stops)
    if not rules["change_place_on_vehicle"]:
        moves["least_gap"] = moves["ride"] = _least_times(data, runs, pull_outs, deadline)
    for field in ("lead", "after_split"):
        stops[field] = np.minimum(real.stops[field], real.stops[field][data.depot] + pull_outs)
    for field in ("trail", "before_split"):
        stops[field] = (runs + real.stops[field]).min(axis=1)
    stops["allows_break"] = True
    stops["longest_detour"] = np.where(moves["least_gap"] < FAR, _detours(rules, stops, moves), 0).max(axis=1)

    longest_pull = max(int(pull_outs.max()), int(data.bus.pull_in.max()))
    opens, closes = int(data.bus.start.min()) - longest_pull, int(data.bus.end.max()) + longest_pull
    types = rule_records(Rulebook(relaxed_rules(book.rules, True), book.travel), stops, opens, closes)
    if rules["min_split"] < NEVER:
        hidden = (
            max(longest_escort, longest_pull) + longest_pull + _detours(rules, real.stops, real.moves).max()
        )
        types["split_leeway"] = max(1, min(hidden, types["max_spread"].max()))
    return weighted(real._replace(stops=stops, moves=moves, types=types), data.costs.crew_weight)


def _runs(data: JointData) -> IntArray:
    """(places, places) the least time of an empty run after a trip."""
    bus, runs = data.bus, np.full(data.duty.moves.shape, FAR, np.int64)
    runs[:-1, :-1], runs[:-1, -1] = bus.deadhead.clip(max=FAR), bus.pull_in.clip(max=FAR)
    timed = np.flatnonzero(bus.as_timed)
    after = bus.next_trip[timed]
    gaps = np.maximum(bus.start[after] - bus.end[timed], 0)
    np.minimum.at(runs, (bus.destination[timed], bus.origin[after]), gaps)
    np.fill_diagonal(runs, 0)
    return runs


def _least_times(data: JointData, runs: IntArray, pull_outs: IntArray, deadline: Deadline) -> IntArray:
    """(places, places) no more than any gap needs, and than the travel that comes off a rest or a split."""
    moves, stops = data.duty.moves, data.duty.stops
    own = np.minimum(moves["ride"], moves["least_gap"])
    by_a_break = np.where(stops["allows_break"][:, None], FAR, moves["to_break"] + moves["from_break"])
    own = np.where(moves["least_gap"] < FAR, np.minimum(own, by_a_break), FAR).astype(np.int32)
    np.fill_diagonal(own, 0)
    least = np.empty(own.shape, np.int64)
    for row, first in zip(least, runs.astype(np.int32), strict=True):
        deadline.check()
        row[:] = (first[:, None] + own).min(axis=0)
    return np.minimum(least, least[:, [data.depot]] + pull_outs).clip(max=FAR)


def _detours(rules: Any, stops: Any, moves: Any) -> IntArray:
    """(places, places) the travel that comes off a split."""
    if rules["travel_in_splits"] or rules["split_at_base"]:
        return np.add.outer(stops["before_split"].astype(np.int64), stops["after_split"])
    return np.where(moves["ride"] < FAR, moves["ride"], 0).astype(np.int64)
