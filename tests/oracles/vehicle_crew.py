"""Timetables under random rules: tiny ones with every pair of blocks and duties, and planted plans."""

import math
import random
from dataclasses import replace
from functools import cache
from importlib import import_module
from itertools import product

from oracles.duty_rules import keeps_locks, with_depot_rules, within_caps
from oracles.vehicles import (
    layover_settings,
    legal_blocks,
    locks,
    partitions,
    tiny_timetable,
    vehicle_settings,
    with_modes_and_links,
)
from tightgap.core.errors import InputError
from tightgap.instances.duties import Lock
from tightgap.instances.duties.checker import check_duty, judge_duty
from tightgap.instances.duties.pieces import tasks_of
from tightgap.instances.rules import load_rules
from tightgap.instances.timetable import Timetable, Trip
from tightgap.instances.vehicle_crew import VehicleCrewInstance
from tightgap.instances.vehicle_crew.checker import check_vehicle_crew

REFUSALS = ("ils-vnd-btra",)
_RULES = {
    "min_spread": [60],
    "max_spread": [300, 600],
    "max_work": ["none", 240, 400],
    "max_driving": [200],
    "max_continuous_driving": ["none", 200],
    "min_break": [0, 10],
    "break_required": [False, False, True],
    "min_connection": [2],
    "change_place": ["never", "split", "travel", "free"],
    "change_vehicle": [False],
    "vehicle_change_time": [0, 15],
    "change_line": [False],
    "min_split": ["none", 35],
    "max_splits": [0, 2],
    "guaranteed_pay": [0, 200],
    "overtime_after": [100],
    "idle_curve": [{"scale": 0.01, "power": 2, "limit": 60, "beyond": 50}],
    "relief": [0, 11],
    "crew_weight": [0, 0.5],
    "fleet": [0, 1],
}
_COSTS = {
    "per_vehicle": [0, 100],
    "excess_split_block": [0, 20],
    "excess_split_duty": [0, 20],
    "per_duty": [0, 100],
    "paid": [0, 1],
    "duty_cost.waiting": [0, 1],
    "shortfall": [0, 1],
    "split": [0, 30],
    "vehicle_change": [0, 19, 60],
    "duty_cost.line_change": [0, 5],
    "place_change": [0, 5],
}
_WEIGHTS = (*_COSTS, "duty_cost.overtime", "crew_weight", "vehicle_cost.deadhead", "vehicle_cost.waiting")
_MINUTES = (
    "max_spread",
    "max_work",
    "guaranteed_pay",
    "vehicle_change_time",
    "relief",
    "min_layover",
    "max_wait",
)
_RIDING = {"change_place_on_vehicle": True}
_FORCED = {
    "hybrid.vehicle_crew.context.HYBRID": {
        "closing": {"first_listed": [0, 1, 4]},
        "bound": {"widths": [(1, 1), (2, 3), (60, 500)]},
        "coupling": {"widths": [(1, 1), (30, 300)], "brief_share": [0.05, 0.5], "least_rounds": [1, 15]},
        "sequential": {"relief_rounds": [1, 12]},
    },
    "hybrid.vehicle_crew.context.MAX_FREE_TRIPS": [0, 1500, 1500],
    "models.vehicle_crew.coupled.pricing.PARAMS": {"escorts": [1, 3]},
    "models.vehicle_crew.coupled.buses.PARAMS": {"links": [1, 24], "passes": [1, 4]},
    "hybrid.vehicle_crew.infeasibility._MOST_LINKS": [0, 2],
    "models.vehicle_crew.exact.MAX_TRIPS": [0, 60, 60],
    "models.vehicle_crew.exact.MAX_DUTIES": [10, 60_000],
    "models.vehicle_crew.network.MAX_PIECES": [6, *[10_000] * 7],
    "models.vehicle_crew.changes.MAX_CELLS": [0, *[10_000] * 4],
}


def tiny_instance(seed):
    draw = random.Random(seed)
    timetable = tiny_timetable(draw, draw.choice([1, 3, 4, 5, 5]))
    unit = draw.choice([1, 1, 1, 1, 1e-4, 1e6])
    instance = _with_rules(seed, draw, timetable, unit, {})
    return _at_a_depot(draw, instance, unit) if seed % 2 else instance


