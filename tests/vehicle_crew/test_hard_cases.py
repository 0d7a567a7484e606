"""Timetables with no plan, with stated links or modes, and with one huge weight."""

import random
from dataclasses import replace
from itertools import pairwise, permutations
from pathlib import Path

import pytest

import tightgap
from oracles.vehicle_crew import brute_force
from support import EXAMPLES
from tightgap.core.deadline import Expired
from tightgap.core.errors import Infeasible
from tightgap.hybrid.vehicle_crew import PROBLEM, infeasibility, methods
from tightgap.instances.rules import load_rules
from tightgap.instances.timetable import Timetable, Trip
from tightgap.instances.vehicle_crew import VehicleCrewInstance

FAR = Path(__file__).parents[1] / "cases" / "tables" / "far_pullout"
QUICK = {"iterations": 12, "threads": 1}


def timetable(rows, rules="generic", deadheads=None, **settings):
    """Each row is an id, a start and an end in minutes, two stops, and optionally more fields."""
    trips = tuple(
        Trip(name, 60 * start, 60 * end, *stops, **dict(*more)) for name, start, end, stops, *more in rows
    )
    return VehicleCrewInstance(Timetable("test", trips, {}, deadheads or {}), load_rules(rules, settings))


def example(rules="generic", **settings):
    return tightgap.read("vehicle-crew", EXAMPLES / "timetable.csv", rules=rules, **settings)


def lists(result, key):
    return sorted("".join(item["trips"]) for item in result.solution[key])


@pytest.mark.parametrize(("file", "trip"), [("trips.csv", "t1"), ("trips64.csv", "o0")])
def test_a_pull_out_that_no_driver_may_work_is_named(file, trip):
    result = tightgap.solve(tightgap.read("vehicle-crew", FAR / file, stops=FAR / "stops.csv"), time_limit=0)
    assert result.status == "infeasible"
    for words in (f"trip {trip} ", "209-minute pull-out", "max_continuous_driving", "depot", "speed_kmh"):
        assert words in result.reason


FAR_FROM_B = {("depot", "B"): 60 * 200, ("B", "depot"): 60 * 200}


def test_a_far_terminal_is_no_obstacle_when_other_trips_bring_and_take_the_bus():
    rows = [("a", 360, 480, "AB"), ("b", 520, 640, "BB"), ("c", 680, 800, "BA")]
    result = tightgap.solve(timetable(rows, deadheads=FAR_FROM_B), **QUICK)
    assert lists(result, "blocks") == ["abc"]
    stranded = tightgap.solve(timetable(rows[:2], deadheads=FAR_FROM_B), time_limit=0)
    assert "trip b (08:40 to 10:40). With the 200-minute pull-in" in stranded.reason


@pytest.mark.parametrize(("outward", "inward"), [(31, 32), (32, 31)])
def test_a_far_terminal_needs_as_many_departures_as_arrivals(outward, inward):
    out = [(f"o{number}", 300 + 20 * number, 420 + 20 * number, "AB") for number in range(outward)]
    back = [(f"i{number}", 450 + 20 * number, 570 + 20 * number, "BA") for number in range(inward)]
    deadheads = {**FAR_FROM_B, ("A", "B"): 60 * 200, ("B", "A"): 60 * 200}
    result = tightgap.solve(timetable(out + back, deadheads=deadheads), time_limit=0)
    assert result.status == "infeasible"
    assert f"200-minute {'pull-out to' if inward > outward else 'pull-in from'} B" in result.reason
    assert "each need" in result.reason
    balanced = tightgap.solve(timetable(out[:31] + back[:31], deadheads=deadheads), time_limit=0)
    assert balanced.status == "feasible"


def test_the_lp_proves_that_no_plan_exists_where_the_quick_proofs_do_not(monkeypatch):
    for proof in ("_refuse_each", "_refuse_together"):
        monkeypatch.setattr(infeasibility, proof, lambda *_: None)
    instance = tightgap.read("vehicle-crew", FAR / "trips64.csv", stops=FAR / "stops.csv")
    result = tightgap.solve(instance, method="exact", iterations=3000, threads=1)
    assert result.status == "infeasible"
    assert "no legal blocks" in result.reason
    assert "209-minute" in result.reason


def test_no_quick_proof_of_infeasibility_contradicts_brute_force():
    shortages = 0
    for seed in range(150):
        draw = random.Random(seed)
        starts = [draw.randrange(300, 900, 10) for _ in range(4)]
        stops = draw.sample(["AB", "BA", draw.choice(["AB", "BA", "BB"]), draw.choice(["AB", "BA"])], 4)
        rows = [(f"t{trip}", start, start + 100, stops[trip]) for trip, start in enumerate(starts)]
        deadheads = FAR_FROM_B | {pair: 60 * draw.choice([100, 200, 200]) for pair in permutations("AB")}
        instance = timetable(rows, deadheads=deadheads, relief=draw.choice([1, 30]))
        try:
            infeasibility.refuse_long_tasks(instance)
        except Infeasible as proof:
            assert brute_force(instance) is None, seed
            shortages += "each need" in str(proof)
    assert shortages >= 3


