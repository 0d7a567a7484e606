"""Numbers and times, alone and in the light of their table."""

import pytest

from tightgap.instances.clock import format_time, parse_time
from tightgap.instances.tables.notation import Notation


def column(kind, cells, separator=","):
    notation = Notation([{"x": cell} for cell in cells], separator)
    return [getattr(notation, kind)(cell, "x") for cell in cells]


@pytest.mark.parametrize(
    ("clock", "spellings"),
    [
        (
            "05:30",
            ["5:30", "05:30:00", "5h30", "5H30min", "5:30 h", "5:30 AM", "05:29:59.999", "0 days 05:30:00"],
        ),
        ("17:30", ["5:30 PM", "5:30pm", "5:30:00\u202fp.m."]),
        ("00:15", ["12:15 AM"]),
        ("12:00", ["12 pm", "12h"]),
        ("25:10", ["25:10", "01:10+1", "1 day, 1:10:00"]),
        ("07:06:30", ["7:06:30", "7h06m30s"]),
    ],
)
def test_spellings_of_a_time(clock, spellings):
    assert {format_time(parse_time(text)) for text in spellings} == {clock}


@pytest.mark.parametrize("text", ["", "530", "5.30", "5:3", "5:60", "13:00 PM", "7h6o", "-5:30", "5:30:61"])
def test_what_is_not_a_time(text):
    assert parse_time(text) is None


@pytest.mark.parametrize(
    ("cells", "separator", "numbers"),
    [
        (["12,5", "-0,125", "1e3", "\u22122"], ";", [12.5, -0.125, 1000, -2]),
        (["1.234,5", "1 234,5", "1.234"], ";", [1234.5, 1234.5, 1234]),
        (["1,234.5", "1,234"], ",", [1234.5, 1234]),
        (["1,234"], ";", [1.234]),
        (["1.234"], ",", [1.234]),
        (["1.234", "2.5"], ";", [1.234, 2.5]),
        (["1.234.567"], ";", [1234567]),
    ],
)
def test_numbers_follow_their_column(cells, separator, numbers):
    assert column("number", cells, separator) == numbers


@pytest.mark.parametrize(
    ("cell", "separator"), [("1.234", ";"), ("1,234", ","), ("1,234", "\t"), ("1,234", "")]
)
def test_a_number_with_two_readings_is_refused(cell, separator):
    with pytest.raises(ValueError, match="decimals or thousands"):
        column("number", [cell, "7"], separator)


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "1_000", "12 km", "1,2,3", "-", "."])
def test_what_is_not_a_number(cell):
    with pytest.raises(ValueError, match="not a number"):
        column("number", [cell])


@pytest.mark.parametrize(
    "cells",
    [
        ["2026-03-04T23:50", "2026-03-05 00:10:00"],
        ["31/03/2026 23:50", "01/04/2026 00:10"],
        ["3/4/26 11:50 PM", "3/5/26 12:10 AM"],
        ["23:50", "01/01/1900 00:10:00"],
        ["0,993055556", "1,006944444"],
    ],
)
def test_times_past_midnight(cells):
    assert list(map(format_time, column("time", cells))) == ["23:50", "24:10"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["2026-03-04 10:00", "2026-03-09 10:00"], "one day and the next"),
        (["2026-03-04 10:00", "11:00"], "one day and the next"),
        (["0.5", "1.25"], "hours, minutes or a clock"),
        (["0530"], "hours, minutes or a clock"),
    ],
)
def test_times_with_two_readings_are_refused(cells, cause):
    with pytest.raises(ValueError, match=cause):
        column("time", cells)
