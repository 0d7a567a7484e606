"""Small inputs with huge numbers, one-way roads, clashing requests and VROOM's conventions."""

import json
from dataclasses import replace

import numpy as np
import pytest

import tightgap
from oracles.pdptw import HUGE, huge_instance, tiny_instance
from support import EXAMPLES, ROOT
from tightgap.hybrid.pdptw.compression import compressed
from tightgap.instances.pdptw import files
from tightgap.instances.pdptw.schedule import late_when_alone, total_distance
from tightgap.instances.pdptw.vroom_writer import EXACT_KEY, vroom_document
from tightgap.reports.routes import route_charts

NUMBERS, ROUTING = ROOT / "tests/cases/numbers", ROOT / "tests/cases/routing"
FROM_A_TABLE = tightgap.read("pdptw", EXAMPLES / "pdptw.csv")
WRITTEN = [FROM_A_TABLE, *map(tiny_instance, range(12)), *map(huge_instance, range(12))]


def values(result):
    return [item.value for item in result.objectives]


def late_requests():
    matrix = NUMBERS / "late_matrix.csv"
    return tightgap.read("pdptw", NUMBERS / "late_requests.csv", matrix=matrix, depot="Yard")


def test_a_closed_road_excuses_no_lateness():
    instance = late_requests()
    check = tightgap.check(instance, {"routes": [{"stops": ["north-P", "north-D", "south-P", "south-D"]}]})
    assert (check.violations[0].ids, check.violations[0].amount) == (("1", "south-P"), 15)
    result = tightgap.solve(instance, threads=1)
    assert (result.status, values(result)) == ("optimal", [2, 100])


def test_a_huge_load_excuses_no_overload():
    instance = replace(late_requests(), load=np.array([0, 1e12, 1, -1e12, -1]), capacity=1e12)
    check = tightgap.check(instance, instance.solution([[1, 2, 3, 4]]))
    assert [item.amount for item in check.violations if item.rule == "capacity"] == [1]


@pytest.mark.parametrize("huge", HUGE[1:])
def test_a_huge_arc_that_every_plan_uses_hides_no_other(huge):
    instance = tightgap.generate("pdptw", 8, 1)
    distance = np.rint(instance.distance)
    distance[:, 3] = 0
    vehicles, rest = values(tightgap.solve(replace(instance, distance=distance.copy()), threads=1))
    distance[:, 3] = huge
    result = tightgap.solve(replace(instance, distance=distance), threads=1)
    assert (result.status, values(result)) == ("optimal", [vehicles, huge + rest])


def test_compressed_distances_give_back_the_original_ones():
    changed = 0
    for seed, instance in enumerate(map(huge_instance, range(100))):
        compression = compressed(instance)
        changed += compression.instance is not instance
        routes = np.array_split(np.random.default_rng(seed).permutation(2 * instance.size) + 1, 2)
        small, true = (total_distance(each, map(list, routes)) for each in (compression.instance, instance))
        assert compression.original(small) == pytest.approx(true, rel=1e-14)
    assert changed > 20


@pytest.mark.parametrize("method", ["hybrid", "exact", "heuristic"])
def test_two_requests_that_are_legal_only_together_are_served(method):
    instance = tightgap.read("pdptw", ROUTING / "chain.json")
    assert len(late_when_alone(instance)) == instance.size
    assert values(tightgap.solve(instance, method=method, iterations=30, threads=1)) == [1, 50]


@pytest.mark.parametrize("method", ["hybrid", "heuristic"])
def test_a_plan_is_found_where_no_request_is_legal_alone(method):
    instance = tightgap.read("pdptw", ROUTING / "parking20.json")
    assert len(late_when_alone(instance)) == instance.size
    assert tightgap.check(instance, ROUTING / "parking20_plan.json").values == {
        "vehicles": 1,
        "distance": 1315,
    }
    result = tightgap.solve(instance, method=method, iterations=12, threads=1)
    assert tightgap.check(instance, result).feasible


def test_clashing_requests_are_named():
    result = tightgap.solve(tightgap.read("pdptw", ROUTING / "clash.csv", fleet=1))
    assert result.status == "infeasible"
    assert ("east" in result.reason, "west" in result.reason, "free" in result.reason) == (True, True, False)


@pytest.mark.parametrize(
    ("name", "objective", "differs"),
    [
        ("vroom_obj", "vehicles", True),
        ("vroom_obj", "distance", False),
        ("vroom_dist", "vehicles", True),
        ("vroom_dist", "distance", True),
    ],
)
def test_a_result_says_when_its_objective_is_not_vrooms(name, objective, differs):
    result = tightgap.solve(tightgap.read("pdptw", ROUTING / f"{name}.json", objective=objective), threads=1)
    assert any("not VROOM's" in sentence for sentence in result.assumptions) == differs
    assert differs or values(result) == [60]


def test_seconds_since_1970_are_shown_as_dates():
    instance = tightgap.read("pdptw", ROUTING / "vroom_epoch.json")
    broken = tightgap.check(instance, instance.solution([[1, 3, 2, 4]])).violations[0]
    assert "closes at 2026-12-23 04:26:55 UTC" in broken.message
    first, second = (
        dict(zip(table[0], row, strict=True))
        for table in [files.solution_files(instance, instance.solution([[1, 3, 2, 4]]))["routes.csv"]]
        for row in table[1][:2]
    )
    assert (first["start"], first["start_utc"]) == (1798000010, "2026-12-23 04:26:50")
    assert second["late_utc"] == "2026-12-23 04:26:55"


def test_a_charts_axis_shows_dates():
    document = json.loads((ROUTING / "vroom_epoch.json").read_text())
    del document["shipments"][0]["delivery"]["time_windows"]
    (chart,) = route_charts(tightgap.solve(tightgap.read("pdptw", document), threads=1))
    assert chart.draw(chart.rows)["layout"]["xaxis"]["ticktext"][0].startswith("2026-12-23")


def numbers_in(value):
    if isinstance(value, dict | list):
        return [
            number
            for item in (value.values() if isinstance(value, dict) else value)
            for number in numbers_in(item)
        ]
    return [] if isinstance(value, str) else [value]


@pytest.mark.parametrize("instance", WRITTEN, ids=lambda instance: instance.name)
def test_written_json_has_only_the_numbers_that_vroom_takes(instance):
    document = vroom_document(instance)
    document.pop(EXACT_KEY, None)
    steps = [shipment[end] for shipment in document["shipments"] for end in ("pickup", "delivery")]
    assert all(type(step["id"]) is int for step in steps)
    assert all(type(number) is int and 0 <= number < 2**32 for number in numbers_in(document))


@pytest.mark.parametrize("instance", WRITTEN, ids=lambda instance: instance.name)
def test_vroom_reads_the_written_json(instance, tmp_path):
    vroom = pytest.importorskip("vroom")
    (tmp_path / "pdptw.json").write_text(json.dumps(vroom_document(instance)))
    summary = vroom.Input.from_json(tmp_path / "pdptw.json").solve(exploration_level=1, nb_threads=1).summary
    assert instance is not FROM_A_TABLE or summary.unassigned == 0


def test_an_edit_beside_the_unrounded_copy_is_not_ignored():
    document = vroom_document(FROM_A_TABLE)
    document["vehicles"].pop()
    with pytest.raises(tightgap.InputError, match=f'Remove "{EXACT_KEY}"'):
        tightgap.read("pdptw", document)
    del document[EXACT_KEY]
    assert tightgap.read("pdptw", document).fleet == FROM_A_TABLE.size - 1
