import numpy as np
import pytest
from ortools.graph.python import min_cost_flow

import tightgap
from tightgap.core.deadline import Deadline, Expired
from tightgap.models.vehicles.network_simplex import cheapest_flow


def random_network(seed, nodes):
    """A ring makes every supply feasible. Few distinct costs make many ties."""
    draw, ring = np.random.default_rng(seed), np.arange(nodes)
    tails, heads = draw.integers(0, nodes, (2, 6 * nodes))
    tails, heads = np.append(tails, ring), np.append(heads, np.roll(ring, 1))
    supplies = draw.integers(-2, 3, nodes) * (draw.random(nodes) < 0.5)
    supplies[0] -= supplies.sum()
    return tails, heads, draw.integers(0, draw.choice([1, 3, 10**9]), len(tails)), supplies


@pytest.mark.parametrize("nodes", [1, 2, 5, 30, 400])
def test_flows_meet_the_supplies_at_the_cost_that_or_tools_finds(nodes):
    for seed in range(30):
        tails, heads, costs, supplies = random_network(seed, nodes)
        flows, reduced = cheapest_flow(tails, heads, costs, supplies, Deadline())
        assert flows.min() >= 0 and reduced.min() >= 0 and not reduced[flows > 0].any()
        assert (np.bincount(tails, flows, nodes) - np.bincount(heads, flows, nodes) == supplies).all()
        reference = min_cost_flow.SimpleMinCostFlow()
        reference.add_arcs_with_capacity_and_unit_cost(tails, heads, np.full_like(tails, 4 * nodes), costs)
        reference.set_nodes_supplies(np.arange(nodes), supplies)
        assert reference.solve() == reference.OPTIMAL
        assert flows @ costs == reference.optimal_cost()


def test_a_long_solve_ends_with_its_deadline():
    with pytest.raises(Expired):
        cheapest_flow(*random_network(0, 100_000), Deadline(0))


def test_a_flow_that_is_cut_short_leaves_the_simple_plan_and_the_fleets_bound(monkeypatch):
    def expire(*_):
        raise Expired

    monkeypatch.setattr("tightgap.models.vehicles.flow.cheapest_flow", expire)
    result = tightgap.solve(tightgap.generate("vehicles", 200))
    assert result.status == "feasible"
    assert result.objective("vehicles").bound_source in ("maximum flow", "peak service")
