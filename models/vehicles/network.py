"""The time-space network with costs: the cheapest path between two trips costs exactly what their link does.

One layer of timelines holds the direct links and one the returns to the depot. Where a change of line has a
price, each line has free layers of its own. A waiting cost that is not linear, or a longest wait, cannot be
put on a timeline: direct links are then arcs of their own.
"""

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...instances.clock import NEVER
from ...instances.vehicles.arrays import BusData
from ...instances.vehicles.timelines import Network, Order, rising_order
from .links import depot_lag, link_costs, short_links


def time_space_network(data: BusData, deadline: Deadline, order: Order | None = None) -> Network:
    """Links go up in number, unless another `order` is given. May raise Expired."""
    order = order or rising_order(data)
    network = Network(data, order, deadline)
    before, after = network.listed_links().T.copy()
    if len(before):
        network.add(before, network.trips + after, link_costs(data, before, after))
    on_timelines = data.max_wait == NEVER and data.waiting.scale == 0
    if not on_timelines:
        links = short_links(data, order.onward)
        network.add(links.before, network.trips + links.after, links.cost)
    for trips, change in _line_groups(data):
        _add_returns(network, trips, change)
        if on_timelines:
            network.add_direct_links(trips, data.deadhead_cost + change, data.waiting.rate / 60)
    if on_timelines:
        network.add_turns(data.waiting.rate / 60)
    return network


def depot_network(data: BusData, deadline: Deadline) -> Network:
    """The returns to the depot alone. May raise Expired."""
    network = Network(data, rising_order(data), deadline)
    for trips, change in _line_groups(data):
        _add_returns(network, trips, change)
    return network


def _line_groups(data: BusData) -> list[tuple[IntArray, float]]:
    """The trips of each layer, and what a link in it pays for a change of line."""
    everything = np.arange(len(data.start))
    groups = [(everything, data.line_change)] if len(everything) else []
    if data.line_change > 0:
        groups += [(everything[data.line == line], 0.0) for line in np.unique(data.line)]
    return groups


def _add_returns(network: Network, trips: IntArray, change: float) -> None:
    data = network.data
    costs = data.pull_in_cost[:, None] + data.pull_out_cost + change
    network.add_layer(trips, np.zeros_like(data.start), depot_lag(data), costs, 0.0)
