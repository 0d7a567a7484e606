"""Rest across a clock change is the time that really passes."""

import pandas as pd
import pytest

import tightgap
from tightgap.hybrid.roster import PROBLEM
from tightgap.instances.tables import csv_text

SPRING, AUTUMN = "2026-03-02", "2026-10-26"
"""Mondays. Halifax changes its clocks at 02:00 on the Sundays that follow."""


def weekend(end, start, start_date, **settings):
    """One duty on Saturday until `end`, and one on Sunday from `start`."""
    duties = pd.DataFrame(
        {"day_type": ["saturday", "sunday"], "duty_id": ["late", "early"], "work_minutes": 240}
    ).assign(start_time=["18:00", start], end_time=[end, "16:00"])
    settings = {"weeks": 1, "time_zone": "America/Halifax", "start_date": start_date, **settings}
    return tightgap.read("roster", duties, **settings)


def rest(instance):
    """In minutes, from the checker's shortfall."""
    (short,) = tightgap.check(instance, {"drivers": [{"days": [None] * 5 + ["late", "early"]}]}).violations
    return instance.rules.roster.min_rest - short.amount


@pytest.mark.parametrize(
    ("end", "start", "week", "on_the_clock", "in_gtfs"),
    [
        ("22:00", "09:00", SPRING, 600, 600),
        ("22:00", "09:00", AUTUMN, 720, 720),
        ("22:00", "09:00", "2026-03-09", 660, 660),
        ("28:00", "12:00", SPRING, 480, 420),
        ("28:00", "12:00", AUTUMN, 480, 540),
        ("20:00", "00:30", SPRING, 270, 210),
        ("20:00", "00:30", AUTUMN, 270, 330),
        ("26:30", "12:00", SPRING, 510, 510),
        ("20:00", "02:30", SPRING, 330, 330),
        ("25:30", "12:00", AUTUMN, 630, 690),
        ("20:00", "01:30", AUTUMN, 330, 390),
    ],
)
def test_rest_is_real_time_in_both_ways_of_counting(end, start, week, on_the_clock, in_gtfs):
    assert rest(weekend(end, start, week, min_rest=1000)) == on_the_clock
    assert rest(weekend(end, start, week, min_rest=1000, duty_times="gtfs")) == in_gtfs


@pytest.mark.parametrize(
    ("zone", "week", "minutes"),
    [
        ("Australia/Lord_Howe", "2026-09-28", 630),
        ("America/Santiago", "2026-03-30", 720),
        ("UTC", SPRING, 660),
    ],
)
def test_clocks_may_change_by_half_an_hour_or_at_midnight(zone, week, minutes):
    assert rest(weekend("22:00", "09:00", week, time_zone=zone, min_rest=1000)) == minutes


@pytest.mark.parametrize("method", PROBLEM.methods)
@pytest.mark.parametrize(("start", "week", "drivers"), [("09:00", SPRING, 2), ("08:00", AUTUMN, 1)])
def test_every_method_and_bound_counts_the_hour(method, start, week, drivers):
    def solved(**settings):
        instance = weekend("22:00", start, week, **settings)
        found = tightgap.solve(instance, method=method, iterations=20, threads=1).objective("drivers")
        return found.value, found.bound

    assert solved() == (drivers, drivers)
    assert solved(time_zone="none") == (3 - drivers, 3 - drivers)


def test_the_result_says_what_it_knows_of_the_clocks():
    def said(*week, **settings):
        return " ".join(weekend("22:00", "09:00", *week, **settings).assumptions)

    assert "go forward 60 minutes in the night before noon on Sun 2026-03-08" in said(SPRING)
    assert "With no time_zone" in said(SPRING, time_zone="none")
    assert "With no start_date" in said("none")
    assert "clock" not in said("2026-03-09")


def test_the_zone_is_written_with_the_rules(tmp_path):
    instance = weekend("28:00", "12:00", SPRING, duty_times="gtfs")
    for name, content in PROBLEM.instance_files(instance).items():
        (tmp_path / name).write_text(content if isinstance(content, str) else csv_text(content), "utf-8")
    again = tightgap.read("roster", tmp_path / "duties.csv", rules=tmp_path / "rules.toml")
    assert (again.rules, again.duties, rest(again)) == (instance.rules, instance.duties, 420)


@pytest.mark.parametrize("zone", ["Halifax", "America", "", "+01:00"])
def test_an_unknown_zone_is_refused(zone):
    with pytest.raises(tightgap.InputError, match=r"time_zone.*IANA name"):
        weekend("22:00", "09:00", SPRING, time_zone=zone)
