"""Tiny timetables under random rules, and every pair of blocks and duties."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import pairwise

from oracles.vehicles import legal_blocks, partitions, tiny_timetable, vehicle_settings
from tightgap.instances.rules import load_rules
from tightgap.instances.vehicle_crew import VehicleCrewInstance
from tightgap.instances.vehicle_crew.checker import check_vehicle_crew, judge_duty
from tightgap.instances.vehicle_crew.pieces import cut_blocks
from tightgap.instances.vehicles import VehicleInstance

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


def tiny_instance(seed):
    draw = random.Random(seed)
    timetable, unit = tiny_timetable(draw, draw.choice([1, 3, 4, 5, 5])), draw.choice([1, 1, 1, 1, 1e-4, 1e6])
    settings = vehicle_settings(draw, unit)
    settings |= {key: draw.choice(values) for key, values in _RULES.items() if draw.random() < 0.15}
    settings |= {
        key: unit * draw.choice(values) for key, values in _COSTS.items() if unit != 1 or draw.random() < 0.2
    }
    preset = draw.choice(
        ["generic", "generic", "belo-horizonte", "belo-horizonte", "belo-horizonte", "porto-alegre"]
    )
    if draw.random() < 0.15:
        vehicles = VehicleInstance(timetable, load_rules(preset, settings))
        blocks = draw.choice(list(legal_blocks(vehicles)))
        trips = [replace(vehicles.trips[trip], block=f"bus {block[0]}") for block in blocks for trip in block]
        trips.sort(key=lambda trip: vehicles.index[trip.id])
        timetable, settings["keep_blocks"] = replace(timetable, trips=tuple(trips)), True
    return VehicleCrewInstance(timetable, load_rules(preset, settings))


def brute_force(instance):
    costs = []
    for blocks in [instance.kept_blocks] if instance.keep_blocks else legal_blocks(instance.vehicles):
        if (duties := _cheapest_duties(instance, blocks)) is not None:
            check = check_vehicle_crew(instance, instance.solution(blocks, duties))
            assert check.feasible
            costs.append(check.values["cost"])
    return (min(costs),) if costs else None


def _cheapest_duties(instance, blocks):
    pieces = cut_blocks(instance, instance.solution(blocks, []).blocks)
    worked = [pieces.by_trip[trip.id] for trip in instance.trips]

    @cache
    def judged(duty):
        own = [worked[trip] for trip in duty]
        report, following = judge_duty(instance, "", own, pieces), {a.id: b.id for a, b in pairwise(own)}
        whole = all(
            following.get(piece.id) == pieces.tied[piece.id] for piece in own if piece.id in pieces.tied
        )
        return report.cost if whole and not report.violations else math.inf, "split" in report.gaps

    def cost(duties):
        costs, splits = zip(*map(judged, duties), strict=True)
        return sum(costs) + instance.rules.vehicle_crew.excess_split_duty * max(
            0, sum(splits) - instance.caps[1]
        )

    best = min(partitions(len(worked), lambda one, other: worked[one].end <= worked[other].start), key=cost)
    return best if cost(best) < math.inf else None
