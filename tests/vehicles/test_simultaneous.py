"""Trips that take no time and share a moment, which a bus may work in any order."""

from itertools import permutations
from pathlib import Path

import pandas as pd
import pytest

import tightgap
from oracles.vehicles import brute_force, crowded_instance, shuffled
from tightgap.core.deadline import Deadline
from tightgap.models.pyomo_solver import solve_model
from tightgap.models.vehicles import build_model, solution_of
from tightgap.models.vehicles.simultaneous import OrderSearchParams

TABLES = Path(__file__).parents[1] / "cases" / "tables"


def values(result):
    return [objective.value for objective in result.objectives]


@pytest.mark.parametrize("rows", list(permutations(range(3))))
def test_the_order_of_the_rows_changes_nothing(rows):
    trips = pd.read_csv(TABLES / "zero_trips.csv").iloc[list(rows)]
    instance = tightgap.read("vehicles", trips, deadheads=TABLES / "zero_deadheads.csv")
    result = tightgap.solve(instance)
    assert result.status == "optimal"
    assert [block["trips"] for block in result.solution["blocks"]] == [["first", "second", "later"]]
    assert tightgap.check(instance, {"blocks": [{"trips": list(trips["trip_id"])}]}).feasible


def test_the_best_order_is_found_and_proved():
    for seed in range(60):
        instance = crowded_instance(seed)
        result = tightgap.solve(shuffled(instance, seed), threads=1)
        assert (result.status, values(result)) == ("optimal", pytest.approx(brute_force(instance))), seed


def test_the_pyomo_model_lets_no_trips_follow_each_other_in_a_cycle():
    for instance in map(crowded_instance, range(12)):
        model = build_model(instance)
        assert solve_model(model, Deadline(60)).solved
        check = tightgap.check(instance, solution_of(instance, model))
        assert check.feasible
        assert list(check.values.values()) == pytest.approx(brute_force(instance))


def test_a_search_that_is_cut_short_leaves_the_gap_open_and_names_the_trips(monkeypatch):
    monkeypatch.setattr("tightgap.models.vehicles.simultaneous.PARAMS", OrderSearchParams(max_branches=0))
    trips = pd.DataFrame(
        [("out", "08:00", "08:00", "A", "B"), ("back", "08:00", "08:00", "B", "A")],
        columns=["trip_id", "start_time", "end_time", "start_stop", "end_stop"],
    )
    result = tightgap.solve(tightgap.read("vehicles", trips))
    assert result.status == "feasible"
    assert "take no time and share a moment: back, out." in result.notes[0]
