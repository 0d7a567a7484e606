import pandas as pd
import pytest

from tightgap import InputError
from tightgap.instances.rules.travel import TravelRules
from tightgap.instances.tables import csv_text
from tightgap.instances.timetable import (
    TimetableOptions,
    Travel,
    generate_timetable,
    read_timetable,
    timetable_records,
)

TIMETABLE = """trip_id,start_time,end_time,start_stop,end_stop,route_id
1,06:00,06:40,A,B,red
2,23:50,00:20,B,A,red
3,07:00,07:10,C,C,blue
"""


@pytest.fixture
def read(tmp_path):
    def read(text=TIMETABLE, **options):
        for name in options.keys() & {"stops", "deadheads"}:
            if isinstance(options[name], str):
                (tmp_path / f"{name}.csv").write_text(options[name])
                options[name] = tmp_path / f"{name}.csv"
        (tmp_path / "trips.csv").write_text(text, encoding="utf-8")
        return read_timetable(tmp_path / "trips.csv", TimetableOptions(**options))

    return read


def test_a_written_timetable_reads_back(read):
    timetable = generate_timetable(30, 1)
    assert read(csv_text(timetable_records(timetable))).trips == timetable.trips


def test_an_end_before_its_start_is_on_the_next_day(read):
    assert read().trips[1].end == 24 * 3600 + 20 * 60


def test_routes_choose_among_the_rows(read):
    timetable = read(routes="blue")
    assert [trip.id for trip in timetable.trips] == ["3"]
    assert timetable.assumptions == ("Took 1 trip of route blue. Left out: 2 on other routes.",)


def test_travel_comes_from_the_table_then_positions_then_trips(read):
    def minutes(timetable, *pairs):
        times = (Travel(timetable, TravelRules()).seconds(*pair) for pair in pairs)
        return [None if time is None else time / 60 for time in times]

    assert minutes(read(), "AB", "AC") == [30, None]
    # A tenth of a degree north is 11.12 km: 1.3 times that at 25 km/h takes 34.7 minutes.
    stops = "stop_id,lat,lon\nA,45,7\nB,45.1,7\nC,45.002,7\n"
    assert minutes(read(stops=stops), "AB", "AC") == [35, 0]
    deadheads = pd.DataFrame({"from": ["A", "yard"], "to": ["B", "A"], "minutes": [12.5, 4]})
    timetable = read(stops=stops, deadheads=deadheads)
    assert minutes(timetable, "AB", "BA") == [12.5, 35]
    assert "where no trip starts or ends: yard" in timetable.assumptions[-1]


def test_stops_that_look_alike_are_pointed_out(read):
    assert '"A" and "á"' in read(TIMETABLE.replace("B,A", "B,á")).assumptions[0]


def test_stops_without_a_position_are_named(read):
    assert read(stops="stop_id,lat,lon\nA,45,7\nB,0,0\n").assumptions[0].endswith("B, C.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"date": "2026-01-05"}, "--date chooses a day of a GTFS feed"),
        ({"routes": "green"}, "Choose from: red, blue"),
        ({"text": TIMETABLE.replace("route_id", "colour"), "routes": "red"}, "no trip has a route_id"),
        ({"text": TIMETABLE.replace("\n3,", "\n1,")}, "line 4: trip 1 is also on line 2"),
        ({"deadheads": "from,to,minutes\nA,B,-1\n"}, "deadheads.csv, line 2: minutes is -1"),
        ({"deadheads": "from,to,minutes\nA,B,1\nA,B,2\n"}, "line 3: an earlier row gives another time"),
    ],
)
def test_bad_input_is_refused_with_its_cause(read, arguments, message):
    with pytest.raises(InputError, match=message):
        read(**arguments)
