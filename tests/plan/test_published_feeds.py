"""The feed's copy and its TODS files: valid for an independent validator, and the same for riders."""

import csv
import datetime
import io
import json
import re
import zipfile

import pytest
from feeds import CASES, case_with

import tightgap
from tightgap.instances.timetable.feed import Feed
from tightgap.reports.plan_folder import PlanFolder

SATURDAY = datetime.date(2026, 3, 7)
FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times\n"
TRANSFERS = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\n"


def text(case, name):
    return (CASES / case / f"{name}.txt").read_text()


def referring_to(trip):
    return {
        "attributions": f"attribution_id,organization_name,is_operator,trip_id\nop,Contractor,1,{trip}\n",
        "translations": "table_name,field_name,language,translation,record_id,record_sub_id\n"
        f"trips,trip_headsign,fr,Centre-ville,{trip},\nstop_times,stop_headsign,fr,Gare,{trip},1\n"
        "attributions,organization_name,fr,Exploitant,op,\n",
        "trip_notes": f"trip_id,note\n{trip},Bicycles\n",
    }


def in_a_spreadsheets_way(name):
    return text("split", name).replace("X", "Ç").replace(",", ";").encode("cp1252")


def in_cyrillic(name):
    return text("split", name).replace("X", "Вокзал").encode("cp1251")


LAST_STOP = text("dwell", "stop_times").replace("08:25:00", "08:35:00")
VARIANTS = {
    **{path.name: (path.name, {}, {}) for path in sorted(CASES.iterdir())},
    "trolley": ("trolley", {}, {"modes": "trolleybus"}),
    "two modes": (
        "two_operators",
        {"routes": text("two_operators", "routes").replace("2,3", "2,0")},
        {"modes": "all"},
    ),
    "one agency": ("two_operators", {}, {"agency": "Q"}),
    "station as depot": ("linked", {}, {"depot": "ST"}),
    "split with ids": ("split", referring_to("a"), {}),
    "split and linked": ("split", {"transfers": TRANSFERS + "Y,Y,a,b,4\nZ,Z,b,s,1\n"}, {}),
    "exact times": (
        "freq",
        {"frequencies": FREQUENCIES + "f,08:00:00,09:00:00,1800,1\n", **referring_to("f")},
        {},
    ),
    "linked departures": (
        "freq",
        {"frequencies": FREQUENCIES + "f,08:00:00,09:00:00,1800,1\n", "transfers": TRANSFERS + "Y,Y,f,b,4\n"},
        {},
    ),
    "repeated window": ("flex", {"frequencies": FREQUENCIES + "a,12:00:00,13:00:00,1800,1\n"}, {}),
    "linked dwell": ("dwell", {"transfers": TRANSFERS + "Y,Y,a,b,4\n"}, {}),
    "layover at the last stop": (
        "dwell",
        {"stop_times": LAST_STOP.replace("08:30:00,Y", "08:45:00,Y").replace("09:10:00,Z", "09:20:00,Z")},
        {},
    ),
    "shared call": (
        "dwell",
        {"stop_times": LAST_STOP.replace("08:30:00,Y", "08:35:00,Y").replace("b,08:35", "b,08:30")},
        {},
    ),
    "spreadsheet": ("split", {name: in_a_spreadsheets_way(name) for name in ("stops", "stop_times")}, {}),
    "padded id": (
        "split",
        {name: re.sub(r"\ba\b", "a ", text("split", name)) for name in ("trips", "stop_times")},
        {},
    ),
    "code page": (
        "split",
        {name: in_cyrillic(name) for name in ("stops", "stop_times")},
        {"encoding": "cp1251"},
    ),
}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """By variant, the plan and a folder with its files and `source`."""
    done = {}

    def planned(variant):
        if variant not in done:
            case, changes, settings = VARIANTS[variant]
            home = tmp_path_factory.mktemp("published")
            source = case_with(case, home / "source", **changes)
            plan = tightgap.plan(source, week="2026-03-02", iterations=2, threads=1, weeks=1, **settings)
            assert plan.status == "feasible"
            PlanFolder(home).save(plan)
            done[variant] = plan, home
        return done[variant]

    return planned


