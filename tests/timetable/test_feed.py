import csv
import datetime
import zipfile

import pytest
from feeds import CALENDAR, SMALL, STOP_TIMES, write_feed
from hypothesis import given, settings
from hypothesis import strategies as st

from support import EXAMPLES, public
from tightgap import InputError
from tightgap.instances.timetable import TimetableOptions, Trip, read_timetable
from tightgap.instances.timetable.feed import Feed


def read(path, **options):
    return read_timetable(path, TimetableOptions(**options))


def ids(timetable):
    return [trip.id for trip in timetable.trips]


@pytest.mark.parametrize("name", ["feed.zip", "feed", "download"])
@pytest.mark.parametrize("inside", ["", "gtfs/"])
def test_a_zip_or_folder_gives_the_ends_of_each_bus_trip(tmp_path, name, inside):
    path = write_feed(tmp_path / name, inside=inside, zipped=name != "feed")
    timetable = read(path)
    assert timetable.trips == (
        Trip("007", 5 * 3600 + 3540, 6 * 3600 + 1800, "NA", "01", "r1", "b"),
        Trip("late", 23 * 3600 + 3000, 24 * 3600 + 1200, "01", "NA", "r2"),
    )
    assert timetable.stops["NA"].name == "Praça"
    assert "Took 2 bus trips on Monday 2026-01-05, the feed's busiest weekday" in timetable.assumptions[0]
    assert "Left out: 1 not by bus." in timetable.assumptions[0]


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(",", ";").encode(),
        lambda text: text.replace(",", " , ").encode(),
    ],
)
def test_files_that_went_through_other_programs_read_the_same(tmp_path, encode):
    changed = {name: encode(text) for name, text in SMALL.items()}
    assert read(write_feed(tmp_path / "a" / "feed.zip", **changed)) == read(write_feed(tmp_path / "feed.zip"))


def test_exceptions_add_and_remove_service(tmp_path):
    exceptions = "service_id,date,exception_type\nwk,20260106,2\nsa,20260106,1\nsa,20260311,1\n"
    path = write_feed(tmp_path / "feed.zip", calendar_dates=exceptions)
    assert ids(read(path, date="2026-01-06")) == ["sat"]
    assert ids(read(path, date=datetime.date(2026, 1, 7))) == ["007", "late"]
    assert "on Wednesday 2026-03-11" in read(path).assumptions[0]


def test_calendar_dates_alone_will_do_even_with_no_weekday(tmp_path):
    exceptions = "service_id,date,exception_type\nsa,20260110,1\n"
    timetable = read(write_feed(tmp_path / "feed.zip", calendar=None, calendar_dates=exceptions))
    assert ids(timetable) == ["sat"]
    assert "2 whose service_id is in no calendar" in timetable.assumptions[0]


def test_a_date_with_no_service_names_dates_that_have_some(tmp_path):
    path = write_feed(tmp_path / "feed.zip", calendar=CALENDAR.replace("20261231", "99991231"))
    with pytest.raises(
        InputError, match=r"2026-01-05 to 9999-12-31. Try Saturday 2031-05-03 or Monday 2031-05-05"
    ):
        read(path, date=20310504)
    with pytest.raises(InputError, match="Try Monday 2026-01-05"):
        read(path, date="2020-01-01")


