"""Duties, drivers and rosters in and out."""

import json
import random

import pandas as pd
import pytest

import tightgap
from oracles.roster import tiny_instance
from support import EXAMPLES
from tightgap.hybrid.roster import PROBLEM
from tightgap.instances.roster import Duty, Employee, roster_from_duties
from tightgap.instances.tables import csv_text
from tightgap.instances.timetable.events import Event, described, event_records

HOUR = 3600
HEADER = "day_type,duty_id,start_time,end_time,work_minutes,kind\n"
EVENTS = {
    "D1": [Event("sign_on", -600, 0), Event("trip", 0, 5 * HOUR + 30, trip="1")],
    "D2": [
        Event("trip", 6 * HOUR, 9 * HOUR, trip="2"),
        Event("split", 9 * HOUR, 13 * HOUR),
        Event("trip", 13 * HOUR, 17 * HOUR, trip="3"),
    ],
}
PLANNED = (
    Duty("D1", -600, 5 * HOUR + 30, 5 * HOUR + 630, "night"),
    Duty("D2", 6 * HOUR, 17 * HOUR, 7 * HOUR, "split"),
)
DOCUMENT = {"solution": {"duties": [{"id": name, "events": described(day)} for name, day in EVENTS.items()]}}


def saved(folder, files):
    for name, content in files.items():
        (folder / name).write_text(content if isinstance(content, str) else csv_text(content), "utf-8")
    return folder / next(iter(files))


def test_kinds_are_derived_as_the_synthetic_file_gives_them():
    given = pd.read_csv(EXAMPLES / "synthetic_104.csv")
    assert tightgap.read("roster", given.drop(columns="kind")).duties == tightgap.read("roster", given).duties


def test_a_brazilian_sheet_is_read(tmp_path):
    text = "Jornadas\nDia;Jornada;Início;Fim;Trabalho;Tipo\n"
    text += "Dia útil;1;22h00;5h30;6:40;Noturno\nSábado;1;6:00;17:00;400,5;\n"
    (tmp_path / "j.csv").write_bytes(text.encode("cp1252"))
    assert tightgap.read("roster", tmp_path / "j.csv").duties == {
        "weekday": (Duty("1", 22 * HOUR, 29 * HOUR + 1800, 24_000, "night"),),
        "saturday": (Duty("1", 6 * HOUR, 17 * HOUR, 24_030, "split"),),
    }


def test_the_duties_that_crew_writes_are_read(tmp_path):
    table = saved(
        tmp_path, {"duties.csv": event_records("duty_id", EVENTS), "result.json": json.dumps(DOCUMENT)}
    )
    instance = tightgap.read("roster", table, saturday=tmp_path / "result.json")
    assert instance.duties == {"weekday": PLANNED, "saturday": PLANNED}
    assert "There are no duties on Sunday." in instance.assumptions


def test_any_week_of_day_types_can_start_on_any_date():
    instance = roster_from_duties(
        {"usual": DOCUMENT, "eve": DOCUMENT, "fair": DOCUMENT},
        ["usual"] * 4 + ["eve", None, None],
        start_date="2027-03-04",
        weeks=1,
        special_days={"2027-03-08": "fair"},
    )
    assert [day.day_type for day in instance.days] == [
        "usual",
        "eve",
        *["no service"] * 2,
        "fair",
        "usual",
        "usual",
    ]
    assert [day.ordinary for day in instance.days] == [True, True, False, False, False, True, True]


def test_a_named_weekday_replaces_that_days_duties(tmp_path):
    path = saved(tmp_path, {"d.csv": HEADER + "weekday,1,6:00,13:00,,\nFriday,2,6:00,14:00,,\n"})
    assert [day.day_type for day in tightgap.read("roster", path).days[3:5]] == ["weekday", "friday"]


def test_leave_takes_dates_days_and_spells():
    people = pd.DataFrame(
        {
            "name": ["a", "a", "b"],
            "leave": ["2027-02-20..2027-03-02", "5, 7-8", "2028-01-01"],
            "worked": [3, None, None],
        }
    )
    instance = tightgap.read("roster", EXAMPLES / "roster.csv", drivers=people, date="2027-03-01")
    assert instance.staff == (Employee("a", frozenset({0, 1, 4, 6, 7}), 3), Employee("b"))