def errors(feed, capsys):
    """By code, how many errors gtfs-validator finds."""
    capsys.readouterr()
    assert (
        pytest.importorskip("gtfs_validator.cli").main(["-i", str(feed), "--stdout", "-d", "2026-03-02"]) == 0
    )
    notices = json.loads(capsys.readouterr().out)["notices"]
    return {notice["code"]: notice["totalNotices"] for notice in notices if notice["severity"] == "ERROR"}


def table(home, name, *columns):
    """Some columns of a file of the copy, or of a TODS file."""
    if (home / "tods" / f"{name}.txt").exists():
        content = (home / "tods" / f"{name}.txt").read_text(encoding="utf-8")
    else:
        with zipfile.ZipFile(home / "feed.zip") as archive:
            content = archive.read(f"{name}.txt").decode()
    return [" ".join(row[column] for column in columns) for row in csv.DictReader(io.StringIO(content))]


def blocks(plan, day="weekday"):
    return sorted(block["trips"] for block in plan.stages[day].solution["blocks"])


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_copy_and_both_feeds_merged_with_tods_have_no_error(planned, variant, capsys):
    merge = pytest.importorskip("tods_validate.merge").merge_feeds
    _, home = planned(variant)
    assert errors(home / "feed.zip", capsys) == {}
    for base in ["feed.zip"] + ["source"] * (variant not in ("spreadsheet", "code page")):
        merge(home / "tods", home / base, home / "merged.zip")
        assert errors(home / "merged.zip", capsys) == {}


def test_one_bus_works_linked_trips(planned):
    assert blocks(planned("linked")[0]) == [["a", "b"], ["c"], ["d"]]
    assert blocks(planned("linked dwell")[0]) == [["a", "b"]]
    assert any(block[-2:] == ["f@08:30", "b"] for block in blocks(planned("linked departures")[0]))


def test_modes_never_share_a_vehicle(planned):
    plan, home = planned("two modes")
    assert blocks(plan) == [["t1"], ["t2"]]
    assert table(home, "routes_supplement", "agency_id", "route_type") == ["P 3", "Q 0"]


def test_every_file_follows_a_trip_that_is_divided_by_day(planned):
    _, home = planned("split with ids")
    assert table(home, "transfers", "from_trip_id", "to_trip_id") == ["a b", "a~saturday b~saturday"]
    assert table(home, "attributions", "attribution_id", "trip_id") == ["op a", "op~a~saturday a~saturday"]
    assert table(home, "translations", "record_id") == [*["a", "a~saturday"] * 2, "op", "op~a~saturday"]
    assert table(home, "trip_notes", "trip_id") == ["a", "a~saturday"]


def test_the_copy_links_the_same_trips_on_every_day(planned):
    _, home = planned("split and linked")
    assert table(home, "transfers", "from_trip_id", "to_trip_id")[-1] == "b~saturday s"
    trips = Feed(home / "feed.zip").timetable(SATURDAY).trips
    assert {trip.id: trip.next_trip for trip in trips if trip.next_trip} == {"a~saturday": "b~saturday"}


@pytest.mark.parametrize("variant", ["freq", "linked departures"])
def test_riders_keep_a_headway_and_drivers_get_its_departures(planned, variant):
    _, home = planned(variant)
    with zipfile.ZipFile(home / "feed.zip") as archive:
        changed = [
            path.name for path in (home / "source").iterdir() if archive.read(path.name) != path.read_bytes()
        ]
    assert changed == ["trips.txt"]
    assert table(home, "trips", "trip_id") == ["f", "b"]
    assert {"f@08:00", "f@08:30"} <= set(table(home, "run_events", "trip_id"))
    assert "f never" in table(home, "trips_supplement", "trip_id", "service_id")


def test_every_file_follows_a_trip_that_its_departures_replace(planned):
    _, home = planned("exact times")
    assert table(home, "frequencies", "trip_id") == []
    assert table(home, "transfers", "from_trip_id", "to_trip_id") == ["f@08:00 b", "f@08:30 b"]
    assert table(home, "attributions", "trip_id") == ["f@08:00", "f@08:30"]
    assert table(home, "translations", "record_id")[:2] == ["f@08:00", "f@08:30"]
    windows = table(planned("repeated window")[1], "stop_times", "trip_id", "end_pickup_drop_off_window")
    assert {"a@12:00 13:30:00", "a@12:30 14:00:00"} <= set(windows)


