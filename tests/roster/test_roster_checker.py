"""The checker accepts a legal roster and names a violation of each rule."""

from itertools import combinations

import pandas as pd
import pytest

import tightgap
from oracles.roster import tiny_instance

COLUMNS = ["day_type", "duty_id", "start_time", "end_time", "work_minutes", "kind"]
DUTIES = pd.DataFrame(
    [
        ("weekday", "E", "05:00", "12:00", 420, "straight"),
        ("weekday", "L", "15:00", "21:30", 390, "straight"),
        ("weekday", "S", "06:00", "17:00", 400, "split"),
        ("saturday", "A", "09:00", "16:00", 420, "straight"),
        ("sunday", "U", "09:00", "15:00", 360, "straight"),
    ],
    columns=COLUMNS,
)
LEGAL = {"a": "EEEEE..", "b": "LLLLL..", "c": "SSSSS..", "d": ".....AU"}


def verdict(rows, relief="", **settings):
    """Rows are strings with a letter for each day, and a dot for a day off."""
    instance = tightgap.read("roster", DUTIES, rules="belo-horizonte", **{"weeks": 1, **settings})
    drivers = [
        {"id": name, "relief": name in relief, "days": [None if duty == "." else duty for duty in row]}
        for name, row in rows.items()
    ]
    return tightgap.check(instance, {"drivers": drivers})


def broken(rows, **settings):
    return [(item.rule, item.ids[0], item.amount) for item in verdict(rows, **settings).violations]


def staff(**columns):
    return pd.DataFrame({"driver_id": list("abcd"), **columns})


def test_cost_is_each_drivers_balance_by_its_weight():
    check = verdict(LEGAL, overtime_weight=2, idle_weight=0.5)
    assert check.feasible
    assert check.values == {"drivers": 4, "cost": 2 * 100 + 0.5 * (50 + 20)}


@pytest.mark.parametrize(
    ("changes", "settings", "expected"),
    [
        ({"a": "EEEE..."}, {}, [("missing", "E", 1)]),
        ({"d": "....EAU"}, {}, [("repeated", "E", 1)]),
        ({"d": "X....AU"}, {}, [("unknown", "X", None)]),
        ({"a": "EEEEE."}, {}, [("horizon", "a", 1)]),
        ({"b": "LLLL...", "d": "....LAU"}, {"min_rest": 700}, [("min_rest", "d", 10)]),
        ({"a": "EEEEEA.", "d": "......U"}, {}, [("days_off", "a", 1)]),
        ({"a": "EEEEEA.", "d": "......U"}, {"days_off": "flexible"}, [("max_days_in_row", "a", 1)]),
        (
            {"a": "EEEE...", "c": "SSS.E..", "d": "...S.A.", "e": "....S..", "f": "......U"},
            {},
            [("same_kind", "c", 1)],
        ),
        ({"a": ".EEEE..", "b": "ELLL...", "d": "L...LAU"}, {}, [("band_hours", "b", 1)]),
        ({"c": "SSSSS.U", "d": ".....A."}, {}, [("sunday_off_after_split", "c", 1)]),
        ({}, {"max_weekly_work": 2050}, [("max_weekly_work", "a", 50)]),
        ({}, {"relief": "ab"}, [("max_relief", "a", 1)]),
        ({}, {"relief": "a", "max_relief": 0}, [("max_relief", "a", 1)]),
        ({}, {"drivers": staff(leave=["2", "6..7", "", ""])}, [("leave", "a", 1)]),
        ({}, {"drivers": staff(days_worked=[1, 0, 0, 1])}, [("days_off", "a", 1)]),
        (
            {},
            {"drivers": staff(days_worked=[2, 0, 0, 5]), "days_off": "flexible"},
            [("max_days_in_row", "a", 2)],
        ),
        ({}, {"drivers": staff()[:3]}, [("unknown", "d", None)]),
    ],
)
def test_each_breach_is_named_with_its_amount(changes, settings, expected):
    assert broken(LEGAL | changes, **settings) == expected


def test_a_relief_driver_may_change_band():
    assert not broken(LEGAL | {"a": ".EEEE..", "b": "ELLL...", "d": "L...LAU"}, relief="b")


def test_a_sunday_off_is_owed():
    rows = {name: 2 * row for name, row in LEGAL.items()}
    assert broken(rows, weeks=2, days_off="flexible") == [("sunday_off_every", "d", 1)]


def test_rest_is_counted_across_a_day_off():
    rows = {"a": "E.E.E..", "b": "L.L.L..", "c": "S.S.S..", "d": ".E.E..U", "e": ".L.L...", "f": ".S.S.A."}
    assert {name for _, name, _ in broken(rows, days_off="flexible", min_rest=38 * 60)} == {"c", "f"}


def test_a_holiday_runs_sundays_duties_and_is_free_of_kinds():
    rows = {"a": "EE.EE..", "b": "LL.LL..", "c": "SSUSS..", "d": ".....AU"}
    assert not broken(rows, start_date="2027-04-19", holidays="2027-04-21")


def test_the_conflict_graph_joins_just_the_duties_that_the_checker_finds_too_close():
    edges = 0
    for instance in map(tiny_instance, range(40)):
        graph = instance.to_networkx()
        assert list(graph) == [
            (day.number, duty.id) for day in instance.days for duty in instance.duties_on(day)
        ]
        for pair in combinations(graph, 2):
            days = [dict(pair).get(day.number) for day in instance.days]
            broken = tightgap.check(instance, {"drivers": [{"days": days}]}).violations
            shortfalls = [item.amount for item in broken if item.rule == "min_rest"]
            assert graph.has_edge(*pair) == bool(shortfalls)
            for minutes in shortfalls:
                assert graph.edges[pair]["rest"] / 60 + minutes == pytest.approx(
                    instance.rules.roster.min_rest
                )
        edges += graph.number_of_edges()
    assert edges > 20
