"""The rules of a block, and the flow against the reference, its Pyomo model and the greedy construction."""

import csv
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import tightgap
from oracles.vehicles import brute_force, tiny_instance
from support import EXAMPLES, public, tightgap_cli
from tightgap.core.deadline import Deadline
from tightgap.heuristics.vehicles.souza_greedy import greedy_blocks
from tightgap.instances.timetable import Stop, Timetable, Trip
from tightgap.instances.vehicles import VehicleInstance
from tightgap.instances.vehicles.arrays import bus_data, chains
from tightgap.models.pyomo_solver import solve_model
from tightgap.models.vehicles import build_model, solution_of

CASES = Path(__file__).parents[1] / "cases"
TRIPS = pd.DataFrame(
    [
        ("a", "06:00", "06:30", "A", "B", "1"),
        ("b", "06:40", "07:10", "B", "A", "1"),
        ("c", "07:30", "08:00", "B", "A", "2"),
        ("d", "12:00", "12:30", "A", "B", "1"),
    ],
    columns=["trip_id", "start_time", "end_time", "start_stop", "end_stop", "route_id"],
)
QUICK_RUN = pd.DataFrame({"from_stop": ["A"], "to_stop": ["B"], "minutes": [15]})


def blocks(*trips):
    return {"blocks": [{"id": f"bus{number}", "trips": list(block)} for number, block in enumerate(trips)]}


def values(result):
    return [objective.value for objective in result.objectives]


def test_the_cost_of_a_block_term_by_term():
    check = tightgap.check(tightgap.read("vehicles", TRIPS, deadheads=QUICK_RUN), blocks("abcd"))
    # Out and in twice at 10 minutes each, since four hours' waiting would cost 60; one deadhead; two waits.
    assert check.values == {"vehicles": 1, "cost": 4 * 10 + 15 + 0.25 * (10 + 5)}
    assert check.breakdown["depot_returns"] == 1


@pytest.mark.parametrize(
    ("settings", "fleet"),
    [({}, 2), ({"deadheads": QUICK_RUN}, 1), ({"deadheads": QUICK_RUN, "min_layover": 6}, 2)],
)
def test_deadheads_and_layovers_decide_the_fleet(settings, fleet):
    result = tightgap.solve(tightgap.read("vehicles", TRIPS, **settings))
    assert (result.status, values(result)[0]) == ("optimal", fleet)


@pytest.mark.parametrize(
    ("settings", "plan", "rule", "amount"),
    [
        ({}, ["abcd"], "deadhead", 10),
        ({"min_layover": 14}, ["abd", "c"], "min_layover", 4),
        ({}, ["abd"], "missing", 1),
        ({}, ["abd", "c", ""], "empty", None),
    ],
)
def test_the_checker_names_the_rule_and_the_amount(settings, plan, rule, amount):
    (broken,) = tightgap.check(tightgap.read("vehicles", TRIPS, **settings), blocks(*plan)).violations
    assert (broken.rule, broken.amount) == (rule, amount)


def test_events_fill_a_block_from_pull_out_to_pull_in():
    (block,) = tightgap.solve(tightgap.read("vehicles", TRIPS, deadheads=QUICK_RUN)).solution["blocks"]
    kinds = "pull_out trip wait trip deadhead wait trip pull_in split pull_out trip pull_in"
    assert [event["event"] for event in block["events"]] == kinds.split()
    starts, ends = ([event[key] for event in block["events"]] for key in ("start_time", "end_time"))
    assert starts[1:] == ends[:-1]


def test_the_depot_is_found_by_id_or_name_and_otherwise_refused():
    plain = tightgap.read("vehicles", TRIPS)
    timetable = replace(plain.timetable, stops={"A": Stop("Market", 45, 7), "B": Stop("Mill", 45.1, 7)})

    def with_depot(depot):
        return VehicleInstance(timetable, plain.rules.model_validate({"vehicle": {"depot": depot}}))

    assert with_depot("B").depot.name == with_depot("mill").depot.name == "B"
    assert [with_depot(depot).pull_out("A") for depot in ("A", None, "B")] == [0, 18 * 60, 35 * 60]
    with pytest.raises(tightgap.InputError, match=r'"B" \(Mill\)'):
        with_depot("Mil")


