import datetime

import pytest
from feeds import CALENDAR, STOP_TIMES, write_feed

from support import EXAMPLES
from tightgap import InputError
from tightgap.hybrid.week.problem import WeekProblem

HOLIDAYS = """service_id,date,exception_type
wk,20260105,2
sa,20260105,1
wk,20260113,2
sa,20260122,1
"""
TABLE = "trip_id,start_time,end_time,start_stop,end_stop\n1,06:00,06:30,A,B\n"


def days_of(problem):
    return {day.name: [date.day for date in day.dates] for day in problem.week.days}


def test_any_date_gives_its_week_and_each_timetable_once():
    problem = WeekProblem(EXAMPLES / "feed.zip", "2026-03-08", None, {})
    assert days_of(problem) == {"weekday": [2, 3, 4, 5, 6], "saturday": [7]}
    assert problem.assumptions == ["There is no service on Sunday 2026-03-08."]


def test_the_default_week_is_not_one_that_the_feed_starts_in(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", calendar=CALENDAR.replace("20260105", "20260108"))
    assert days_of(WeekProblem(feed, None, None, {}))["weekday"] == [12, 13, 14, 15, 16]


def test_every_day_of_a_feed_assumes_the_same_depot(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", stop_times=STOP_TIMES.replace("09:30:00,01", "09:30:00,mid"))
    weekday, saturday = (day.vehicles.depot for day in WeekProblem(feed, None, None, {}).days.values())
    assert weekday.timetable.stops["depot"] == saturday.timetable.stops["depot"]


def test_the_roster_follows_the_feeds_calendar_not_just_the_planned_week(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", calendar_dates=HOLIDAYS)
    problem = WeekProblem(feed, datetime.date(2026, 1, 7), None, {"weeks": 3})
    assert days_of(problem) == {"weekday": [6, 7, 8, 9], "saturday": [5, 10]}
    types = "".join(day.day_type[0] for day in problem.roster({}).days)
    assert types == "swwwwsn" + "wnwwwsn" + "wwwwwsn"
    assert "is the feed's on 2026-01-22. The roster repeats the planned week" in problem.assumptions[-1]


def test_a_roster_that_outlasts_the_feed_repeats_the_week_and_says_so(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", calendar=CALENDAR.replace("20261231", "20260111"))
    problem = WeekProblem(feed, None, None, {"weeks": 2})
    assert "".join(day.day_type[0] for day in problem.roster({}).days) == "wwwwwsn" * 2
    assert "2026-01-12, 2026-01-13" in problem.assumptions[-1]
    assert not any("2026-01-18" in sentence for sentence in problem.assumptions)


def test_timetables_are_matched_to_days_by_key_or_name_or_order(tmp_path):
    for name in ("a", "b", "my_sunday", "Weekdays"):
        (tmp_path / f"{name}.csv").write_text(TABLE)

    def days(source):
        return days_of(WeekProblem(source, "2026-03-02", None, {}))

    a, b = tmp_path / "a.csv", tmp_path / "b.csv"
    assert days(a) == {"weekday": [2, 3, 4, 5, 6]}
    assert days([a, b]) == {"weekday": [2, 3, 4, 5, 6], "saturday": [7]}
    assert days([tmp_path / "my_sunday.csv", tmp_path / "Weekdays.csv"])["sunday"] == [8]
    assert days({"friday": b, "weekday": a}) == {"weekday": [2, 3, 4, 5], "friday": [6]}


@pytest.mark.parametrize(
    ("source", "week", "settings", "message"),
    [
        (EXAMPLES / "feed.zip", "2020-01-01", {}, "in the week of Monday 2019-12-30. Service runs from 2026"),
        (EXAMPLES / "feed.zip", "1/2/26", {}, "Write a date as 2025-04-14"),
        (EXAMPLES / "feed.zip", None, {"date": "2026-01-05"}, "Choose it with --week"),
        (EXAMPLES / "feed.zip", None, {"drivers": "nobody.csv"}, "nobody.csv: there is no such file"),
        ([EXAMPLES / "feed.zip", "sunday.csv"], None, {}, "a feed holds all its days"),
        ({"satruday": "a.csv"}, None, {}, 'Did you mean "saturday"'),
        (["a.csv", "b.csv", "c.csv", "d.csv"], None, {}, "Two timetables would be for sunday"),
        ([], None, {}, "nothing to plan"),
    ],
)
def test_bad_input_is_refused_before_any_solving(source, week, settings, message):
    with pytest.raises(InputError, match=message):
        WeekProblem(source, week, None, settings)
