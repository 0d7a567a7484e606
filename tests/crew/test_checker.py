"""The checker rejects a breach of each rule, and adds up each cost."""

import pytest

import tightgap
from tightgap.instances.clock import parse_time
from tightgap.instances.crew import CrewInstance
from tightgap.instances.rules import load_rules
from tightgap.instances.timetable import Timetable, Trip

# 06:00 to 13:00, with a wait of 10 minutes, a break of 40 and a split of 130.
TRIPS = [
    ("a", "06:00", "07:00", "X", "Y", "1", "bus1"),
    ("b", "07:10", "08:10", "Y", "X", "1", "bus1"),
    ("c", "08:50", "09:50", "Y", "X", "2", "bus2"),
    ("d", "12:00", "13:00", "X", "Y", "2", "bus2"),
]


def verdict(duties=("abcd",), preset=None, crews=None, successions=None, trips=TRIPS, **settings):
    listed = tuple(Trip(name, parse_time(start), parse_time(end), *rest) for name, start, end, *rest in trips)
    timetable = Timetable("four", listed, deadheads={("X", "Y"): 1800})
    instance = CrewInstance(timetable, load_rules(preset, settings), crews, successions)
    return tightgap.check(instance, {"duties": [{"trips": list(duty)} for duty in duties]})


@pytest.mark.parametrize(
    ("rule", "legal", "illegal", "amount"),
    [
        ("max_spread", 440, 439, 1),
        ("min_spread", 440, 445, 5),
        ("max_work", 310, 309, 1),
        ("max_driving", 240, 230, 10),
        ("max_continuous_driving", 120, 119, 1),
        ("min_connection", 10, 11, 1),
        ("max_splits", 1, 0, 1),
        ("vehicle_change_time", 40, 45, 5),
        ("change_vehicle", True, False, None),
        ("change_line", True, False, None),
        ("change_place", "travel", "split", None),
        ("change_place", "free", "never", None),
    ],
)
def test_each_rule_holds_at_its_limit_and_breaks_beyond(rule, legal, illegal, amount):
    assert verdict(**{f"duty.{rule}": legal}).feasible
    (broken,) = verdict(**{f"duty.{rule}": illegal}).violations
    assert (broken.rule, broken.amount) == (rule, amount)


@pytest.mark.parametrize(
    ("arguments", "rules"),
    [
        ({"duties": ["abc"]}, ["missing"]),
        ({"duties": ["abcd", "a"]}, ["repeated"]),
        ({"duties": ["abcdz"]}, ["unknown"]),
        ({"duties": ["abcd", ""]}, ["empty"]),
        ({"crews": 2}, ["crews"]),
        ({"successions": {("a", "b"): 0, ("b", "c"): 0}}, ["succession"]),
        ({"duties": ["ab", "cd"], "break_required": True}, ["break_required"]),
        ({"line_groups": [["1"], ["2"]]}, ["change_line"]),
        ({"line_groups": [["1", "2"]]}, []),
        ({"change_place": "never", "place_groups": [["X", "Y"]]}, []),
        ({"trips": [*TRIPS[:2], ("c", "08:39", "09:50", "Y", "X"), TRIPS[3]]}, ["change_place"]),
        ({"trips": [*TRIPS[:2], ("c", "08:05", "09:50", "X", "X"), TRIPS[3]]}, ["overlap"]),
    ],
)
def test_other_breaches(arguments, rules):
    assert [broken.rule for broken in verdict(**arguments).violations] == rules


def test_cost_by_term():
    weights = {"per_duty": 100, "waiting": 2, "vehicle_change": 7, "line_change": 5, "place_change": 3}
    settings = {f"duty_cost.{term}": weight for term, weight in weights.items()}
    check = verdict(guaranteed_pay=0, overtime_after=300, **settings)
    work, overtime, split = 310, 0.5 * 10, 30
    assert check.values == {"duties": 1, "cost": 100 + work + overtime + 2 * 50 + split + 7 + 5 + 3}


def test_a_place_group_allows_a_change_in_no_time_and_it_is_still_charged():
    trips = [("a", "06:00", "07:00", "X", "Y"), ("b", "07:00", "08:00", "X", "Y")]
    settings = {"trips": trips, "guaranteed_pay": 0, "duty_cost.place_change": 3}
    assert verdict(["ab"], place_groups=[["X", "Y"]], **settings).values["cost"] == 140 + 3
    for rule in ("never", "split", "travel"):
        assert verdict(["ab"], change_place=rule, place_groups=[["X", "Y"]], **settings).feasible
        assert not verdict(
            ["ab"], change_place=rule, place_groups=[["X", "Z"], ["Z", "Y"]], **settings
        ).feasible


@pytest.mark.parametrize(("blocks", "legal"), [(("1", "1"), True), (("1", "2"), False), (("", ""), False)])
def test_a_driver_may_ride_to_another_place_on_the_same_vehicle(blocks, legal):
    trips = [
        ("a", "06:00", "07:00", "X", "Y", "1", blocks[0]),
        ("b", "07:10", "08:00", "X", "Y", "1", blocks[1]),
    ]
    assert not verdict(["ab"], trips=trips).feasible
    assert verdict(["ab"], trips=trips, change_place_on_vehicle=True).feasible == legal


def test_porto_alegre_costs_what_the_paper_says():
    trips = [("a", "06:00", "07:00", "X", "Y"), ("b", "07:45", "08:30", "Y", "X")]
    span, driving = 150, 105
    cost = 1.5 * 450 + (390 - span) + 1.5 * (span - driving - 30)
    assert verdict(["ab"], "porto-alegre", trips=trips).values == {"duties": 1, "cost": cost}
