"""What a feed says beyond a trip's two ends: links, dwell, on-demand windows, modes and agencies."""

import pytest
from feeds import CASES, SMALL, STOP_TIMES, case_with, write_feed

import tightgap
from tightgap import InputError
from tightgap.instances.clock import format_time
from tightgap.instances.tables import csv_text
from tightgap.instances.timetable import TimetableOptions, read_timetable, timetable_records

TRANSFERS = "from_trip_id,to_trip_id,transfer_type\n"


def read(path, **options):
    return read_timetable(path, TimetableOptions(**options))


def links(timetable):
    return {trip.id: trip.next_trip for trip in timetable.trips if trip.next_trip}


def spans(timetable):
    return {
        t.id: (format_time(t.start), format_time(t.end), t.start_stop, t.end_stop) for t in timetable.trips
    }


def said(timetable):
    return " ".join(timetable.assumptions)


def buses(path, **settings):
    result = tightgap.solve(tightgap.read("vehicles", path, **settings))
    assert result.status == "optimal"
    return sorted(block["trips"] for block in result.solution["blocks"])


@pytest.mark.parametrize(
    ("rows", "honoured", "sentence"),
    [
        ("a,b,4", {"a": "b"}, "One vehicle works both trips of 1 link"),
        ("a,b,5", {"a": "b"}, "1 link"),
        ("a,b,1", {}, ""),
        ("a,b,4\na,d,4", {"a": "d"}, "would couple or divide (a to b)"),
        ("a,b,4\nc,b,4", {"c": "b"}, "would couple or divide (a to b)"),
        ("b,a,4\nc,d,4\na,a,4", {}, "leaves too early, or on the next service day (a to a, b to a, c to d)"),
        ("a,ghost,4", {}, ""),
    ],
)
def test_links_are_honoured_one_to_one_and_the_rest_are_named(tmp_path, rows, honoured, sentence):
    for number, order in enumerate((rows, "\n".join(reversed(rows.split("\n"))))):
        timetable = read(case_with("linked", tmp_path / str(number), transfers=TRANSFERS + order))
        assert links(timetable) == honoured
        assert sentence in said(timetable)
        assert ("link" in said(timetable)) == bool(sentence)


def test_a_link_that_leaves_the_days_trips_is_named(tmp_path):
    path = write_feed(tmp_path / "feed.zip", transfers=TRANSFERS + "007,late,4\nlate,sat,4\n007,tram,4\n")
    assert links(read(path, routes="1")) == {}
    assert "left out (007 to late, 007 to tram)" in said(read(path, routes="1"))
    assert "between modes (007 to tram)" in said(read(path, modes="all"))
    assert "next service day (late to sat)" in said(read(path, date="2026-01-09"))
    assert "late to sat" not in said(read(path, date="2026-01-08"))


def test_a_repeated_trip_is_linked_by_its_nearest_departure(tmp_path):
    assert links(read(case_with("freq", tmp_path / "a", transfers=TRANSFERS + "f,b,4"))) == {"f@08:30": "b"}
    circle = read(case_with("freq", tmp_path / "b", transfers=TRANSFERS + "f,f,4"))
    assert links(circle) == {"f@08:00": "f@08:30"}


def test_a_bus_is_at_its_first_stop_from_its_arrival_time():
    assert spans(read(CASES / "dwell"))["b"] == ("08:25", "09:10", "Y", "Z")
    assert "from its arrival time at its first stop: b." in said(read(CASES / "dwell"))
    assert buses(CASES / "dwell") == [["a"], ["b"]]


def test_a_linked_trip_starts_when_its_bus_arrives(tmp_path):
    timetable = read(case_with("dwell", tmp_path, transfers=TRANSFERS + "a,b,4"))
    assert (links(timetable), spans(timetable)["b"][0]) == ({"a": "b"}, "08:30")


