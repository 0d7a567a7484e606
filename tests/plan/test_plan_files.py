"""The files of a week whose feed has what makes them hard: shared services, frequencies and unruly ids."""

import csv
import datetime
import io
import json
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from feeds import CALENDAR, SMALL, STOP_TIMES, write_feed
from python_calamine import CalamineWorkbook

import tightgap
from tightgap.instances.timetable.feed import Feed
from tightgap.instances.timetable.week import dates_from
from tightgap.reports.plan_folder import PlanFolder

UNRULY = ("=1+1", "-12", "<r>x</r>", "https://example.com")
EXCEPTIONS = "service_id,date,exception_type\nall,20260113,2\nwk,20260114,2\nsa,20260114,1\nall,20290101,1\n"
CHANGES = {
    "calendar": CALENDAR + "all,1,1,1,1,1,1,0,20260105,20281231\n",
    "calendar_dates": EXCEPTIONS,
    "trips": SMALL["trips"] + "".join(f"r1,all,{trip},\n" for trip in UNRULY),
    "stop_times": STOP_TIMES.replace("00:20:00", "24:20:00")
    + "".join(
        f"{trip},{hour}:00:00,{hour}:00:00,01,1\n{trip},,,mid,2\n{trip},{hour}:20:00,{hour}:20:00,NA,3\n"
        for hour, trip in enumerate(UNRULY, 10)
    ),
    "frequencies": "trip_id,start_time,end_time,headway_secs,exact_times\n-12,07:00:00,08:00:00,900,1\n",
}


@pytest.fixture(scope="module", params=[None, "1"], ids=["all routes", "one route"])
def week(request, tmp_path_factory):
    home = tmp_path_factory.mktemp("week")
    write_feed(home / "source.zip", inside="gtfs/", **CHANGES)
    plan = tightgap.plan(home / "source.zip", week="2026-01-05", routes=request.param, iterations=2, weeks=2)
    PlanFolder(home).save(plan)
    return home, plan


def rows(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))


def test_the_copy_runs_the_same_trips_on_every_date(week):
    source, copy = (Feed(week[0] / name) for name in ("source.zip", "feed.zip"))

    def trips(feed, date):
        found = feed.timetable(date).trips if feed.services_on(date) else ()
        return Counter(
            (t.id.partition("~")[0], t.start, t.end, t.start_stop, t.end_stop, t.route) for t in found
        )

    for first in (datetime.date(2026, 1, 1), datetime.date(2026, 12, 25), datetime.date(2028, 12, 25)):
        for date in dates_from(first, 21):
            assert trips(copy, date) == trips(source, date)
    assert copy.trips["tram"] == source.trips["tram"]


@pytest.mark.parametrize(("day", "dates"), [("weekday", (5, 9, 12)), ("saturday", (10, 14, 17))])
def test_the_copy_has_our_blocks_whenever_the_days_timetable_runs(week, day, dates):
    home, plan = week
    ours = {
        trip: f"{day}-{block['id']}"
        for block in plan.stages[day].solution["blocks"]
        for trip in block["trips"]
    }
    for date in dates:
        trips = Feed(home / "feed.zip").timetable(datetime.date(2026, 1, date)).trips
        assert {trip.id.partition("~")[0]: trip.block for trip in trips if trip.block} == ours


@pytest.mark.parametrize("feed", ["source.zip", "feed.zip"])
def test_the_independent_validator_accepts_the_tods_files(week, feed, tmp_path):
    pytest.importorskip("tods_validate")
    with zipfile.ZipFile(week[0] / feed) as archive:
        archive.extractall(tmp_path)
    command = [
        Path(sys.executable).with_name("tods-validate"),
        "validate",
        week[0] / "tods",
        "--format",
        "json",
    ]
    done = subprocess.run([*command, "--gtfs", next(tmp_path.rglob("trips.txt")).parent], capture_output=True)
    assert json.loads(done.stdout)["findings"] == []


def test_tods_gives_every_trip_and_empty_run_one_driver_and_every_run_an_employee(week):
    tods = week[0] / "tods"
    events = rows(tods / "run_events.txt")
    trips = [row["trip_id"] for row in rows(tods / "trips_supplement.txt") if row["service_id"] != "never"]
    assert sorted(event["trip_id"] for event in events if event["trip_id"]) == sorted(trips)
    dates = [
        row for row in rows(tods / "calendar_dates_supplement.txt") if row["service_id"].startswith("runs")
    ]
    runs = {(event["service_id"], event["run_id"]) for event in events}
    assert sorted(
        (row["date"], row["service_id"], row["run_id"]) for row in rows(tods / "employee_run_dates.txt")
    ) == sorted(
        (row["date"], service, run) for row in dates for service, run in runs if service == row["service_id"]
    )
    assert {row["date"][-2:] for row in dates if row["service_id"] == "runs-saturday"} == {"10", "14", "17"}


def test_the_workbook_holds_the_plan_as_text_and_no_formula(week):
    home, plan = week
    book = CalamineWorkbook.from_path(home / "plan.xlsx")
    assert book.sheet_names[:4] == ["Summary", "Roster", "Weekday blocks", "Weekday duties"]
    for key in ("blocks", "duties"):
        cells = book.get_sheet_by_name(f"Weekday {key}").to_python()
        trips = [trip for item in plan.stages["weekday"].solution[key] for trip in item["trips"]]
        assert [row[6] for row in cells if row[2] == "trip"] == trips
        assert {"007", "=1+1", "-12@07:15", "<r>x</r>", "https://example.com"} <= set(trips)
        assert any(row[4] == "Praça" for row in cells)
    grid = book.get_sheet_by_name("Roster").to_python()[1:]
    drivers = plan.stages["roster"].solution["drivers"]
    assert [row[2:16] for row in grid] == [[duty or "off" for duty in driver["days"]] for driver in drivers]
    with zipfile.ZipFile(home / "plan.xlsx") as archive:
        assert not any(
            tag in archive.read(name) for name in archive.namelist() for tag in (b"<f>", b"<hyperlink")
        )
