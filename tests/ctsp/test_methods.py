import numpy as np
import pytest

import tightgap
from support import public
from tightgap.hybrid.ctsp import PROBLEM
from tightgap.hybrid.ctsp.params import HYBRID
from tightgap.models.ctsp.params import SEPARATION, TREE
from tuning import tune


def length_of(instance, **options):
    return tightgap.solve(instance, threads=1, **options).objectives[0]


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("mestria/i-15-pr76.tsp.txt", 110678),
        ("mestria/i-25-eil101.tsp-5x5.txt", 671),
        ("clt/5eil51.clt", 437),
        ("gtsplib/3burma14.gtsp", 3819),
        ("gtsplib/4br17.gtsp", 39),
        ("tsplib/ftv33.atsp", 1286),
        ("tsplib/gr120.tsp", 6942),
    ],
)
@pytest.mark.parametrize("method", ["hybrid", "exact"])
def test_known_optima_are_proved(file, optimum, method):
    length = length_of(tightgap.read("ctsp", public(f"ctsp/{file}")), method=method)
    assert (length.value, length.bound) == (optimum, optimum)


def test_the_search_alone_comes_close_to_what_the_model_alone_proves(case):
    proved = length_of(case.instance, method="exact")
    found = length_of(case.instance, method="heuristic", iterations=150)
    assert proved.gap == 0
    assert found.value == pytest.approx(proved.value, rel=0.002)
    assert 0.85 * proved.value < found.bound <= proved.value


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_with_no_combs_and_too_few_edges_still_reaches_the_optimum(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    matrix = rng.random((24, 24)) * 99
    matrix = matrix.round() if seed % 3 else matrix
    instance = tightgap.read(
        "ctsp", matrix if seed % 2 else matrix + matrix.T, clusters=rng.integers(8, size=24)
    )
    tune(monkeypatch, SEPARATION, min_comb_violation=np.inf)
    tune(monkeypatch, TREE, edges_per_node=1)
    ours, theirs = length_of(instance, method="exact"), length_of(instance, method="cp-sat")
    assert ours.gap == theirs.gap == 0
    assert ours.value == pytest.approx(theirs.value)


@pytest.mark.parametrize("method", PROBLEM.methods)
@pytest.mark.parametrize(
    ("points", "clusters", "optimum"),
    [
        ([[1, 1]], [1], 0),
        ([[0, 0], [3, 4]], [1, 2], 10),
        ([[0, 0], [3, 0], [3, 4]], [1, 2, 1], 12),
        ([[5, 5]] * 6, [1, 2, 3] * 2, 0),
        ([[0, 0], [3, 0], [3, 4], [0, 4]], [1, 2, 1, 2], 16),
        ([[0, 0], [3, 4]] * 3, range(6), 10),
    ],
)
def test_degenerate_instances(points, clusters, optimum, method):
    instance = tightgap.read("ctsp", points, clusters=list(clusters), distance="EUC_2D")
    assert length_of(instance, method=method, iterations=20).value == optimum


@pytest.mark.parametrize("method", ["ils-vnd-p", "ils-vnd-np"])
def test_the_papers_methods_come_near_the_optimum_and_refuse_asymmetry(method):
    instance = tightgap.generate("ctsp", 50)
    result = tightgap.solve(instance, method=method, threads=1)
    assert result.objectives[0].gap < 0.02
    with pytest.raises(tightgap.InputError, match="need symmetric distances"):
        tightgap.solve(tightgap.read("ctsp", np.random.default_rng(0).random((9, 9))), method=method)


def test_past_the_lps_size_the_bound_is_held_karps_and_the_result_says_so(monkeypatch):
    tune(monkeypatch, HYBRID, held_karp_from=100, max_lp_nodes=100)
    result = tightgap.solve(tightgap.generate("ctsp", 400), iterations=100, threads=1)
    assert result.objectives[0].bound_source == "Held-Karp 1-trees"
    assert result.objectives[0].gap < 0.04
    assert "the LP is not tried" in result.notes[0]


@pytest.mark.parametrize("method", ["chisman", "cp-sat"])
def test_compact_models_refuse_large_instances(method):
    with pytest.raises(tightgap.InputError, match="up to 500 vertices"):
        tightgap.solve(tightgap.generate("ctsp", 501), method=method)


@pytest.mark.parametrize("method", PROBLEM.methods)
def test_a_legal_tour_comes_first_at_any_limit(case, method):
    result = tightgap.solve(case.instance, method=method, time_limit=0)
    assert tightgap.check(case.instance, result).feasible
    assert result.objectives[0].bound > 0


@pytest.mark.parametrize(("method", "size"), [("chisman", 24), ("cp-sat", 40)])
def test_compact_models_stop_at_the_iteration_limit(method, size):
    instance = tightgap.generate("ctsp", size, clusters=2)
    result = tightgap.solve(instance, method=method, iterations=1, time_limit=300, threads=1)
    assert (result.status, result.stop_reason) == ("feasible", "iteration limit")
    assert result.objectives[0].bound < length_of(instance).value
