"""Tiny, awkward timetables, and every way to chain their trips."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from itertools import pairwise, permutations

from tightgap.instances.rules import load_rules
from tightgap.instances.timetable import Stop, Timetable, Trip
from tightgap.instances.vehicles import VehicleInstance
from tightgap.instances.vehicles.links import link_between
from tightgap.instances.vehicles.settled import LockedBlock


def tiny_timetable(draw, size):
    """Ties, trips of no length, times off the minute, and deadheads that are unknown or not metric."""
    stops, step = "ABC"[: draw.randint(1, 3)], draw.choice([1, 60, 600, 1800])
    trips, clock = [], draw.choice([0, 4 * 3600, 23 * 3600])
    for number in range(size):
        clock = max(0, clock + step * (60 * draw.choice([0, 0, 0, 1, 2, 10, 40, 130, 260, -30, -90]) // step))
        length = step * (draw.choice([0, 1200, 3000, 7000, 11000]) // step)
        ends = draw.choice(stops), draw.choice(stops)
        trips.append(Trip(f"t{number}", clock, clock + length, *ends, draw.choice(["1", "1", "2", ""])))
        clock += length
    draw.shuffle(trips)
    places = [*stops, "depot"] if draw.random() < 0.3 else stops
    pairs = [(origin, end) for origin in places for end in places if origin != end]
    deadheads = {pair: 60 * draw.choice([0, 1, 9, 45, 140]) for pair in pairs if draw.random() < 0.4}
    positions = {stop: Stop(stop, 45 + draw.choice([0, 0.002, 0.004, 0.05]), 7) for stop in stops}
    return Timetable("tiny", tuple(trips), positions if draw.random() < 0.5 else {}, deadheads)


def with_modes_and_links(draw, timetable):
    """Some trips are trams, and some name their vehicle's next: mostly a later trip, but also any."""
    trams, linked, trips = draw.choice([0, 0.3]), draw.choice([0, 0.3, 0.6]), []
    for trip in timetable.trips:
        later = [other.id for other in timetable.trips if other.start >= trip.end and other is not trip]
        named = later if later and draw.random() < 0.8 else ["lost", *(other.id for other in timetable.trips)]
        mode = "tram" if draw.random() < trams else ""
        trips.append(replace(trip, mode=mode, next_trip=draw.choice(named) if draw.random() < linked else ""))
    return replace(timetable, trips=tuple(trips))


def vehicle_settings(draw, unit):
    """Random rules on top of a preset, with costs of about `unit`."""
    choices = {
        "min_layover": [0, 1, 10],
        "pull_out": [0, 5, 70],
        "max_wait": ["none", 0, 30, 119],
        "min_depot_stay": [0, 30, 120],
        "deadhead_limit": [0, 10, "none"],
        "waiting_limit": [0.5, 20, 118],
        "waiting_curve": ["none", {"scale": 1, "top": 16, "beyond": 0.1}],
    }
    costs = ("vehicle_cost.deadhead", "vehicle_cost.waiting", "vehicle_cost.line_change")
    settings = {key: draw.choice(values) for key, values in choices.items() if draw.random() < 0.3}
    return settings | {
        key: unit * draw.choice([0, 0.3, 1, 7]) for key in costs if unit != 1 or draw.random() < 0.3
    }


def tiny_instance(seed):
    draw = random.Random(seed)
    timetable = tiny_timetable(draw, draw.randint(0, 7))
    settings = vehicle_settings(draw, draw.choice([1, 1, 1, 1e-7, 1e9]))
    rules = load_rules(draw.choice(["generic", "belo-horizonte"]), settings)
    timetable = with_modes_and_links(draw, timetable) if seed % 3 == 2 else timetable
    if seed % 2:
        return VehicleInstance(
            timetable, load_rules(rules, layover_settings(draw)), locked_blocks=locks(draw, timetable)
        )
    return VehicleInstance(timetable, rules)