def test_a_repeated_trip_leaves_at_the_stated_times_and_arrives_before_them(tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\n007,07:00:00,07:30:00,1800\n"
    timetable = read(write_feed(tmp_path / "feed.zip", frequencies=frequencies))
    assert spans(timetable)["007@07:00"][:2] == ("06:58:45", "07:29:45")


def test_a_bus_is_busy_until_its_on_demand_window_ends():
    assert spans(read(CASES / "flex"))["a"] == ("08:00", "09:30", "X", "Z")
    assert buses(CASES / "flex") == [["a"], ["b"]]


def test_an_opening_window_counts_too_and_a_stop_stands_in_for_a_zone(tmp_path):
    stop_times = (CASES / "flex" / "stop_times.txt").read_text() + "b,,,,G,0,07:00:00,08:35:00,2,1\n"
    members = "location_group_id,stop_id\nG,Z\nG,X\n"
    timetable = read(case_with("flex", tmp_path, stop_times=stop_times, location_group_stops=members))
    assert spans(timetable) == {"a": ("08:00", "09:30", "X", "Y"), "b": ("07:00", "09:05", "Y", "X")}
    assert "stands in for a zone: a, b." in said(timetable)


def test_planning_two_agencies_together_is_stated_and_one_can_be_chosen():
    path = CASES / "two_operators"
    assert buses(path) == [["t1", "t2"]]
    assert "may serve several: P (Pbus), Q (Qbus). --set agency=ID" in said(read(path))
    assert buses(path, agency="Q") == buses(path, agency="qbus") == [["t2"]]
    assert "Left out: 1 of other agencies." in said(read(path, agency="Q"))
    assert "several" not in said(read(path, agency="Q"))
    with pytest.raises(InputError, match=r'is "R". Choose from: P \(Pbus\), Q \(Qbus\)'):
        read(path, agency="R")
    with pytest.raises(InputError, match=r'of agency Q \(Qbus\): there is no route "1"'):
        read(path, agency="Q", routes="1")


def test_any_mode_is_planned_when_it_is_named():
    path = CASES / "trolley"
    assert buses(path, routes="1") == [["t1"]]
    for modes in ("trolleybus", "11", 800, [11], "bus, Trolleybus", "all"):
        assert [trip.mode for trip in read(path, modes=modes).trips] == ["trolleybus"] * 2
    with pytest.raises(InputError, match=r"no bus route\. .*--set modes=trolleybus"):
        read(path)
    with pytest.raises(InputError, match='Did you mean "trolleybus"'):
        read(path, modes="trollybus")


def test_a_bus_route_wins_over_another_mode_of_the_same_name(tmp_path):
    path = write_feed(tmp_path / "feed.zip", routes=SMALL["routes"].replace(",T,", ",1,"))

    def modes(**options):
        return {trip.id: trip.mode for trip in read(path, **options).trips}

    assert modes(routes="1") == {"007": ""}
    assert modes(routes="1", modes="tram") == modes(routes="r3") == {"tram": "tram"}
    assert modes(routes="1", modes="all") == {"007": "", "tram": "tram"}


def test_a_table_holds_modes_and_links(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", transfers=TRANSFERS + "007,late,4\n")
    timetable, table = read(feed, modes="all"), tmp_path / "trips.csv"
    table.write_text(text := csv_text(timetable_records(timetable)), encoding="utf-8")
    assert read(table).trips == timetable.trips
    assert [trip.id for trip in read(table, modes="tram").trips] == ["tram"]
    assert links(read(table, routes="r1")) == {}
    assert "left out (007 to late)" in said(read(table, routes="r1"))
    for other, cause in (("ghost", "is not in the table"), ("007", "does not come after"), ("tram", "mode")):
        table.write_text(text.replace("bus,late", f"bus,{other}"), encoding="utf-8")
        with pytest.raises(InputError, match=f"line 2: the next trip of 007, {other}, .*{cause}"):
            read(table)


def test_a_feed_in_another_encoding_is_refused_until_that_is_named(tmp_path):
    files = {"stops": SMALL["stops"].replace("Praça", "東京駅まえ"), "stop_times": STOP_TIMES}
    files = {name: text.replace("NA", "駅").encode("shift_jis") for name, text in files.items()}
    path = write_feed(tmp_path / "feed.zip", **files)
    with pytest.raises(InputError, match=r"stops.txt, line 2: .*--set encoding="):
        tightgap.read("vehicles", path)
    assert tightgap.read("vehicles", path, encoding="shift_jis").timetable.stops["駅"].name == "東京駅まえ"


@pytest.mark.parametrize("name", ["agency", "trips", "stop_times"])
def test_no_file_of_a_feed_is_read_garbled(tmp_path, name):
    lines = SMALL[name].splitlines()
    content = "\n".join([f"{lines[0]},note", f"{lines[1]},Вокзал", *lines[2:]])
    path = write_feed(tmp_path / "feed.zip", **{name: content.encode("cp1251")})
    with pytest.raises(InputError, match=rf"{name}.txt, line 2: .*--set encoding="):
        tightgap.read("vehicles", path)
    assert tightgap.read("vehicles", path, encoding="cp1251").timetable.stops["NA"].name == "Praça"
