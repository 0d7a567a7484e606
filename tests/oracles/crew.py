"""Tiny timetables under random rules, solved by trying every partition."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

from tightgap.core.deadline import Deadline
from tightgap.heuristics.crew import greedy
from tightgap.hybrid.crew.params import MODEL, RelaxationsParams
from tightgap.instances.crew import CrewInstance
from tightgap.instances.crew.checker import check_duty
from tightgap.instances.rules import load_rules
from tightgap.instances.timetable import Timetable, Trip
from tightgap.models.colgen.stabilisation import StabilisationParams
from tightgap.models.crew.enumeration import all_duties
from tightgap.models.crew.params import PRICING, DivingParams, RelaxationParams
from tightgap.models.crew.pricing import Pricer

WEIGHTS = (
    *("paid", "overtime", "waiting", "shortfall", "per_duty"),
    *("split", "vehicle_change", "line_change", "place_change"),
)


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
    settings["duty.change_place_on_vehicle"] = draw.random() < 0.25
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
    duties = {duty: Fraction(cost) for duty, cost in legal_duties(instance).items()}

    @cache
    def costs_by_count(left):
        best = {} if left else {0: Fraction(0)}
        for duty, cost in duties.items():
            if left and duty[0] == min(left) and left.issuperset(duty):
                for count, rest in costs_by_count(left.difference(duty)).items():
                    best[count + 1] = min(cost + rest, best.get(count + 1, cost + rest))
        return best

    plans = costs_by_count(frozenset(range(len(instance.trips)))).items()
    allowed = [plan[-len(instance.objectives) :] for plan in plans if instance.crews in (None, plan[0])]
    return min(((*plan[:-1], float(plan[-1])) for plan in allowed), default=None)


def with_rules(instance, **sections):
    """The instance with other values for some keys, by section."""
    rules = instance.rules
    changed = {
        name: type(getattr(rules, name)).model_validate(getattr(rules, name).model_dump() | keys)
        for name, keys in sections.items()
    }
    return replace(instance, rules=rules.model_copy(update=changed))


def huge_instance(seed):
    draw = random.Random(f"huge {seed}")
    instance = random_instance(seed, draw.randint(4, 8))
    small = [0, 1, 2, 30] if draw.random() < 0.5 else [0, 0.5, 1.37, 1 / 3]
    costs = {key: draw.choice(small) for key in WEIGHTS} | {"idle_curve": None, "overtime_curve": None}
    # Loose enough that most instances have a plan.
    duty = {"min_spread": 0, "break_required": draw.random() < 0.15, "overtime_after": draw.choice([60, 150])}
    instance = with_rules(instance, duty=duty, duty_cost=costs)
    return with_one_huge_number(instance, draw)


def with_one_huge_number(instance, draw):
    huge, kind = draw.choice([9999, 2147483647, 1e9, 1e12]), draw.random()
    ids, timetable = [trip.id for trip in instance.trips], instance.timetable
    if kind < 0.55:
        return with_rules(instance, duty_cost={draw.choice([*WEIGHTS, "overtime", "waiting"]): huge})
    if kind < 0.65:
        curve = {"scale": 0.3, "power": 0.8, "limit": draw.choice([30, 120]), "beyond": huge}
        return with_rules(instance, duty_cost={draw.choice(["idle_curve", "overtime_curve"]): curve})
    if kind < 0.9:
        huge, share = draw.choice([huge, 1e15]), draw.choice([0.1, 0.5, 0.8])
        costs = {(a, b): huge if draw.random() < share else draw.randint(0, 50) for a in ids for b in ids}
        return replace(instance, successions=costs)
    if kind < 0.95:
        roads = {**timetable.deadheads, ("A", "B"): int(60 * huge)}
        return replace(instance, timetable=replace(timetable, deadheads=roads))
    keys = ["max_spread", "max_work", "max_driving", "min_split", "guaranteed_pay", "vehicle_change_time"]
    return with_rules(instance, duty={draw.choice(keys): draw.choice([9999, 100_000])})


def shuffled(instance, seed):
    trips = random.Random(seed).sample(instance.timetable.trips, len(instance.trips))
    return replace(instance, timetable=replace(instance.timetable, trips=tuple(trips)))


def planted(seed):
    """Duties are drawn trip by trip, and the upper limits are then cut down to what they reach."""
    draw = random.Random(f"planted {seed}")
    size, step, stops = draw.randint(30, 150), draw.choice([1, 60, 300]), "ABCD"[: draw.randint(1, 4)]
    needs_break, trips, duties = draw.random() < 0.3, [], []
    while len(trips) < size:
        time, stop, first = step * draw.randint(0, 40_000 // step), draw.choice(stops), len(trips)
        gaps = [draw.choice([0, 0, 300, 600, 1800]) for _ in range(draw.randint(1, 6))]
        gaps[draw.randrange(len(gaps))] = draw.choice([1800, 1800, 2400, 7200])
        for gap in [0, *gaps]:
            start, end_stop = time + gap, draw.choice(stops)
            time = start + step * draw.randint(1, 4200 // step)
            trips.append(Trip(f"t{len(trips)}", start, time, stop, end_stop, draw.choice("12"), f"b{first}"))
            stop = end_stop
        duties.append(trips[first:])
    fixed = {"min_break": 30, "min_split": 120, "max_splits": 1, "break_required": needs_break}
    fixed |= {"min_spread": 0, "min_connection": 0, "change_line": True, "line_groups": []}
    timetable = Timetable(f"planted-{seed}", tuple(draw.sample(trips, len(trips))))
    crews = len(duties) if draw.random() < 0.15 else None
    instance = with_rules(CrewInstance(timetable, random_rules(draw), crews), duty=fixed)
    reports = [check_duty(instance, "", duty) for duty in duties]
    spreads = [report.sign_off - report.sign_on for report in reports]
    tight = {
        "min_spread": min(spreads) / 60 * (draw.random() < 0.2),
        "max_spread": max(spreads) / 60,
        "max_work": max(report.work for report in reports) / 60,
        "max_driving": max(report.driving for report in reports) / 60,
        "max_continuous_driving": max(map(longest_stretch, duties)) / 60,
    }
    instance = with_rules(instance, duty=tight)
    if draw.random() < 0.4:
        # No duty of the plan pays it.
        huge = {draw.choice(["overtime", "vehicle_change", "place_change"]): draw.choice([9999, 1e9, 1e12])}
        instance = with_rules(
            instance, duty={"overtime_after": tight["max_work"], "max_work": None}, duty_cost=huge
        )
    return instance, {"duties": [{"trips": [trip.id for trip in duty]} for duty in duties]}


def longest_stretch(trips):
    stretches, end = [], -1800
    for trip in trips:
        if trip.start - end >= 1800:
            stretches.append(0)
        stretches[-1] += trip.end - trip.start
        end = trip.end
    return max(stretches)


def audit_pricing(monkeypatch):
    """Hold every bound from pricing against all duties, since few wrong ones would show in a result."""
    price, tighten, listed = Pricer.price, Pricer.tighten, {}

    def audited(pricer, priced):
        if pricer not in listed:
            listed[pricer] = all_duties(pricer.data, 1000, Deadline())
        if priced and (duties := listed[pricer]).size:
            reduced_costs = duties.costs - duties.sums(pricer.duals)
            noise = pricer.noise + 1e-12 * abs(pricer.duals).sum() + 1e-12 * abs(reduced_costs.min())
            assert priced.least_reduced_cost <= reduced_costs.min() + noise, "pricing overstates its bound"
        return priced

    def audited_price(pricer, threshold, width, deadline, *window):
        priced = price(pricer, threshold, width, deadline, *window)
        return priced if window and window[0] < pricer.table.tick else audited(pricer, priced)

    monkeypatch.setattr(Pricer, "price", audited_price)
    monkeypatch.setattr(Pricer, "tighten", lambda pricer, *rest: audited(pricer, tighten(pricer, *rest)))


def force(monkeypatch, seed):
    """No instance is solved outright, and labels, tables, pools and lists of duties run out of room."""
    audit_pricing(monkeypatch)
    draw = random.Random(f"force {seed}")
    first, later = draw.choice([1, 2, 8, 150]), draw.choice([1, 1, 100])
    model = MODEL._replace(
        few_duties=0,
        first_listed=draw.choice([1, 4, 10_000]),
        max_listed=draw.choice([3, 12, 300_000]),
        max_simplex_trips=draw.choice([0, 0, 600]),
        first_count_lp=MODEL.first_count_lp._replace(rounds=first),
        first_cost_lp=MODEL.first_cost_lp._replace(rounds=first),
        count_lp=MODEL.count_lp._replace(rounds=later),
        cost_lp=MODEL.cost_lp._replace(rounds=later),
        # Closing is valid under any duals, and has more to do under poor ones.
        count_closing_error=math.inf,
        cost_closing_error=math.inf,
    )
    steps = draw.choice([1, 1_000_000])
    pricing = PRICING._replace(
        max_labels=draw.choice([1, 1, 16, 4_000_000]),
        max_table_cells=draw.choice([1, 3000, 60_000_000]),
        table_slice_steps=steps,
        labelling_slice_steps=steps,
    )
    pools = StabilisationParams(full_pool=draw.choice([(1, 2), (16, 1000)]), trimmed_pool=(1, 0))
    for name, value in {
        "hybrid.crew.model_worker.MODEL": model,
        "hybrid.crew.relaxations.RELAXATIONS": RelaxationsParams(certify_every=draw.choice([1, 3, 25])),
        "models.crew.pricing.PRICING": pricing,
        "models.crew.completion.PRICING": pricing,
        "models.crew.relaxation.RELAXATION": RelaxationParams(stabilisation=pools),
        "models.crew.diving.DIVING": DivingParams(freed_trips=(2, 6)),
        "models.colgen.partitioning._PRESOLVE_ENTRIES": draw.choice([0, 30_000]),
        "models.colgen.refinement._MAX_NODES": draw.choice([1, 3, 400]),
    }.items():
        monkeypatch.setattr(f"tightgap.{name}", value)
    if draw.random() < 0.7:
        # The simple plan is often optimal here, and would end the run before any of that.
        monkeypatch.setattr(greedy, "PARAMS", greedy.GreedyParams(drivers_asked=0))
