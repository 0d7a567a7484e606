"""One huge number must neither hide the small ones nor pass for a proof."""

from itertools import permutations

import numpy as np
import pytest

import tightgap
from oracles import ctsp as oracle
from support import ROOT
from tightgap.hybrid.ctsp import PROBLEM
from tightgap.models.ctsp import compression
from tightgap.models.ctsp.compression import compress

NUMBERS = ROOT / "tests" / "cases" / "numbers"
PAPERS = ("ils-vnd-p", "ils-vnd-np")
PROVERS = ("hybrid", "exact", "chisman", "cp-sat")


def solved(instance, method):
    return tightgap.solve(instance, method=method, iterations=300, time_limit=600, threads=1)


def small_matrix(size, digits):
    matrix = np.triu(np.random.default_rng(size).uniform(1, 100, (size, size)).round(digits), 1)
    return matrix + matrix.T


@pytest.mark.parametrize("method", [method for method in PROBLEM.methods if method not in PAPERS])
def test_a_huge_edge_in_every_tour(method):
    instance = tightgap.read("ctsp", NUMBERS / "huge_edge.csv")
    (length,) = solved(instance, method).objectives
    assert length.bound <= length.value == 1_000_000_000_422
    assert length.bound == length.value or method not in PROVERS
    assert tightgap.check(instance, NUMBERS / "huge_edge_better.tour").values == {"length": length.value}


@pytest.mark.parametrize("method", PROBLEM.methods)
@pytest.mark.parametrize(("huge", "digits"), [(2147483647, 2), (1e15, 0), (1e30, 0)])
def test_a_vertex_that_is_far_from_all_others(method, huge, digits):
    matrix = small_matrix(9, digits)
    matrix[4] = matrix[:, 4] = huge
    instance = tightgap.read("ctsp", matrix, clusters=np.arange(9) % 3)
    (length,), (optimum,) = solved(instance, method).objectives, oracle.brute_force(instance)
    assert length.bound <= length.value == optimum
    assert length.gap == 0 or method not in PROVERS


@pytest.mark.parametrize("method", PROBLEM.methods)
@pytest.mark.parametrize("compressed", [True, False])
def test_an_avoidable_huge_edge_costs_nothing_though_the_first_tour_takes_it(method, compressed, monkeypatch):
    monkeypatch.setattr(compression, "HUGE_LENGTH", compression.HUGE_LENGTH if compressed else np.inf)
    matrix = small_matrix(9, 2)
    first = tightgap.solve(tightgap.read("ctsp", matrix), time_limit=0).solution["tour"]
    matrix[0, int(first[-1])] = matrix[int(first[-1]), 0] = 1e15
    instance = tightgap.read("ctsp", matrix)
    assert tightgap.solve(instance, time_limit=0).objectives[0].value > 1e15
    (length,) = solved(instance, method).objectives
    assert length.value == pytest.approx(oracle.brute_force(instance)[0], abs=1e-9)
    assert length.gap == 0 or method not in PROVERS


@pytest.mark.parametrize("method", PROVERS)
def test_where_precision_runs_out_the_method_ends_and_says_so(method):
    instance = tightgap.read("ctsp", 1e13 * small_matrix(8, 15) + 0.5)
    result = tightgap.solve(instance, method=method, time_limit=600, threads=1)
    assert (result.status, result.stop_reason) == ("feasible", "method finished")
    assert result.objectives[0].bound < result.objectives[0].value == oracle.brute_force(instance)[0]
    assert any("precision" in note for note in result.notes)


@pytest.mark.parametrize("huge", [[1e12], [2147483647, 1e15], [3e11, 5e11, 7e11], [1e9, 1e30]])
def test_compression_keeps_the_order_and_the_length_of_every_tour_worth_having(huge):
    rng = np.random.default_rng(0)
    matrix = rng.integers(50, size=(6, 6)) + rng.choice([0, *huge], (6, 6))
    instance, first = tightgap.read("ctsp", matrix), np.arange(6)
    compressed = compress(instance, first)
    assert compressed.instance.matrix.max() < 1e7
    tours = [np.array([0, *rest]) for rest in permutations(range(1, 6))]
    true = [tightgap.check(instance, instance.tour_of(tour)).values["length"] for tour in tours]
    for tour, length in zip(tours, true, strict=True):
        proved = compressed.true_bound(compressed.instance.length_of(tour))
        assert proved == length if length <= true[0] else proved > true[0]


def test_ordinary_large_distances_are_left_alone():
    instance = tightgap.read("ctsp", 1e9 * small_matrix(20, 15))
    assert compress(instance, np.arange(20)).instance is instance


def test_the_breakdown_keeps_small_legs_beside_huge_ones():
    instance = tightgap.read("ctsp", [[0, 0.01, 1], [1, 0, 1e15], [1e15, 1, 0]], clusters=list("aab"))
    assert tightgap.check(instance, {"tour": [0, 1, 2]}).breakdown["within clusters"] == 0.01
