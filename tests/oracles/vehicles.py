"""Tiny, awkward timetables, and every way to chain their trips."""

import random
from dataclasses import fields, replace
from itertools import pairwise

from tightgap.instances.rules import load_rules
from tightgap.instances.timetable import Stop, Timetable, Trip
from tightgap.instances.vehicles import VehicleInstance
from tightgap.instances.vehicles.checker import check_vehicles, link_between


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
    if "next_trip" not in {field.name for field in fields(Trip)}:
        return timetable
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
    return VehicleInstance(with_modes_and_links(draw, timetable) if seed % 3 == 2 else timetable, rules)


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
    stated = {tuple(map(instance.index.get, link)) for link in getattr(instance, "next_trips", {}).items()}

    def may_follow(one, other):
        return link_between(instance, trips[one], trips[other]).legal

    for blocks in partitions(len(trips), may_follow):
        if stated <= {link for block in blocks for link in pairwise(block)}:
            yield blocks


def brute_force(instance):
    plans = list(legal_blocks(instance))
    fleet = min(map(len, plans))
    checks = (check_vehicles(instance, instance.solution(blocks)) for blocks in plans if len(blocks) == fleet)
    return min(tuple(check.values.values()) for check in checks)
