"""Each of a depot's rules, on a duty whose verdict and pay are worked out by hand."""

import pytest
from depot import broken, day, duties, events, held, roads, table

import tightgap
from support import ROOT

UNTYPED = {"duty_types": "none"}


def test_a_driver_signs_on_at_the_depot_and_is_paid_for_the_way():
    result = tightgap.solve(day("a 8:00 9:00 A B", guaranteed_pay=0, **UNTYPED))
    assert events(result) == [
        "sign_on 07:40 07:50 depot depot",
        "travel 07:50 08:00 depot A",
        "trip 08:00 09:00 A B",
        "travel 09:00 09:20 B depot",
        "sign_off 09:20 09:30 depot depot",
    ]
    assert result.objective("cost").value == 110


def test_drivers_travel_at_their_own_times():
    instance = day("a 8:00 9:00 A B", driver_travel=roads("depot A 35"), guaranteed_pay=0, **UNTYPED)
    assert tightgap.check(instance, duties("a")).values["cost"] == 10 + 35 + 60 + 20 + 10


def test_a_break_that_is_all_travel_is_none():
    folder = ROOT / "tests" / "cases" / "tables" / "break_travel"
    instance = tightgap.read("crew", folder / "trips.csv", rules="agency", deadheads=folder / "deadheads.csv")
    assert "max_continuous_driving" in broken(instance, "t1 t2")


@pytest.mark.parametrize(("resumes", "rules"), [("10:44", {"max_continuous_driving"}), ("10:45", set())])
def test_a_break_is_net_of_travel(resumes, rules):
    instance = day(f"a 6:00 10:00 A A, b {resumes} 11:30 B A", max_continuous_work="none")
    assert broken(instance, "a b") == rules


@pytest.mark.parametrize(("ends", "rules"), [("12:50", set()), ("12:51", {"max_continuous_work"})])
def test_a_break_is_due_by_work_too(ends, rules):
    """Signing on at 7:40 and off 20 minutes after the last trip, with no gap of 30."""
    trips = f"a 8:00 9:00 A A, b 9:29 10:00 A A, c 10:29 11:00 A A, d 11:29 {ends} A A"
    assert broken(day(trips), "a b c d") == rules


@pytest.mark.parametrize(("gaps", "legal"), [((20, 20), True), ((15, 15, 15), True), ((15, 20), False)])
def test_a_break_may_come_in_parts(gaps, legal):
    trips, start = [], 360
    for number, gap in enumerate((*gaps, 0)):
        end = start + (60 if gap else 200)
        trips.append(f"t{number} {start // 60}:{start % 60:02} {end // 60}:{end % 60:02} A A")
        start = end + gap
    instance = day(",".join(trips), rules="generic", break_parts=[[20, 20], [15, 15, 15]])
    assert (not broken(instance, " ".join(trip.split()[0] for trip in trips))) == legal


def test_a_break_is_taken_where_breaks_are_allowed():
    points = table("A yes, B no", "stop_id", "breaks")
    trips = "a 6:00 10:00 A B, b {} 12:00 B A"
    assert "max_continuous_driving" in broken(day(trips.format("10:59"), relief_points=points), "a b")
    result = tightgap.solve(day(trips.format("11:00"), relief_points=points))
    assert events(result)[3:6] == [
        "travel 10:00 10:15 B A",
        "break 10:15 10:45 A A",
        "travel 10:45 11:00 A B",
    ]


def test_a_meal_is_unpaid_only_within_its_window():
    meal = {"meal_part": 15, "unpaid_meal": 60, "guaranteed_pay": 0}
    for margins, unpaid in (([0, 0], 40), ([150, 0], 20), ([160, 0], 0)):
        instance = day("a 8:00 10:00 A A, b 10:40 12:00 A A", rules="generic", unpaid_margins=margins, **meal)
        assert tightgap.check(instance, duties("a b")).values["cost"] == 260 - unpaid


def test_a_split_is_spent_at_the_depot_and_the_way_there_is_paid():
    result = tightgap.solve(day("a 6:00 9:00 A B, b 13:00 16:00 A A", guaranteed_pay=0, **UNTYPED))
    assert events(result)[3:6] == [
        "travel 09:00 09:20 B depot",
        "split 09:20 12:50 depot depot",
        "travel 12:50 13:00 depot A",
    ]
    assert result.objective("cost").value == 640 - 210 + 30


def test_the_outgoing_driver_stays_with_the_bus():
    trips = "a 8:00 9:00 A A x, b 9:20 10:00 A A x, c 9:10 10:00 A A y"
    assert broken(day(trips), "a c", "b") == {"attend_vehicles"}
    assert broken(day(trips, attend_vehicles=False), "a c", "b") == set()