def _at_a_depot(draw, instance, unit):
    """With the rules of a real depot, blocks that are partly kept whatever our estimates say, and locks."""
    rules = load_rules("agency") if draw.random() < 0.25 else instance.rules
    timetable, rules = with_depot_rules(draw, instance.timetable, rules, unit)
    settings = layover_settings(draw) | {"keep_blocks": instance.keep_blocks}
    if not instance.keep_blocks and draw.random() < 0.3:
        blocks = ["x", *(draw.choice(["", "x", "x", "y"]) for _ in timetable.trips[1:])]
        trips = tuple(replace(trip, block=block) for trip, block in zip(timetable.trips, blocks, strict=True))
        timetable = replace(timetable, trips=trips)
        settings |= {"keep_blocks": True, "blocks_share_buses": draw.random() < 0.6}
    instance = VehicleCrewInstance(timetable, load_rules(rules, settings), (), locks(draw, timetable))
    ids = tuple(trip.id for trip in instance.trips if draw.random() < 0.4)
    try:
        return (
            replace(instance, locked_duties=(Lock("kept", ids),))
            if ids and draw.random() < 0.25
            else instance
        )
    except InputError:
        return instance


def huge_instance(seed):
    draw = random.Random(f"huge {seed}")
    timetable, kind = tiny_timetable(draw, draw.choice([3, 4, 5])), draw.random()
    weight, huge = draw.choice([9999, 2147483647, 1e9, 1e12, 1e12]), {}
    if kind < 0.65:
        huge = {draw.choice([*_WEIGHTS, *["duty_cost.overtime"] * 3]): weight}
        # These let a plan choose whether to pay for overtime and for a short day.
        huge |= {"overtime_after": draw.choice([100, 240, 480]), "guaranteed_pay": draw.choice([0, 150, 420])}
    elif kind < 0.75:
        curve = {"scale": 0.3, "power": draw.choice([0.6, 1]), "limit": 120, "beyond": weight}
        huge = {draw.choice(["idle_curve", "overtime_curve"]): curve, "overtime_after": 100}
    elif kind < 0.8:
        huge = {draw.choice(["waiting_curve", "deadhead_curve"]): {"scale": 1, "top": 16, "beyond": weight}}
    elif kind < 0.9:
        huge = {draw.choice(_MINUTES): draw.choice([9999, 100_000])}
    else:
        pair = tuple(draw.sample([*sorted(timetable.terminals), "depot"], 2))
        minutes = draw.choice([1440, 9999, 2147483647])
        timetable = replace(timetable, deadheads={**timetable.deadheads, pair: 60 * minutes})
    instance = _with_rules(seed, draw, timetable, 1, huge)
    return _at_a_depot(draw, instance, 1) if seed % 4 == 3 else instance


def _with_rules(seed, draw, timetable, unit, last_word):
    settings = vehicle_settings(draw, unit)
    settings |= {key: draw.choice(values) for key, values in _RULES.items() if draw.random() < 0.15}
    settings |= {
        key: unit * draw.choice(values) for key, values in _COSTS.items() if unit != 1 or draw.random() < 0.2
    }
    preset = draw.choice(
        ["generic", "generic", "belo-horizonte", "belo-horizonte", "belo-horizonte", "porto-alegre"]
    )
    settings |= last_word | (_RIDING if seed % 4 == 1 else {})
    if seed % 3 == 2:
        timetable = with_modes_and_links(random.Random(seed), timetable)
    if draw.random() < 0.15:
        vehicles = VehicleCrewInstance(timetable, load_rules(preset, settings)).vehicles
        blocks = draw.choice(list(legal_blocks(vehicles)))
        trips = [replace(vehicles.trips[trip], block=f"bus {block[0]}") for block in blocks for trip in block]
        trips.sort(key=lambda trip: vehicles.index[trip.id])
        timetable, settings["keep_blocks"] = replace(timetable, trips=tuple(trips)), True
    return VehicleCrewInstance(timetable, load_rules(preset, settings))


def shuffled(instance, seed):
    draw, timetable = random.Random(seed), instance.timetable
    trips, stops, deadheads = (
        draw.sample(list(rows), len(rows))
        for rows in (timetable.trips, timetable.stops.items(), timetable.deadheads.items())
    )
    timetable = replace(timetable, trips=tuple(trips), stops=dict(stops), deadheads=dict(deadheads))
    return replace(instance, timetable=timetable)


def force(monkeypatch, seed):
    draw = random.Random(seed)

    def forced(current, values):
        if isinstance(values, list):
            return draw.choice(values)
        return current._replace(**{name: forced(getattr(current, name), values[name]) for name in values})

    for name, values in _FORCED.items():
        path, constant = name.rsplit(".", 1)
        module = import_module(f"tightgap.{path}")
        monkeypatch.setattr(module, constant, forced(getattr(module, constant), values))
    import_module("oracles.crew").force(monkeypatch, seed)