def layover_settings(draw):
    choices = {
        "layover_share": [0.1, 0.5],
        "layover_by_route": [{"1": 0}, {"1": 15, "2": "20%"}],
        "layover_by_stop": [{"A": 12}, {"A": "5%", "B": 0}],
        "change_layover": [1, 5, 45],
        "speed_from_trips": [True],
    }
    return {key: draw.choice(values) for key, values in choices.items() if draw.random() < 0.4}


def locks(draw, timetable):
    """Often none. Else one block of trips in order of time, whatever the travel between them."""
    block = []
    for trip in (
        sorted(timetable.trips, key=lambda trip: (trip.start, trip.end)) if draw.random() < 0.4 else ()
    ):
        if draw.random() < 0.6 and (
            not block or (block[-1].end < trip.start and block[-1].mode == trip.mode)
        ):
            block.append(trip)
    return (LockedBlock("kept", tuple(trip.id for trip in block)),) if block else ()


def partitions(count, may_follow):
    """Every way to deal the numbers below `count` into rising lists whose neighbours pass `may_follow`."""
    if count == 0:
        yield []
        return
    for lists in partitions(count - 1, may_follow):
        yield [*lists, (count - 1,)]
        for position, chain in enumerate(lists):
            if may_follow(chain[-1], count - 1):
                yield [*lists[:position], (*chain, count - 1), *lists[position + 1 :]]


def legal_blocks(instance):
    """Every legal plan whose blocks' numbers rise."""
    trips = instance.trips
    stated = {tuple(map(instance.index.get, link)) for link in instance.next_trips.items()}

    def may_follow(one, other):
        return link_between(instance, trips[one], trips[other]).legal

    for blocks in partitions(len(trips), may_follow):
        if stated <= {link for block in blocks for link in pairwise(block)}:
            yield blocks


def brute_force(instance):
    """Every order of every set of trips, in exact arithmetic and without the checker."""
    trips = instance.trips
    stated = instance.next_trips
    links = {
        (one, other): _link_cost(instance, stated, trips[one], trips[other])
        for one, other in permutations(range(len(trips)), 2)
    }
    paths = {
        (1 << number, number): _run_cost(instance, instance.pull_out(trip.start_stop))
        for number, trip in enumerate(trips)
        if trip.id not in stated.values()
    }
    blocks = {}
    while paths:
        longer = {}
        for (worked, last), cost in paths.items():
            if trips[last].id not in stated:
                _keep_least(
                    blocks, worked, cost + _run_cost(instance, instance.pull_in(trips[last].end_stop))
                )
            for trip in range(len(trips)):
                if not worked >> trip & 1 and links[last, trip] is not None:
                    _keep_least(longer, (worked | 1 << trip, trip), cost + links[last, trip])
        paths = longer
    plans = {0: (0, Fraction(0))}
    for covered in range(1, 1 << len(trips)):
        for block, cost in blocks.items():
            if block & covered == block and block & covered & -covered and covered - block in plans:
                buses, rest = plans[covered - block]
                _keep_least(plans, covered, (buses + 1, rest + cost))
    buses, cost = plans[(1 << len(trips)) - 1]
    return buses, float(cost)


def _keep_least(table, key, value):
    table[key] = min(value, table.get(key, value))


