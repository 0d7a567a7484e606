"""The time-space network with costs: the cheapest path between two trips costs exactly what their link does.

One layer of timelines holds the direct links and one the returns to the depot. Where a change of line has a
price, each line has free layers of its own. A waiting cost that is not linear, or a longest wait, cannot be
put on a timeline: direct links are then arcs of their own.
"""

import numpy as np

from ...core.deadline import Deadline
from ...instances.clock import NEVER
from ...instances.vehicles.arrays import BusData
from ...instances.vehicles.timelines import Network, Order, rising_order
from .links import depot_lag, link_costs, short_links


def time_space_network(data: BusData, deadline: Deadline, order: Order | None = None) -> Network:
    """Links go up in number, unless another `order` is given. May raise Expired."""
    order = order or rising_order(data)
    network, everything = Network(data, order, deadline), np.arange(len(data.start))
    before, after = network.listed_links().T.copy()
    if len(before):
        network.add(before, network.trips + after, link_costs(data, before, after))
    on_timelines = data.max_wait == NEVER and data.waiting.scale == 0
    if not on_timelines:
        links = short_links(data, order.onward)
        network.add(links.before, network.trips + links.after, links.cost)
    groups = [(everything, data.line_change)] if network.trips else []
    if data.line_change > 0:
        groups += [(everything[data.line == line], 0.0) for line in np.unique(data.line)]
    lag, pulls = depot_lag(data), data.pull_in_cost[:, None] + data.pull_out_cost
    for trips, change in groups:
        network.add_layer(trips, np.zeros_like(everything), lag, pulls + change, 0.0)
        if on_timelines:
            network.add_direct_links(trips, data.deadhead_cost + change, data.waiting.rate / 60)
    if on_timelines:
        network.add_turns(data.waiting.rate / 60)
    return network
