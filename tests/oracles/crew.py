"""Tiny timetables under random rules, solved by trying every partition."""

import random
from functools import cache

from tightgap.instances.crew import CrewInstance
from tightgap.instances.crew.checker import check_duty
from tightgap.instances.rules import load_rules
from tightgap.instances.timetable import Timetable, Trip


def random_rules(draw, magnitude=1.0):
    def weight(*choices):
        return draw.choice((0, *choices)) * magnitude

    def curve():
        scale, power, limit = weight(0.3, 2), draw.choice([0.6, 1, 1.5]), draw.choice([0, 30, 120])
        shape = {"scale": scale, "power": power, "limit": limit, "beyond": scale * limit**power + weight(9)}
        return shape if draw.random() < 0.25 else "none"

    options = {
        "objective": ["duties", "cost"],
        "sign_on": [0, 10, 7.5],
        "sign_off": [0, 15],
        "min_spread": [0, 0, 0, 0, 60, 120],
        "max_spread": ["none", 200, 300, 480],
        "max_work": ["none", 150, 240],
        "max_driving": ["none", 90, 150],
        "max_continuous_driving": ["none", 60, 75, 100],
        "min_break": [0, 10, 30],
        "break_required": [False, False, False, True],
        "min_connection": [0, 0, 2, 10],
        "change_place": ["never", "split", "travel", "travel", "free"],
        "place_groups": [[], [["A", "B"]]],
        "change_vehicle": [True, True, True, False],
        "vehicle_change_time": [0, 12],
        "change_line": [True, True, True, False],
        "line_groups": [[], [], [["1", "2"]]],
        "min_split": ["none", 30, 60, 120],
        "max_splits": [0, 1, 1, 2, 3],
        "guaranteed_pay": [0, 100, 200],
        "overtime_after": ["none", 60, 150],
    }
    settings = {f"duty.{key}": draw.choice(choices) for key, choices in options.items()}
    costs = {key: weight(1, 0.5, 1.37) for key in ("paid", "overtime", "waiting", "shortfall")}
    costs |= {
        key: weight(5, 60) for key in ("per_duty", "split", "vehicle_change", "line_change", "place_change")
    }
    costs |= {"idle_curve": curve(), "overtime_curve": curve()}
    return load_rules(None, settings | {f"duty_cost.{key}": value for key, value in costs.items()})


def random_instance(seed, size):
    draw = random.Random(seed)
    rules = random_rules(draw, draw.choice([1, 1, 1, 1e-7, 1e7]))
    step, stops = draw.choice([1, 60, 600]), "ABC"[: draw.randint(1, 3)]
    trips = []
    for number in range(size):
        start = step * draw.randint(0, 25_000 // step)
        end = start + step * draw.randint(0, 3600 // step) * (draw.random() > 0.1)
        ends = draw.choice(stops), draw.choice(stops)
        trips.append(
            Trip(f"t{number}", start, end, *ends, draw.choice(["", *"1123"]), draw.choice(["", *"xxy"]))
        )
    deadheads = {(a, b): draw.choice([0, 300, 4000]) for a in stops for b in stops if draw.random() < 0.5}
    successions = None
    if draw.random() < 0.15:
        successions = {(a.id, b.id): draw.randint(0, 50) for a in trips for b in trips if draw.random() < 0.7}
    crews = draw.randint(size // 3, size) if draw.random() < 0.15 else None
    return CrewInstance(
        Timetable(f"tiny-{seed}", tuple(trips), deadheads=deadheads), rules, crews, successions
    )


def tiny_instance(seed):
    return random_instance(seed, (seed * 5 + 7) % 9)


def legal_duties(instance):
    """The cost of each legal set of trip indices."""
    costs, count = {}, len(instance.trips)
    for bits in range(1, 1 << count):
        duty = tuple(trip for trip in range(count) if bits >> trip & 1)
        report = check_duty(instance, "", [instance.trips[trip] for trip in duty])
        if not report.violations:
            costs[duty] = report.cost
    return costs


def brute_force(instance):
    duties = legal_duties(instance)

    @cache
    def costs_by_count(left):
        best = {} if left else {0: 0.0}
        for duty, cost in duties.items():
            if left and duty[0] == min(left) and left.issuperset(duty):
                for count, rest in costs_by_count(left.difference(duty)).items():
                    best[count + 1] = min(cost + rest, best.get(count + 1, cost + rest))
        return best

    plans = costs_by_count(frozenset(range(len(instance.trips)))).items()
    allowed = [plan[-len(instance.objectives) :] for plan in plans if instance.crews in (None, plan[0])]
    return min(allowed, default=None)