def _link_cost(instance, stated, before, after):
    """None if no bus can make the link."""
    rules, costs, gap = instance.rules.vehicle, instance.rules.vehicle_cost, after.start - before.end
    change = Fraction(costs.line_change) * (before.route != after.route)
    run = instance.travel.seconds(before.end_stop, after.start_stop)
    layover = max(
        _layover(rules, before), round(60 * rules.change_layover) * (run != 0 or before.route != after.route)
    )

    def staying(run):
        wait = _charge(gap - run, costs.waiting, costs.waiting_curve, round(60 * costs.waiting_limit))
        return _run_cost(instance, run) + wait + change

    on_time = staying(gap if run is None else min(run, gap)) if gap >= 0 else None
    forced = stated.get(before.id) == after.id
    locked = {trip for lock in instance.locked_blocks for trip in lock.trips}
    if forced and instance.is_stated(before, after):
        return on_time
    taken = before.id in stated or after.id in stated.values() or not locked.isdisjoint((before.id, after.id))
    if before.mode != after.mode or (taken and not forced):
        return None
    pulls = instance.pull_in(before.end_stop), instance.pull_out(after.start_stop)
    ways = [staying(run)] if run is not None and gap - run >= layover else []
    if gap - sum(pulls) >= round(60 * max(rules.min_layover, rules.min_depot_stay)):
        returning = sum(_run_cost(instance, pull) for pull in pulls) + change
        if not ways or rules.max_wait is None:
            ways.append(returning)
        elif gap - run > round(60 * rules.max_wait):
            ways = [returning]
    return min(ways, default=on_time if forced else None)


def _layover(rules, trip):
    given = [
        table[key]
        for table, key in ((rules.layover_by_route, trip.route), (rules.layover_by_stop, trip.end_stop))
        if key in table
    ]
    given = given or [rules.min_layover, f"{100 * rules.layover_share}%"]
    length = trip.end - trip.start
    return round(
        max(float(value[:-1]) / 100 * length if isinstance(value, str) else 60 * value for value in given)
    )


def _run_cost(instance, seconds):
    costs = instance.rules.vehicle_cost
    return _charge(seconds, costs.deadhead, costs.deadhead_curve, instance.deadhead_limit)


def _charge(seconds, rate, curve, limit):
    minutes = Fraction(seconds, 60)
    if curve is None or not seconds:
        return Fraction(rate) * minutes
    if seconds > limit:
        return (Fraction(rate) + Fraction(curve.beyond)) * minutes
    base = curve.scale * limit / 60
    power = math.log(curve.top, base) if base > 1 else 1
    return Fraction(rate) * minutes + Fraction((curve.scale * seconds / 60) ** power)


def crowded_timetable(draw, size):
    """Most trips take no time and share one of two moments, so a bus can work them in many orders."""
    timetable, trips = tiny_timetable(draw, size), []
    for trip in timetable.trips:
        start, end = draw.choice([(8, 8), (8, 8), (8, 8), (8, 8), (9, 9), (9, 9), (7, 8), (8, 9), (9, 10)])
        trips.append(replace(trip, start=3600 * start, end=3600 * end))
    return replace(timetable, trips=tuple(trips))


def crowded_instance(seed):
    draw = random.Random(f"crowded {seed}")
    timetable = crowded_timetable(draw, draw.randint(2, 7))
    rules = load_rules(draw.choice(["generic", "belo-horizonte"]), vehicle_settings(draw, 1))
    return VehicleInstance(with_modes_and_links(draw, timetable) if seed % 2 else timetable, rules)


def huge_instance(seed):
    """One huge weight, deadhead, pull-out or limit."""
    draw = random.Random(f"huge {seed}")
    timetable = (crowded_timetable if seed % 5 == 4 else tiny_timetable)(draw, draw.randint(2, 7))
    settings, huge = vehicle_settings(draw, 1), draw.choice([9999, 2147483647, 10**9, 10**12, 10**15])
    kind = draw.choice(["weight", "weight", "weight", "curve", "deadhead", "pull", "limit"])
    stops = sorted(timetable.terminals)
    if kind == "weight":
        weight = draw.choice(["deadhead", "waiting", "line_change", "line_change"])
        settings[f"vehicle_cost.{weight}"] = min(huge, 1e12)
    elif kind == "curve":
        curve = draw.choice(["deadhead_curve", "waiting_curve"])
        settings[curve] = {"scale": 1, "top": 16, "beyond": min(huge, 1e12)}
    elif kind == "limit":
        limits = ["min_layover", "pull_out", "max_wait", "min_depot_stay", "deadhead_limit", "waiting_limit"]
        settings[draw.choice(limits)] = min(huge, 100_000)
    else:
        ends = [draw.choice(stops), "depot" if kind == "pull" else draw.choice(stops)]
        draw.shuffle(ends)
        timetable = replace(timetable, deadheads={**timetable.deadheads, tuple(ends): 60 * huge})
    rules = load_rules(draw.choice(["generic", "belo-horizonte"]), settings)
    return VehicleInstance(with_modes_and_links(draw, timetable) if seed % 3 == 2 else timetable, rules)