def test_gap_judges_the_timetables_own_blocks():
    result = tightgap.gap(tightgap.read("vehicles", EXAMPLES / "timetable.csv"))
    fleet, cost = result.objectives
    assert (fleet.value, fleet.bound) == (5, 4)
    assert 0 < cost.bound <= cost.value
    assert "At most 4 are in service" in result.notes[0]
    with pytest.raises(tightgap.InputError, match="block_id"):
        tightgap.gap(tightgap.read("vehicles", TRIPS))


def test_trips_without_a_block_id_are_pointed_out():
    instance = tightgap.read("vehicles", CASES / "tables/few_blocks.csv")
    for verdict in (tightgap.gap(instance), tightgap.check(instance)):
        assert any("3 of 4 trips have no block_id" in note for note in verdict.notes)
    assert not tightgap.solve(instance).notes


def test_a_block_that_runs_into_the_next_day_is_pointed_out():
    result = tightgap.solve(tightgap.read("vehicles", CASES / "feeds/owl"))
    assert values(result)[0] == 1
    assert "worked day after day, these blocks need 2 buses, not 1" in result.notes[0]


def test_a_huge_weight_hides_no_other_cost():
    """Four trips on one bus change line twice, whatever else the plan does."""
    instance = tightgap.read("vehicles", TRIPS, deadheads=QUICK_RUN, **{"vehicle_cost.line_change": 1e12})
    cost = tightgap.solve(instance).objective("cost")
    assert cost.bound <= cost.value == 2e12 + 58.75 < cost.bound + 0.01


def test_a_timetable_that_spans_years_is_refused():
    timetable = Timetable("epoch", (Trip("a", 0, 60), Trip("b", 2**31, 2**31 + 60)))
    with pytest.raises(tightgap.InputError, match="from a on span more than ten years"):
        VehicleInstance(timetable, tightgap.read("vehicles", TRIPS).rules)


@pytest.mark.parametrize("size", [8, 3000])
def test_a_plan_comes_at_any_limit(size):
    instance = tightgap.generate("vehicles", size)
    result = tightgap.solve(instance, time_limit=1e-6)
    assert tightgap.check(instance, result).feasible
    assert values(result)[0] <= 1.5 * instance.minimum_fleet


def test_written_blocks_read_back(tmp_path):
    assert tightgap_cli("solve", "vehicles", EXAMPLES / "timetable.csv", "--out", tmp_path).returncode == 0
    instance = tightgap.read("vehicles", EXAMPLES / "timetable.csv")
    assert tightgap.gap(instance, tmp_path / "blocks.csv").status == "optimal"


@pytest.mark.parametrize("rules", ["generic", "belo-horizonte"])
def test_the_flow_equals_its_pyomo_model(rules):
    instance = tightgap.read("vehicles", EXAMPLES / "timetable.csv", rules=rules)
    model = build_model(instance)
    assert solve_model(model, Deadline(60)).solved
    reference = tightgap.check(instance, solution_of(instance, model))
    assert list(reference.values.values()) == pytest.approx(values(tightgap.solve(instance)))
    assert model.cost() == pytest.approx(reference.values["cost"])


def test_greedy_blocks_are_legal_and_never_beat_brute_force():
    for instance in map(tiny_instance, range(20)):
        check = tightgap.check(instance, instance.solution(chains(greedy_blocks(bus_data(instance), 1e15))))
        assert check.feasible
        assert check.values["vehicles"] >= brute_force(instance)[0] == instance.minimum_fleet


@pytest.mark.parametrize("feed", ["lynchburg", "fargo", "whatcom", "santa_monica", "fortaleza"])
def test_minimum_fleets_of_public_feeds(feed):
    with public("gtfs/reference.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["feed"] == feed)
    instance = tightgap.read("vehicles", public(f"gtfs/{feed}.zip"), date=row["weekday"])
    result = tightgap.solve(instance)
    assert (len(instance.trips), values(result)[0]) == (int(row["trips"]), int(row["minimum_fleet"]))
    assert result.status == "optimal"
