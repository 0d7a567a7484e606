"""Our own maximum flow, against that of OR-Tools."""

import pytest

import tightgap
from oracles.vehicles import planted
from tightgap.core.deadline import Deadline, Expired
from tightgap.instances.vehicles.arrays import bus_data
from tightgap.models.vehicles.fleet import MaxFlowParams, fewest_blocks


@pytest.fixture(autouse=True)
def every_network_is_large(monkeypatch):
    monkeypatch.setattr("tightgap.models.vehicles.fleet.PARAMS", MaxFlowParams(max_uninterrupted_arcs=-1))


def test_push_relabel_finds_the_fleet_that_or_tools_finds():
    for instance in (*(planted(seed)[0] for seed in range(20)), tightgap.generate("vehicles", 2000)):
        assert fewest_blocks(bus_data(instance), Deadline()) == instance.minimum_fleet


def test_push_relabel_ends_with_its_deadline(monkeypatch):
    deadline, rounds = Deadline(), []

    def unfinished_round(*_):
        rounds.append(deadline.stop())
        return False

    monkeypatch.setattr("tightgap.models.vehicles.fleet._push_round", unfinished_round)
    with pytest.raises(Expired):
        fewest_blocks(bus_data(tightgap.generate("vehicles", 50)), deadline)
    assert len(rounds) == 1
