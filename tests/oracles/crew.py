"""Tiny timetables under random rules, solved by trying every partition."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np

from oracles.duty_rules import keeps_locks, with_depot_rules, within_caps
from tightgap.core.deadline import Deadline
from tightgap.heuristics.crew import greedy
from tightgap.hybrid.crew.params import MODEL, RelaxationsParams
from tightgap.instances.crew import CrewInstance
from tightgap.instances.duties import Lock
from tightgap.instances.duties.checker import check_duty, judge_duty
from tightgap.instances.rules import load_rules
from tightgap.instances.timetable import Timetable, Trip
from tightgap.models.colgen.stabilisation import StabilisationParams
from tightgap.models.crew.neighbourhood import NeighbourhoodParams
from tightgap.models.duties.enumeration import all_duties
from tightgap.models.duties.pricing import Pricer
from tightgap.models.duties.relaxation import GenerationParams
from tightgap.models.duties.subproblem import PricingParams
from tightgap.models.duties.table import TableParams

REFUSALS = ("ace",)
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


def depot_instance(seed, size):
    """With the rules of a real depot as well, buses that stand between trips, and perhaps a locked duty."""
    draw, plain = random.Random(f"depot {seed}"), random_instance(seed, size)
    trips, last = [], {}
    for trip in plain.timetable.trips:
        if (before := last.get(trip.block)) and draw.random() < 0.7:
            start = before.end + draw.choice([0, 0, 300, 600, 1000, 1500, 1800, 2400, 4500])
            trip = replace(trip, start=start, end=start + trip.end - trip.start, start_stop=before.end_stop)
        trips.append(trip)
        last[trip.block] = trip
    unit = max(plain.rules.duty_cost.paid, plain.rules.duty_cost.split / 60) or 1
    timetable, rules = with_depot_rules(draw, replace(plain.timetable, trips=tuple(trips)), plain.rules, unit)
    instance = replace(plain, timetable=timetable, rules=rules)
    if size < 10 and draw.random() < 0.2 and (legal := sorted(legal_duties(instance))):
        duty, kind = draw.choice(legal)
        ids = tuple(instance.pieces[piece].id for piece in duty)
        instance = replace(
            instance, locks=(Lock("kept", ids, draw.choice(["", instance.book.types[kind].name])),)
        )
    return instance


def any_instance(seed, size):
    return (depot_instance if seed % 2 else random_instance)(seed, size)


def tiny_instance(seed):
    return any_instance(seed, (seed * 5 + 7) % 9)


def legal_duties(instance):
    """The cost of each legal pair of trip indices and type."""
    costs, pieces = {}, instance.pieces
    for bits in range(1, 1 << len(pieces)):
        duty = tuple(piece for piece in range(len(pieces)) if bits >> piece & 1)
        if all(pieces[one].end <= pieces[other].start for one, other in pairwise(duty)):
            ids = [pieces[piece].id for piece in duty]
            for kind, report in enumerate(judge_duty(instance.book, "", [pieces[piece] for piece in duty])):
                if not report.violations and keeps_locks(instance.locks, ids, report.type):
                    costs[duty, kind] = report.cost
    return costs


def brute_force(instance):
    duties, kinds = (
        {duty: Fraction(cost) for duty, cost in legal_duties(instance).items()},
        len(instance.book.types),
    )

    @cache
    def costs_by_counts(left):
        best = {} if left else {(0,) * kinds: Fraction(0)}
        for (duty, kind), cost in duties.items():
            if left and duty[0] == min(left) and left.issuperset(duty):
                for counts, rest in costs_by_counts(left.difference(duty)).items():
                    more = tuple(count + (own == kind) for own, count in enumerate(counts))
                    best[more] = min(cost + rest, best.get(more, cost + rest))
        return best

    plans = costs_by_counts(frozenset(range(len(instance.pieces)))).items()
    plans = [(sum(counts), cost) for counts, cost in plans if within_caps(instance.rules, counts)]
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
    instance = with_one_huge_number(instance, draw)
    if seed % 3 == 1:
        timetable, rules = with_depot_rules(draw, instance.timetable, instance.rules)
        instance = replace(instance, timetable=timetable, rules=rules)
    return instance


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
    trips = random.Random(seed).sample(instance.timetable.trips, len(instance.timetable.trips))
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
    if seed % 2:
        instance = with_loose_depot_rules(draw, instance)
    pieces = [[instance.pieces[instance.index[trip.id]] for trip in duty] for duty in duties]
    reports = [check_duty(instance.book, "", duty) for duty in pieces]
    spreads = [report.sign_off - report.sign_on for report in reports]
    tight = {
        "min_spread": min(spreads) / 60 * (draw.random() < 0.2),
        "max_spread": max(spreads) / 60,
        "max_work": max(report.work for report in reports) / 60,
        "max_driving": max(report.driving for report in reports) / 60,
        "max_continuous_driving": max(max(report.driving_stretches) for report in reports) / 60,
    }
    if seed % 2:
        tight["max_continuous_work"] = max(max(report.work_stretches) for report in reports) / 60
        tight["min_time_on_vehicle"] = min(min(report.spells) for report in reports) / 60
    instance = with_rules(instance, duty=tight)
    if seed % 4 == 1:
        short, splits = (
            sorted(report.work for report in reports)[len(reports) // 4],
            sum(report.splits for report in reports),
        )
        types = {
            "straight": {"max_splits": 0},
            "split": {"min_splits": 1, "max_share": math.ceil(100 * splits / len(reports)) / 100},
            "short": {"max_splits": 0, "max_work": short / 60, "guaranteed_pay": 0, "max_share": 0.2},
        }
        if instance.rules.duty.min_split is not None:
            instance = replace(instance, rules=load_rules(instance.rules, {"duty_types": types}))
    if draw.random() < 0.4:
        # No duty of the plan pays it.
        huge = {draw.choice(["overtime", "vehicle_change", "place_change"]): draw.choice([9999, 1e9, 1e12])}
        instance = with_rules(
            instance, duty={"overtime_after": tight["max_work"], "max_work": None}, duty_cost=huge
        )
    return instance, {"duties": [{"trips": [trip.id for trip in duty]} for duty in duties]}


def with_loose_depot_rules(draw, instance):
    """Rules that change what a duty's gaps and ends are, but under which it stays legal for now."""
    keys = {"base": "depot", "attend_vehicles": True, "travel_in_breaks": False, "travel_in_splits": False}
    duty = {key: value for key, value in keys.items() if draw.random() < 0.6}
    duty |= {
        "split_at_base": "base" in duty and draw.random() < 0.6,
        "max_vehicle_changes": draw.choice([0, 2]),
    }
    if draw.random() < 0.4:
        duty |= {"break_parts": [[10, 10]], "meal_part": 10, "unpaid_meal": 30, "unpaid_margins": [40, 40]}
    costs = {"spread": draw.choice([0, 1]), "travel": draw.choice([0, 1]), "shortfall": 0, "idle_curve": None}
    return with_rules(instance, duty=duty, duty_cost=costs)