@pytest.mark.parametrize("seed", range(12))
def test_an_instance_reads_back_from_its_files(seed, tmp_path):
    instance = tiny_instance(seed)
    source = saved(tmp_path, PROBLEM.instance_files(instance))
    drivers = {} if instance.staff is None else {"drivers": tmp_path / "drivers.csv"}
    again = tightgap.read("roster", source, rules=tmp_path / "rules.toml", **drivers)
    assert (again.days, again.duty_named, again.staff) == (instance.days, instance.duty_named, instance.staff)


def test_a_roster_reads_back_from_its_grid_with_formulas_as_text(tmp_path):
    duties = saved(tmp_path, {"d.csv": HEADER + "weekday,=1+1,6:00,13:00,,\nsunday,off,6:00,13:00,,\n"})
    instance = tightgap.read("roster", duties, drivers=pd.DataFrame({"driver_id": ["@ana", "-bo"]}))
    result = tightgap.solve(instance, iterations=20, threads=1)
    plan = PROBLEM.solution_type.model_validate(result.solution)
    grid = saved(tmp_path, PROBLEM.solution_files(instance, plan))
    assert ",=1+1" not in grid.read_text()
    assert PROBLEM.read_solution(instance, grid) == plan
    with pytest.raises(tightgap.InputError, match="28 columns of days, and the roster has 35"):
        tightgap.check(tightgap.read("roster", duties, weeks=5), grid)


@pytest.mark.parametrize(
    ("rows", "settings", "message"),
    [
        ("weekday,1,6:00,7h6o,,", {}, 'line 2: duty 1 ends at "7h6o"'),
        ("weekdya,1,6:00,7:00,,", {}, 'Did you mean "weekday"'),
        (
            "weekday,1,6:00,7:00,,\nweekday,1,8:00,9:00,,",
            {},
            "line 3: weekday duty 1 is also at d.csv, line 2",
        ),
        ("weekday,1,6:00,7:00,-5,", {}, "-5 minutes of work"),
        ("weekday,1,6:00,7:00,,long", {}, "Write straight, split or night"),
        ("", {"days_off": "5x1"}, 'such as "5/1"'),
        ("", {"holidays": "2027-01-01"}, "Set start_date"),
        ("", {"drivers": pd.DataFrame({"id": ["a"], "leave": ["2027-01-01"]})}, "Set start_date"),
        ("", {"drivers": pd.DataFrame({"id": ["a"], "leave": ["3/4/2027"]})}, "Write dates as 2027-03-01"),
        ("", {"drivers": pd.DataFrame({"id": ["a", "Total"]})}, "line 3: this is a row of totals"),
        ("", {"drivers": 30}, "must name a file"),
    ],
)
def test_bad_input_is_explained(rows, settings, message, tmp_path):
    with pytest.raises(tightgap.InputError, match=message):
        tightgap.read("roster", saved(tmp_path, {"d.csv": HEADER + rows}), **settings)


def test_a_roster_past_the_size_limit_is_refused():
    with pytest.raises(tightgap.InputError, match="limited to"):
        tightgap.generate("roster", 2000, weeks=53)


def test_damaged_files_give_an_instance_or_an_input_error(tmp_path):
    draw, clean, outcomes = random.Random(0), (EXAMPLES / "roster.csv").read_bytes(), set()
    for _ in range(150):
        data = bytearray(clean)
        for _ in range(draw.randint(1, 4)):
            data[draw.randrange(len(data))] = draw.choice(b'0189:,-e."\n\xff')
        (tmp_path / "d.csv").write_bytes(data)
        try:
            outcomes.add(tightgap.read("roster", tmp_path / "d.csv").problem)
        except tightgap.InputError:
            outcomes.add("refused")
    assert outcomes == {"roster", "refused"}


def test_a_holiday_named_after_its_weekday_stays_on_its_date(tmp_path):
    """As `plan` writes a week whose Monday has a timetable of its own."""
    (tmp_path / "duties.csv").write_text(
        "day_type,duty_id,start_time,end_time\nweekday,W,06:00,13:00\nmonday,M,07:00,14:00\n"
    )
    dates = {"start_date": "2027-03-01", "special_days": {"2027-03-01": "monday"}}
    instance = tightgap.read("roster", tmp_path / "duties.csv", **dates)
    assert [day.day_type for day in instance.days[:8:7]] == ["monday", "weekday"]
