"""Cutting an agency's own blocks: links as facts, relief points, shared buses and layovers."""

import csv
from itertools import pairwise

import pytest
from depot import day, held, table
from feeds import write_feed

import tightgap

LONG_LINE = """trip_id,arrival_time,departure_time,stop_id,stop_sequence
out,06:00:00,06:00:00,NA,1
out,09:00:00,09:00:00,mid,2
out,12:00:00,12:00:00,01,3
"""


def kept(trips, **settings):
    return day(trips, "vehicle-crew", keep_blocks=True, **settings)


def test_a_connection_that_the_agency_makes_is_possible_and_counted():
    result = tightgap.solve(kept("a 8:00 9:00 A A x, b 9:02 10:00 B A x"), time_limit=60)
    assert result.status == "optimal"
    assert held(result, "blocks") == {"x": ["a", "b"]}
    assert any("1 connection of 1" in sentence for sentence in result.assumptions)


def test_a_morning_and_an_evening_block_share_a_bus():
    trips = "a 6:00 8:00 A A x, b 16:00 18:00 A A y"
    for shared, buses in ((True, 1), (False, 2)):
        result = tightgap.solve(kept(trips, blocks_share_buses=shared), time_limit=60)
        assert (result.status, result.breakdown["vehicles"]) == ("optimal", buses)


def test_a_trip_without_a_block_gets_one_of_ours():
    trips = table("a 6:00 8:00 A A x, b 7:00 8:00 A A -", "trip_id", "start", "end", "from", "to", "block_id")
    instance = tightgap.read("vehicle-crew", trips.replace("-", ""), rules="agency", keep_blocks=True)
    blocks = held(tightgap.solve(instance, time_limit=60), "blocks")
    assert blocks.pop("x") == ["a"]
    assert list(blocks.values()) == [["b"]]


@pytest.mark.parametrize("problem", ["vehicles", "vehicle-crew"])
def test_a_locked_block_stays(problem):
    trips = "a 8:00 9:00 A A, b 9:10 10:00 A A, c 10:10 11:00 A A"
    locked = table("Mine a, Mine c", "block_id", "trip_id")
    result = tightgap.solve(day(trips, problem, locked_blocks=locked), time_limit=60)
    assert held(result, "blocks")["Mine"] == ["a", "c"]
    assert result.status == "optimal"


@pytest.mark.parametrize(
    ("settings", "buses"),
    [
        ({}, 1),
        ({"layover_share": 0.2}, 2),
        ({"layover_share": 0.2, "layover_by_route": {"1": "10%"}}, 1),
        ({"layover_by_stop": {"A": 7}}, 2),
        ({"layover_by_stop": {"B": 7}}, 1),
        ({"change_layover": 7}, 2),
    ],
)
def test_layovers(settings, buses):
    instance = day("a 8:00 9:00 A A x 1, b 9:06 10:00 A A x 2", "vehicles", **settings)
    assert tightgap.solve(instance).objective("vehicles").value == buses


def test_a_long_empty_run_is_faster_than_one_in_town():
    stops = table("depot 50.0 10.0, Airport 50.6 10.0", "stop_id", "stop_lat", "stop_lon")
    minutes = {
        rules: day("a 8:00 9:10 Airport depot", "vehicles", rules, stops=stops).pull_out("Airport") / 60
        for rules in ("generic", "agency")
    }
    assert minutes["generic"] == 209
    assert 55 <= minutes["agency"] <= 70


@pytest.fixture
def long_line(tmp_path):
    trips = "route_id,service_id,trip_id,block_id\nr1,wk,out,b\n"
    return write_feed(tmp_path / "feed.zip", trips=trips, stop_times=LONG_LINE)


def test_a_relief_point_in_the_middle_of_a_trip_cuts_it(long_line, tmp_path, cli):
    assert tightgap.read("vehicle-crew", long_line, rules="agency").uncovered
    (points := tmp_path / "points.csv").write_text("stop_id,breaks\nmid,yes\n")
    rules = ("--rules", "agency", "--set", "depot=NA", "--set", f"relief_points={points}")
    done = cli("plan", long_line, *rules, "--iterations", 5, "--out", tmp_path / "week")
    assert done.returncode == 0, done.stderr
    duties = tmp_path / "week/weekday/duties.csv"
    rows = list(csv.DictReader(duties.read_text().splitlines()))
    assert [row["trip_id"] for row in rows if row["event"] == "trip"] == ["out#1", "out#2"]
    leaves, takes = (row for row in rows if row["event"] == "relief")
    assert (leaves["start_time"], leaves["start_stop"]) == ("09:00", "mid")
    assert (leaves["relieved_by"], takes["relieves"]) == (takes["duty_id"], leaves["duty_id"])
    for row, following in pairwise(rows):
        if row["duty_id"] == following["duty_id"]:
            assert (row["end_time"], row["end_stop"]) == (following["start_time"], following["start_stop"])
    assert cli("check", "vehicle-crew", long_line, duties, *rules).returncode == 0

    runs = list(csv.DictReader((tmp_path / "week/tods/run_events.txt").read_text().splitlines()))
    driven = [(run["start_mid_trip"], run["end_mid_trip"]) for run in runs if run["trip_id"] == "out"]
    assert driven == [("2", "1"), ("1", "2")]
    assert "travel" in {run["event_type"] for run in runs}


@pytest.mark.parametrize(
    ("rows", "said"),
    [("mid,yes\nMill,no", 'line 3: the relief point "Mill" is not a stop.*mid'), ("mid,maybe", "line 2")],
)
def test_a_faulty_relief_point_is_refused_with_its_line(long_line, tmp_path, rows, said):
    (points := tmp_path / "points.csv").write_text(f"stop_id,breaks\n{rows}\n")
    with pytest.raises(tightgap.InputError, match=said):
        tightgap.read("vehicle-crew", long_line, relief_points=points)