def test_duties_are_calm():
    trips = "a 8:00 8:30 A A w, b 8:30 9:00 A A x, c 9:00 9:30 A A y, d 9:30 10:00 A A z"
    assert broken(day(trips), "a b c d") == {"max_vehicle_changes"}
    assert broken(day(trips, min_time_on_vehicle=30), "a b c", "d") == set()
    assert broken(
        day(trips, max_vehicle_changes=3, min_time_on_vehicle=31, allow_uncovered=False), "a b c d"
    ) == {"min_time_on_vehicle"}


def test_a_cap_on_a_share_gives_the_cheap_type_to_so_many_only():
    trips = ",".join(f"t{number} 8:00 9:00 A A" for number in range(9))
    result = tightgap.solve(day(trips))
    assert result.status == "optimal"
    assert result.objective("cost").value == 180 + 8 * 420
    assert sorted(set(result.to_frame().duty_type)) == ["part-time", "straight"]


def test_a_plan_that_passes_a_cap_is_illegal():
    plan = {"duties": [{"trips": [trip], "type": "part-time"} for trip in "ab"]}
    (violation,) = tightgap.check(day("a 8:00 9:00 A A, b 8:00 9:00 A A"), plan).violations
    assert (violation.rule, violation.amount) == ("max_share", 2)


@pytest.mark.parametrize("problem", ["crew", "vehicle-crew"])
def test_caps_that_no_plan_can_meet_are_named(problem):
    types = {"early": {"max_count": 1}, "late": {"max_count": 1}}
    trips = ",".join(f"t{number} 8:00 9:00 A A" for number in range(3))
    result = tightgap.solve(day(trips, problem, rules="generic", duty_types=types), time_limit=60)
    assert result.status == "infeasible"
    assert "max_count" in result.reason


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"base": "anywhere"}, "split_at_base"),
        ({"earliest_start": "09:00", "latest_start": "08:00"}, "earliest_start is after latest_start"),
        ({"unpaid_meal": 30}, "meal_part"),
        ({"duty_types.split.max_splits": 0}, "split.*min_splits"),
        ({"duty_types.straight.max_share": 0.1}, "max_share"),
    ],
)
def test_rules_that_contradict_themselves_are_refused_by_key(settings, named):
    with pytest.raises(tightgap.InputError, match=named):
        day("a 8:00 9:00 A A", **settings)


@pytest.mark.parametrize("problem", ["crew", "vehicle-crew"])
def test_a_trip_that_no_duty_can_hold_is_set_aside_and_said_first(problem):
    trips = "long 1:00 29:00 A A, a 8:00 9:00 A A"
    document = tightgap.solve(day(trips, problem), time_limit=60).to_dict()
    assert document["status"] == "optimal"
    assert document["solution"]["uncovered"] == ["long"]
    assert document["solution"]["uncovered_reasons"][0]["rule"] == "max_spread"
    assert "Values and bounds are for the rest" in document["assumptions"][0]
    assert tightgap.solve(day(trips, problem, allow_uncovered=False)).status == "infeasible"


@pytest.mark.parametrize("problem", ["crew", "vehicle-crew"])
@pytest.mark.parametrize("method", ["hybrid", "heuristic", "exact"])
def test_a_locked_duty_stays_with_its_name(problem, method):
    trips = "a 8:00 9:00 A A, b 9:10 10:00 A A, c 10:10 11:00 A A"
    locked = table("Mine a, Mine c", "duty_id", "trip_id")
    result = tightgap.solve(day(trips, problem, locked_duties=locked), method=method, iterations=20)
    assert held(result) == {"Mine": ["a", "c"], "D01": ["b"]}


@pytest.mark.parametrize(
    ("locked", "said"),
    [("M a, M z", "trip z"), ("M a, N a", "trip a is there twice"), ("M a, M b", "rule overlap")],
)
def test_a_lock_that_cannot_be_meant_is_refused(locked, said):
    with pytest.raises(tightgap.InputError, match=said):
        day("a 8:00 9:00 A A, b 8:30 10:00 A A", locked_duties=table(locked, "duty_id", "trip_id"))


def test_a_result_lists_its_rules_and_what_generic_leaves_out():
    said = {
        rules: " ".join(day("a 8:00 9:00 A A", rules=rules).assumptions) for rules in ("generic", "agency")
    }
    assert "--rules agency" in said["generic"]
    assert "signing on and off at the depot" in said["agency"]
    assert "at every terminal" in said["agency"]


def test_the_papers_method_refuses_a_rule_by_name():
    with pytest.raises(tightgap.InputError, match="duty_types"):
        tightgap.solve(tightgap.generate("crew", 30, rules="agency"), method="ace")