def test_stated_links_that_leave_no_relief_are_named():
    rows = [("a", 360, 500, "AB", {"next_trip": "b"}), ("b", 500, 640, "BA")]
    assert "trips a, b (06:00 to 10:40)" in tightgap.solve(timetable(rows), time_limit=0).reason


@pytest.mark.parametrize("method", PROBLEM.methods)
def test_a_stated_link_and_a_mode_each_cost_a_bus(method):
    rows = [("a", 480, 510, "XY"), ("b", 520, 550, "YZ"), ("c", 485, 515, "XY"), ("d", 511, 541, "YZ")]
    for fields, buses in (({}, 2), ({"next_trip": "b"}, 3), ({"mode": "tram"}, 3)):
        result = tightgap.solve(timetable([(*rows[0], fields), *rows[1:]]), method=method, **QUICK)
        assert result.breakdown["vehicles"] == buses


@pytest.mark.parametrize("method", PROBLEM.methods)
def test_searches_keep_stated_links_and_modes(method):
    given = example("belo-horizonte", keep_blocks=True)
    links = {one: other for block in given.kept_blocks for one, other in list(pairwise(block))[::3]}
    trips = tuple(
        replace(
            trip,
            mode="tram" * trip.block.startswith("1"),
            next_trip=given.trips[links[number]].id if number in links else "",
        )
        for number, trip in enumerate(given.trips)
    )
    instance = VehicleCrewInstance(replace(given.timetable, trips=trips), load_rules("belo-horizonte"))
    result = tightgap.solve(instance, method=method, iterations=60, threads=1)
    assert tightgap.check(instance, result).feasible


def test_a_driver_may_change_terminal_on_the_same_bus_if_the_rules_say_so():
    rows = [("a", 480, 510, "AB"), ("b", 515, 545, "BA"), ("c", 550, 580, "AB")]
    plan = {"blocks": [{"trips": list("abc")}], "duties": [{"trips": list("ac")}, {"trips": ["b"]}]}
    strict, riding = (timetable(rows, "belo-horizonte", change_place_on_vehicle=on) for on in (False, True))
    assert [broken.rule for broken in tightgap.check(strict, plan).violations] == ["change_place"]
    assert tightgap.check(riding, plan).feasible


@pytest.mark.parametrize("method", ["exact", "heuristic"])
def test_the_methods_ride_with_the_bus_where_that_saves_a_duty(method):
    rows = [("a", 480, 510, "AB", {"route": "1"}), ("b", 515, 545, "BA", {"route": "2"})]
    rows.append(("c", 550, 580, "AB", {"route": "1"}))
    settings = {"change_place": "never", "change_line": False, "change_place_on_vehicle": True}
    # No bus can get from a to c but by working b.
    instance = timetable(rows, deadheads={("B", "A"): 60 * 60}, pull_out=25, **settings)
    result = tightgap.solve(instance, method=method, iterations=40, threads=1)
    assert (lists(result, "blocks"), lists(result, "duties")) == (["abc"], ["ac", "b"])
    assert method != "exact" or result.status == "optimal"


def test_the_order_of_rows_changes_no_proved_value():
    rows = [("second", 480, 480, "BC"), ("first", 480, 480, "AB"), ("later", 480, 510, "CA")]
    for order in permutations(rows):
        result = tightgap.solve(timetable(order), method="exact", **QUICK)
        # One bus, two pulls of 10 minutes, and one duty's guaranteed pay.
        assert (result.status, result.objectives[0].value) == ("optimal", 300 + 20 + 420)


@pytest.mark.parametrize("rules", ["generic", "belo-horizonte", "porto-alegre"])
def test_a_plan_comes_without_any_time(rules):
    assert tightgap.solve(example(rules), time_limit=0).status == "feasible"


def test_prohibitive_overtime_is_as_good_as_a_limit():
    limited, priced = (
        tightgap.solve(example("belo-horizonte", **settings), iterations=100, threads=1).objectives[0]
        for settings in ({"max_work": 420}, {"duty_cost.overtime": 1e12})
    )
    assert priced.value == pytest.approx(limited.value, rel=0.03)
    assert priced.bound == pytest.approx(limited.bound, rel=0.03)


def test_a_huge_price_on_buses_leaves_the_duties_well_cut():
    usual, huge = (
        tightgap.solve(example(per_vehicle=price), method="heuristic", iterations=150, threads=1).breakdown
        for price in (300, 1e12)
    )
    assert huge["vehicles"] <= usual["vehicles"]
    assert huge["crew_cost"] < 1.1 * usual["crew_cost"]


def test_a_gap_that_rounding_keeps_open_ends_the_run():
    rows = [("a", 480, 510, "AB"), ("b", 515, 545, "BA")]
    result = tightgap.solve(timetable(rows, per_vehicle=1e12), threads=1, time_limit=600)
    assert result.objectives[0].value == 1e12 + 20 + 1.25 + 420
    assert result.stop_reason == "method finished"
    assert any("precision" in note for note in result.notes)


def test_the_saving_is_reported_when_time_ends_inside_the_flow(monkeypatch):
    def out_of_time(_):
        raise Expired
        yield

    monkeypatch.setattr(methods, "model_worker", out_of_time)
    assert "saved" in tightgap.solve(example(), **QUICK).details
