import networkx as nx
import numpy as np
import pytest

import tightgap
from oracles.pdptw import legal_routes, tiny_instance
from tightgap.instances.pdptw import PdptwInstance


def on_a_line(**changes):
    """The depot at 0, pickups 1 and 2 at 1 and 2, and their deliveries 3 and 4 at 3 and 4."""
    distance = np.abs(np.subtract.outer(range(5), range(5)))
    fields = {"early": [0] * 5, "late": [50] * 5, "service": [0, 1, 1, 1, 1], "load": [0, 2, 3, -2, -3]}
    return PdptwInstance(**{"distance": distance, "travel": distance, "capacity": 5} | fields | changes)


def broken(instance, *routes):
    check = tightgap.check(instance, {"routes": [{"stops": stops} for stops in routes]})
    return [(item.rule, item.ids, item.amount) for item in check.violations]


def test_values_of_a_legal_plan():
    check = tightgap.check(on_a_line(), {"routes": [{"stops": [1, 3]}, {"stops": []}, {"stops": [2, 4]}]})
    assert (check.feasible, check.values) == (True, {"vehicles": 2, "distance": 14})


@pytest.mark.parametrize(
    ("changes", "routes", "expected"),
    [
        ({}, [[3, 1, 2, 4]], [("precedence", ("1", "3"), None)]),
        ({}, [[1], [2, 3, 4]], [("pairing", ("1", "3"), None)]),
        ({}, [[1, 3, 2, 9]], [("missing", ("4",), 1), ("unknown", ("9",), None)]),
        ({"capacity": 4}, [[1, 2, 3, 4]], [("capacity", ("1", "2"), 1)]),
        ({"late": [50, 50, 50, 50, 5]}, [[1, 2, 3, 4]], [("window", ("1", "4"), 2)]),
        (
            {"late": [15, 50, 50, 50, 50], "early": [0, 6, 0, 0, 0]},
            [[1, 2, 3, 4]],
            [("return", ("1", "0"), 2)],
        ),
        ({"fleet": 1}, [[1, 3], [2, 4]], [("fleet", (), 1)]),
        ({"late": [12, 1, 3, 5, 7]}, [[1, 2, 3, 4]], []),
    ],
)
def test_each_rule_is_named_with_its_ids_and_amount(changes, routes, expected):
    assert broken(on_a_line(**changes), *routes) == expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"early": [0, 60, 0, 0, 0]}, "window of 1 closes before it opens"),
        ({"load": [0, 2, 3, -2, -1]}, "request 2 delivers another load"),
        ({"travel": np.full((5, 5), np.nan)}, "every travel time must be a number"),
        ({"distance": np.zeros((4, 4))}, "must be 5 by 5"),
        ({"ids": ("d", "a", "a", "b", "c")}, "two stops have the id a"),
    ],
)
def test_arrays_are_validated(changes, message):
    with pytest.raises(tightgap.InputError, match=message):
        on_a_line(**changes)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"capacity": 2.5}, "request 2 is too heavy: its load is 3 and a vehicle holds 2.5"),
        (
            {"late": [50, 50, 50, 1, 50], "clock_seconds": 60},
            "closes at 00:01 and is unreachable by 3 minutes",
        ),
        ({"late": [50, 1, 2, 50, 50], "fleet": 1}, "at least 2 vehicles"),
    ],
)
def test_infeasible_requests_are_named_with_the_reason(changes, reason):
    result = tightgap.solve(on_a_line(**changes), time_limit=30)
    assert result.status == "infeasible"
    assert reason in result.reason


def test_the_graph_has_the_stops_and_the_arcs_that_order_and_windows_allow():
    graph = on_a_line(early=[0, 0, 9, 0, 0], late=[50, 5, 50, 50, 50], travel=np.ones((5, 5))).to_networkx()
    assert nx.to_dict_of_lists(graph) == {0: [1, 2], 1: [2, 3, 4], 2: [3, 4], 3: [0, 2, 4], 4: [0, 1, 3]}
    assert graph.edges[1, 4] == {"distance": 3, "travel": 1}
    expected = {
        "id": "4",
        "kind": "delivery",
        "request": "2",
        "early": 0,
        "late": 50,
        "service": 1,
        "load": -3,
    }
    assert graph.nodes[4] == expected


def test_every_legal_route_is_a_cycle_of_the_graph():
    for instance in map(tiny_instance, range(30)):
        graph = instance.to_networkx()
        for route, length in legal_routes(instance):
            assert nx.path_weight(graph, [0, *route, 0], "distance") == pytest.approx(length)


def test_no_plan_found_is_not_a_proof():
    instance = on_a_line(late=[50, 1, 2, 50, 50], fleet=1)
    assert tightgap.solve(instance, method="heuristic", iterations=3, threads=1).status == "unknown"


@pytest.mark.parametrize("method", ["hybrid", "exact", "heuristic"])
def test_a_request_reachable_only_by_a_detour_is_served(method):
    travel = np.ones((5, 5))
    travel[0, 2] = 100
    result = tightgap.solve(on_a_line(travel=travel), method=method, iterations=50, threads=1)
    assert [item.value for item in result.objectives] == [1, 8]
