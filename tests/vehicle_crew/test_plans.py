"""The checker and the files of `vehicle-crew`, on one timetable that is small enough to work out."""

import math

import pandas as pd
import pytest

import tightgap
from tightgap.hybrid.vehicle_crew import PROBLEM
from tightgap.instances.tables import csv_text

TRIPS = pd.DataFrame(
    [
        ("a", "06:00", "07:30", "A", "B", "1", "x"),
        ("b", "07:31", "09:00", "B", "A", "1", "x"),
        ("c", "09:30", "11:00", "B", "A", "2", "x"),
        ("d", "15:00", "18:00", "A", "B", "2", "x"),
        ("e", "08:00", "09:10", "A", "A", "1", "y"),
    ],
    columns=["trip_id", "start_time", "end_time", "start_stop", "end_stop", "route_id", "block_id"],
)
DEADHEADS = pd.DataFrame({"from_stop": ["A"], "to_stop": ["B"], "minutes": [8]})


def timetable(**settings):
    return tightgap.read("vehicle-crew", TRIPS, rules="belo-horizonte", deadheads=DEADHEADS, **settings)


def plan(blocks, duties):
    return {
        key: [{"id": trips.upper(), "trips": list(trips)} for trips in lists.split()]
        for key, lists in (("blocks", blocks), ("duties", duties))
    }


def broken(instance, blocks, duties):
    return {
        violation.rule: violation for violation in tightgap.check(instance, plan(blocks, duties)).violations
    }


def test_the_papers_cost_term_by_term():
    def empty_run(minutes):
        return (2 * minutes) ** (math.log(16) / math.log(2 * 10))

    def wait(minutes):
        return minutes ** (math.log(16) / math.log(118))

    # Bus ABCD returns to the depot before d. With a fleet of 1 that is one return more than 60% allows.
    buses = 6 * empty_run(10) + empty_run(8) + wait(1) + wait(22) + 5 + 80
    # Duty ABCD works 05:50-11:10 and 14:50-18:10: 520 minutes, of which 100 are overtime and 22 idle.
    # The minute between a and b is in the peak, too short for a relief, and so part of one task.
    long_duty = 100 + 0.347 * 22**0.8 + 1.357 * 100**0.6 + 5
    # Duty E works 90 minutes, which leaves more than two hours idle.
    short_duty = 100 + 18
    check = tightgap.check(timetable(fleet=1), plan("abcd e", "abcd e"))
    assert check.feasible
    assert check.breakdown["vehicle_cost"] == pytest.approx(buses)
    assert check.breakdown["crew_cost"] == pytest.approx(long_duty + short_duty)
    assert check.values["cost"] == pytest.approx(buses + 2.5 * (long_duty + short_duty))
    totals = {"terminal_minutes": 23, "deadhead_minutes": 68, "idle_minutes": 352, "overtime_minutes": 100}
    assert {name: check.breakdown[name] for name in totals} == totals


def test_changes_and_excess_split_duties_are_charged():
    check = tightgap.check(timetable(fleet=0), plan("abcd e", "abc ed"))
    assert check.feasible
    terms = ("vehicle_change_cost", "line_change_cost", "excess_split_duty_cost")
    assert [check.breakdown[term] for term in terms] == [19, 10, 45]


def test_a_bus_that_moves_with_no_driver():
    violation = broken(timetable(), "abcd e", "abcd")["no_driver"]
    assert violation.ids == ("E", "e")
    assert "from 07:50 to 09:20" in violation.message


def test_a_driver_in_two_places():
    assert broken(timetable(), "abcd e", "abe cd")["overlap"].ids == ("ABE", "b", "e")
    # Trip e ends 20 minutes before c starts, but its driver has taken the bus to the depot.
    assert set(broken(timetable(), "abcd e", "ab ec d")) == {"change_place"}


def test_an_empty_run_takes_the_drivers_time():
    assert broken(timetable(pull_out=25), "ab e cd", "ab ec d")["overlap"].amount == 30


def test_a_relief_needs_the_bus_to_stand():
    assert set(broken(timetable(), "abcd e", "a bcd e")) == {"relief"}
    assert not broken(timetable(peak_relief=1), "abcd e", "a bcd e")


def test_kept_blocks_may_not_change():
    assert not broken(timetable(keep_blocks=True), "abcd e", "abcd e")
    assert set(broken(timetable(keep_blocks=True), "abc d e", "abcd e")) == {"keep_blocks"}


def test_a_kept_connection_is_a_fact_whatever_our_rules_say():
    instance = timetable(keep_blocks=True, min_layover=5)
    assert not broken(instance, "abcd e", "abcd e")
    assert any("make 1 connection of 3" in said and "a to b" in said for said in instance.assumptions)


def test_the_graph_has_every_link_and_says_where_a_driver_may_leave():
    reliefs = {(one, other): relief for one, other, relief in timetable().to_networkx().edges(data="relief")}
    assert {"".join(link) for link in reliefs} == {"ab", "ac", "ad", "ae", "bc", "bd", "cd", "ec", "ed"}
    assert [link for link, relief in reliefs.items() if not relief] == [("a", "b")]
    assert set(map("".join, timetable(keep_blocks=True).to_networkx().edges)) == {"ab", "bc", "cd"}


def test_duties_show_every_empty_run_and_relief():
    instance = timetable()
    solution = PROBLEM.solution_type.model_validate(plan("abcd e", "ab cd e"))
    first, second, _ = PROBLEM.describe(instance, solution)["duties"]
    kinds = [" ".join(event["event"] for event in duty["events"]) for duty in (first, second)]
    assert kinds == [
        "sign_on pull_out trip wait trip deadhead relief sign_off",
        "sign_on relief trip pull_in split pull_out trip pull_in sign_off",
    ]


def test_the_files_read_back_as_the_plan(tmp_path):
    instance = timetable()
    solution = PROBLEM.solution_type.model_validate(plan("abcd e", "abc ed"))
    for name, records in PROBLEM.solution_files(instance, solution).items():
        (tmp_path / name).write_text(csv_text(records))
    for source in (tmp_path, tmp_path / "duties.csv"):
        assert tightgap.check(instance, source) == tightgap.check(instance, solution)