def audit_pricing(monkeypatch):
    """Hold every bound from pricing against all duties, since few wrong ones would show in a result."""
    certify = Pricer.certify

    def audited(pricer, duals, *rest):
        priced = certify(pricer, duals, *rest)
        if priced and (duties := all_duties(pricer.data, 3000, Deadline())) is not None and duties.size:
            reduced_costs = duties.costs - duties.sums(duals)
            noise = 1e-12 * (np.maximum(duals, 0).sum() + np.abs(reduced_costs))
            assert (priced.least[duties.kind_of()] <= reduced_costs + noise).all(), (
                "pricing overstates its bound"
            )
        return priced

    monkeypatch.setattr(Pricer, "certify", audited)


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
    pricing = PricingParams(steps=draw.choice([1, 1_000_000]))
    pools = StabilisationParams(full_pool=draw.choice([(1, 2), (16, 1000)]), trimmed_pool=(1, 0))
    for name, value in {
        "hybrid.crew.model_worker.MODEL": model,
        "hybrid.crew.relaxations.RELAXATIONS": RelaxationsParams(certify_every=draw.choice([1, 3, 25])),
        "models.duties.subproblem.PARAMS": pricing,
        "models.duties.subproblem.MAX_LABELS": draw.choice([1, 1, 16, 1_500_000]),
        "models.duties.table.PARAMS": TableParams(most_cells=draw.choice([1, 3000, 60_000_000])),
        "models.crew.relaxation.PARAMS": GenerationParams(stabilisation=pools),
        "models.crew.neighbourhood.PARAMS": NeighbourhoodParams(trips=(2, 6)),
        "models.colgen.partitioning._PRESOLVE_ENTRIES": draw.choice([0, 30_000]),
        "models.colgen.refinement._MAX_NODES": draw.choice([1, 3, 400]),
    }.items():
        monkeypatch.setattr(f"tightgap.{name}", value)
    if draw.random() < 0.7:
        # The simple plan is often optimal here, and would end the run before any of that.
        monkeypatch.setattr(greedy, "PARAMS", greedy.GreedyParams(drivers_asked=0))