def shuffled(instance, seed):
    draw, timetable = random.Random(f"shuffled {seed}"), instance.timetable
    trips, stops, deadheads = (
        draw.sample(list(rows), len(rows))
        for rows in (timetable.trips, timetable.stops.items(), timetable.deadheads.items())
    )
    timetable = replace(timetable, trips=tuple(trips), stops=dict(stops), deadheads=dict(deadheads))
    return replace(instance, timetable=timetable)


def planted(seed):
    """Blocks with hardly a second to spare. Some trips take no time, and some links are stated."""
    draw = random.Random(f"planted {seed}")
    stops, layover = "ABCDEFG"[: draw.randint(2, 7)], draw.choice([0, 0, 3])
    deadheads = {pair: draw.choice([0, 300, 431, 1500, 60 * 9999]) for pair in permutations(stops, 2)}
    count, buses, trips, blocks = draw.randint(30, 150), draw.randint(2, 12), [], []
    for bus in range(buses):
        clock, stop, block = 5 * 3600 + 600 * draw.randint(0, 3), draw.choice(stops), []
        extras = {"mode": "tram"} if seed % 2 and draw.random() < 0.3 else {}
        for number in range(bus, count, buses):
            origin, name = stop if draw.random() < 0.7 else draw.choice(stops), f"t{number}"
            run = deadheads.get((stop, origin), 0)
            if seed % 2 and block and draw.random() < 0.15:
                trips[-1] = replace(trips[-1], next_trip=name)
            elif run > 3600:
                origin, clock = stop, clock + 60 * layover
            else:
                clock += run + 60 * layover + draw.choice([0, 0, 0, 1, 600])
            start, clock, stop = clock, clock + draw.choice([0, 600, 1200, 1800, 2417]), draw.choice(stops)
            trips.append(Trip(name, start, clock, origin, stop, draw.choice("112"), **extras))
            block.append(name)
        blocks.append({"id": f"bus {bus}", "trips": block})
    settings = vehicle_settings(draw, 1) | {"min_layover": layover}
    if draw.random() < 0.3:
        settings[f"vehicle_cost.{draw.choice(['deadhead', 'waiting', 'line_change'])}"] = 1e12
    timetable = Timetable("planted", tuple(trips), {}, deadheads)
    rules = load_rules(draw.choice(["generic", "belo-horizonte"]), settings)
    return VehicleInstance(timetable, rules), {"blocks": blocks}


def force(monkeypatch, seed):
    """Our own maximum flow, many coarse rounds of the min-cost flow, and searches of orders cut short."""
    draw = random.Random(f"force {seed}")
    monkeypatch.setattr("tightgap.models.vehicles.flow.LARGEST_PATH", draw.choice([2**22, 2**30, 2**58]))
    caps = {
        "models.vehicles.fleet": {"max_uninterrupted_arcs": [-1]},
        "models.vehicles.network_simplex": {"slice_steps": [1, 50]},
        "models.vehicles.simultaneous": {"max_branches": [0, 1, 3, 5000], "max_pairs": [0, 1000, 1000, 1000]},
        "heuristics.vehicles.simple": {"total_stops": [0], "least_stops": [0, 1]},
    }
    for name, choices in caps.items():
        module = import_module(f"tightgap.{name}")
        drawn = {field: draw.choice(values) for field, values in choices.items()}
        monkeypatch.setattr(module, "PARAMS", module.PARAMS._replace(**drawn))
