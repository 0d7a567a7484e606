"""Files as the first release wrote them. They are never regenerated: every later release must open them."""

import json
from pathlib import Path

import pytest

import tightgap

HERE = Path(__file__).parent
DOCUMENT = json.loads((HERE / "result.json").read_text())


@pytest.fixture
def instance():
    return tightgap.read("vehicle-crew", HERE / "timetable.csv", rules=HERE / "rules.toml")


def test_a_stored_result_opens_whole(instance):
    result = tightgap.Result.load(HERE / "result.json", instance)
    assert result.to_dict().items() >= DOCUMENT.items()
    assert set(result.to_frame()["trip_id"]) >= {trip.id for trip in instance.trips}


@pytest.mark.parametrize("plan", ["result.json", "duties.csv"])
def test_stored_rules_give_a_stored_plan_its_cost(instance, plan):
    verdict = tightgap.check(instance, HERE / plan)
    assert verdict.feasible
    assert verdict.values["cost"] == pytest.approx(DOCUMENT["objectives"][0]["value"])