def planted(seed):
    """Busy buses cut into duties, under limits that the longest of those duties just meets."""
    draw = random.Random(f"planted {seed}")
    timetable, preset = _busy_buses(draw, seed % 3 == 2), draw.choice(["generic", "belo-horizonte"])
    depot = {
        "base": "depot",
        "attend_vehicles": True,
        "travel_in_breaks": False,
        "split_at_base": True,
        "relief": 0,
    }
    settings = dict.fromkeys(("max_spread", "max_work", "max_driving", "max_continuous_driving"), "none")
    settings |= {"min_split": 120, "max_splits": 5, "guaranteed_pay": draw.choice([0, 240]), **_RIDING}
    settings |= {key: draw.choice(values) for key, values in _COSTS.items() if draw.random() < 0.15}
    settings |= depot | {"max_vehicle_changes": 2} if seed % 2 else {}
    loose = VehicleCrewInstance(timetable, load_rules(preset, settings))
    blocks = loose.vehicles.given().blocks
    pieces = loose.cutter.cut_blocks(blocks).values()
    duties, longest = [], 60 * draw.choice([300, 420, 540])
    for task in sorted(tasks_of(pieces), key=lambda task: task[0].start):
        for duty in sorted(duties, key=lambda duty: duty[-1].block != task[0].block):
            fits = duty[-1].end <= task[0].start and task[-1].end - duty[0].start <= longest
            if fits and not check_duty(loose.book, "", duty + task).violations:
                duty += task
                break
        else:
            duties.append(task)
    reports = [check_duty(loose.book, "", duty) for duty in duties]
    settings |= {
        "max_spread": max(report.sign_off - report.sign_on for report in reports) / 60,
        "max_work": max(report.work for report in reports) / 60,
        "max_driving": max(report.driving for report in reports) / 60,
        "max_splits": max(report.splits for report in reports),
        "keep_blocks": draw.random() < 0.15,
    }
    plan = {
        "blocks": [{"id": block.id, "trips": list(block.trips)} for block in blocks],
        "duties": [{"trips": [piece.id for piece in duty]} for duty in duties],
    }
    return VehicleCrewInstance(timetable, load_rules(preset, settings)), plan


def _busy_buses(draw, modes_and_links):
    """30 to 150 trips, each with the block that it was drawn for."""
    deadheads = {(one, other): 60 * draw.randint(5, 25) for one in "ABC" for other in "ABC" if one != other}
    trips, size = [], draw.choice([30, 30, 45, 70, 150])
    while len(trips) < size:
        block, line, tram = f"bus {len(trips)}", draw.choice("12"), draw.random() < 0.3
        clock, stop = 60 * draw.randint(300, 480), draw.choice("ABC")
        for left in reversed(range(min(draw.randint(4, 14), size - len(trips)))):
            end = clock + 60 * draw.randint(25, 70)
            trip = Trip(f"t{len(trips)}", clock, end, stop, draw.choice("ABC"), line, block)
            if modes_and_links:
                linked = f"t{len(trips) + 1}" if left and draw.random() < 0.2 else ""
                trip = replace(trip, mode="tram" * tram, next_trip=linked)
            trips.append(trip)
            stop = trip.end_stop if draw.random() < 0.85 else draw.choice("ABC")
            clock = end + deadheads.get((trip.end_stop, stop), 0) + 60 * draw.choice([0, 2, 2, 5, 5, 12, 35])
    draw.shuffle(trips)
    return Timetable("planted", tuple(trips), {}, deadheads)


def brute_force(instance):
    costs = []
    for blocks in legal_blocks(instance.vehicles):
        for duties in _cheapest_duties(instance, blocks):
            check = check_vehicle_crew(instance, instance.solution(blocks, duties))
            assert check.feasible
            costs.append(check.values["cost"])
    return (min(costs),) if costs else None


def _cheapest_duties(instance, blocks):
    """The best duties on these blocks, with any that a huge cost's rounding could put first."""
    pieces = instance.cutter.cut_blocks(instance.solution(blocks, []).blocks)
    worked, kinds = [pieces[trip.id] for trip in instance.trips], range(len(instance.book.types))

    @cache
    def judged(duty):
        """Its cost as each type, and whether it has a split."""
        own = [worked[trip] for trip in duty]
        reports, ids = judge_duty(instance.book, "", own), [piece.id for piece in own]
        legal = (
            not report.violations and keeps_locks(instance.locked_duties, ids, report.type)
            for report in reports
        )
        return [
            report.cost if fits else math.inf for report, fits in zip(reports, legal, strict=True)
        ], reports[0].splits > 0

    def cost(duties):
        typed = (
            math.fsum(judged(duty)[0][kind] for duty, kind in zip(duties, types, strict=True))
            for types in product(kinds, repeat=len(duties))
            if within_caps(instance.rules, list(map(types.count, kinds)))
        )
        excess = max(0, sum(judged(duty)[1] for duty in duties) - instance.caps[1])
        return min(typed, default=math.inf) + instance.rules.vehicle_crew.excess_split_duty * excess

    plans = sorted(
        partitions(len(worked), lambda one, other: worked[one].end <= worked[other].start), key=cost
    )
    least = cost(plans[0])
    if least == math.inf:
        return []
    return [plan for plan in plans if cost(plan) <= least * (1 + 1e-14)] if least > 1e9 else plans[:1]