@pytest.mark.parametrize(
    ("variant", "calls"),
    [
        ("layover at the last stop", ["08:30:00 08:35:00", "08:35:00 08:35:00", "09:10:00 09:20:00"]),
        ("shared call", ["08:30:00 08:35:00", "08:30:00 08:35:00", "09:10:00 09:10:00"]),
        ("linked dwell", ["08:30:00 08:30:00", "08:30:00 08:35:00", "09:10:00 09:10:00"]),
    ],
)
def test_a_stay_at_a_terminal_is_cut_only_as_far_as_the_block_needs(planned, variant, calls):
    plan, home = planned(variant)
    assert blocks(plan) == [["a", "b"]]
    assert table(home, "stop_times", "arrival_time", "departure_time")[1:] == calls


def test_a_stated_encoding_holds_until_the_files_are_written(planned):
    _, home = planned("code page")
    assert "Вокзал" in table(home, "stops", "stop_id")
    assert "Вокзал" in table(home, "stop_times", "stop_id")
    assert "Вокзал" in table(home, "run_events", "start_location")


def test_a_file_that_the_copy_would_garble_is_refused_before_any_solving(tmp_path):
    attributions = "trip_id,organization_name\na,Перевозчик\n".encode("cp1251")
    with pytest.raises(tightgap.InputError, match=r"attributions.txt, line 2: .*--set encoding="):
        tightgap.plan(case_with("split", tmp_path, attributions=attributions), week="2026-03-02")


def test_a_line_break_in_a_cell_is_not_repeated_for_each_day(tmp_path):
    trips = "route_id,service_id,trip_id,trip_headsign\n" + "".join(
        f'{row["route_id"]},{row["service_id"]},{row["trip_id"]},"Town\nCentre"\n'
        for row in csv.DictReader(io.StringIO(text("split", "trips")))
    )
    source = case_with("split", tmp_path / "source", trips=trips)
    PlanFolder(tmp_path).save(tightgap.plan(source, week="2026-03-02", iterations=2, threads=1, weeks=1))
    assert "a~saturday Town Centre" in table(tmp_path, "trips", "trip_id", "trip_headsign")
    assert "a~saturday Town Centre" in table(tmp_path, "trips_supplement", "trip_id", "trip_headsign")


def test_a_trip_id_keeps_the_feeds_spelling_in_every_file(planned):
    _, home = planned("padded id")
    for name in ("trips", "stop_times", "trips_supplement", "run_events"):
        ids = table(home, name, "trip_id")
        assert "a " in ids and "a" not in ids


def test_a_station_that_is_the_depot_gets_a_stop(planned):
    _, home = planned("station as depot")
    assert table(home, "stops_supplement", "stop_id", "stop_name", "stop_lat") == [
        "ST-depot Zed Station 44.700000"
    ]
    assert "ST" not in table(home, "run_events", "start_location") + table(home, "run_events", "end_location")


def test_blocks_that_overlap_the_next_days_are_counted(planned):
    plan, _ = planned("owl")
    assert blocks(plan) == [["early", "owl"]]
    assert "The week needs 2 vehicles, though no day has more than 1 block" in plan.notes[-1]
    assert "on Monday 2026-03-02, blocks of two service days" in plan.notes[-1]
    assert not any("vehicles" in note for note in planned("split")[0].notes)


@pytest.mark.parametrize(("week", "drivers"), [("2026-03-02", 2), ("2026-03-09", 1)])
def test_rest_across_a_clock_change_is_the_time_that_passes(week, drivers):
    """The clocks show 11 hours between Saturday's trip and Sunday's, and go forward on 8 March."""
    plan = tightgap.plan(
        CASES / "dst", week=week, iterations=2, threads=1, weeks=1, **{"roster.min_rest": 630}
    )
    assert len(plan.stages["roster"].solution["drivers"]) == drivers


def test_a_time_zone_that_does_not_exist_is_pointed_out(tmp_path):
    feed = case_with("dst", tmp_path, agency=text("dst", "agency").replace("America/Halifax", "Atlantis"))
    plan = tightgap.plan(feed, week="2026-03-02", iterations=2, threads=1, weeks=1)
    assert '"Atlantis" for agency_timezone' in plan.assumptions[-1]