def test_frequencies_repeat_a_trip_up_to_but_not_at_the_end_time(tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\n007,07:00:00,08:00:00,1800\n"
    trips = read(write_feed(tmp_path / "feed.zip", frequencies=frequencies), routes="1").trips
    assert [(trip.id, trip.start, trip.end - trip.start) for trip in trips] == [
        ("007@07:00", 25125, 1860),
        ("007@07:30", 26925, 1860),
    ]


def test_routes_are_chosen_by_id_or_name(tmp_path):
    path = write_feed(tmp_path / "feed.zip")
    assert ids(read(path, routes="r2")) == ids(read(path, routes=["2a"])) == ["late"]
    assert "of route 2A (id r2)" in read(path, routes="r2").assumptions[0]
    assert "1 on other routes" in read(path, routes="r2").assumptions[0]
    with pytest.raises(InputError, match=r'no route "X". Choose from: 1, T, 2A\.'):
        read(path, routes="1, X")


def test_a_trip_without_times_is_left_out_by_name(tmp_path):
    timetable = read(write_feed(tmp_path / "feed.zip", trips=SMALL["trips"] + "r1,wk,ghost,\n"))
    assert ids(timetable) == ["007", "late"]
    assert "1 without two timed stops (ghost)" in timetable.assumptions[0]


def test_stop_times_of_an_unknown_trip_are_pointed_out(tmp_path):
    timetable = read(write_feed(tmp_path / "feed.zip", stop_times=STOP_TIMES + "7,7:00:00,7:00:00,NA,11\n"))
    assert timetable.assumptions[1].endswith("trips.txt lacks their trips: 7.")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stop_times": None}, "has no stop_times.txt"),
        ({"calendar": None}, "no calendar.txt and no calendar_dates.txt"),
        ({"stops": ""}, "stops.txt is empty"),
        ({"trips": "route_id,trip_id\n"}, "trips.txt, line 1: no column is headed service_id"),
        ({"trips": SMALL["trips"] + "r9,wk,x,\n"}, 'line 6: trip x is on route "r9"'),
        ({"trips": SMALL["trips"] + "r2,wk,007,\n"}, "line 6: trip 007 is also on an earlier line"),
        ({"trips": SMALL["trips"] + "r2,wk,x,,y\n"}, "line 6: the row has 5 cells"),
        ({"routes": SMALL["routes"].replace(",3", ",0").replace(",704", ",0")}, "there is no bus route"),
        ({"stop_times": STOP_TIMES.replace(",mid,", ",lost,")}, 'line 4: trip 007 calls at stop "lost"'),
        ({"stop_times": STOP_TIMES.replace("6:30:00", "6h3o")}, 'line 2: trip 007 ends at "6h3o"'),
        ({"stop_times": STOP_TIMES.replace("6:30:00", "")}, "line 2: trip 007 ends at no stated time"),
        ({"stop_times": STOP_TIMES.replace("6:30:00", "5:30:00")}, "ends at 05:30, before it starts"),
        ({"stop_times": STOP_TIMES.replace(",10\n", ",ten\n")}, 'stop_sequence is "ten"'),
        ({"stop_times": STOP_TIMES + "x" * 200_000}, "stop_times.txt, line 11: field larger"),
        ({"stops": SMALL["stops"].replace("45.0,", "450,")}, "stop NA is not on the globe"),
        ({"calendar": CALENDAR.replace("20260105", "5/1/26")}, 'start_date is "5/1/26"'),
        ({"calendar": CALENDAR.replace("wk", "x").replace("sa,", "y,")}, "runs on any date"),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\n007,1:00,2:00,0\n"}, "headway_secs is 0"),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\n007,1:00,900:00,1\n"}, "limit is 50,000"),
        ({"shapes": b"0" * (17 << 20)}, "would unpack to 17 MiB"),
    ],
)
def test_a_broken_feed_is_refused_with_its_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        read(write_feed(tmp_path / "feed.zip", **changes))


def test_what_is_not_one_feed_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a GTFS feed"):
        read(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read(tmp_path / "feed.zip")
    for name in ("north", "south"):
        write_feed(tmp_path / name, zipped=False)
    with pytest.raises(InputError, match="a feed in north and one in south"):
        read(tmp_path)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.sampled_from(["zip", *SMALL]), st.integers(0, 5000), st.binary(max_size=4), st.integers(0, 4))
def test_damage_gives_a_timetable_or_an_input_error(tmp_path_factory, part, place, noise, cut):
    def damaged(data):
        at = place % len(data)
        return data[:at] + noise + data[at + cut :]

    path = tmp_path_factory.getbasetemp() / "damaged.zip"
    write_feed(path, **({} if part == "zip" else {part: damaged(SMALL[part].encode())}))
    if part == "zip":
        path.write_bytes(damaged(path.read_bytes()))
    try:
        assert all(trip.start <= trip.end for trip in read(path).trips)
    except InputError as error:
        assert "damaged.zip" in str(error)


def test_the_example_feed_is_whole():
    with zipfile.ZipFile(EXAMPLES / "feed.zip") as archive:
        assert "agency.txt" in archive.namelist()
    assert [len(read(EXAMPLES / "feed.zip", date=date).trips) for date in (None, "2026-01-10")] == [62, 32]


def test_real_feeds_have_the_reference_dates_and_trip_counts():
    with public("gtfs/reference.csv").open() as file:
        references = list(csv.DictReader(file))
    for row in references:
        feed = Feed(public(f"gtfs/{row['feed']}.zip"))
        assert str(feed.busiest_weekday()) == row["weekday"]
        for day, trips in (("weekday", "trips"), ("saturday", "saturday_trips"), ("sunday", "sunday_trips")):
            date = datetime.date.fromisoformat(row[day])
            assert (len(feed.timetable(date).trips) if feed.services_on(date) else 0) == int(row[trips])
