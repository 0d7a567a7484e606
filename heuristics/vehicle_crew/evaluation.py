"""The cost of a plan, and of a move: only the links and duties that it touches are evaluated again."""

import numpy as np

from ...core.arrays import IntArray, RecordArray, new_record
from ...core.jit import inlined, inner, kernel
from ...instances.duties.arrays import PIECE
from ...instances.duties.evaluation import (
    NO_TYPE,
    all_but,
    best_types,
    beyond_caps,
    count_type,
    evaluate,
    full_types,
)
from ...instances.duties.resources import VIOLATION
from ...instances.vehicle_crew.arrays import JointData, Schedule, piece_end, piece_start
from ...instances.vehicles.arrays import (
    DIRECT,
    IMPOSSIBLE,
    VIA_DEPOT,
    BusData,
    bus_link,
    chains,
    least_layover,
    may_link,
    standing,
)
from .plan import (
    BUS,
    DRIVER,
    LINK,
    LOGGED_LINK,
    MOVE,
    NODE,
    TOTALS,
    Plan,
    begin,
    edit_link,
    edit_node,
    is_tied,
    undo,
)

_LONGEST_OVERLAP = 86_400
_MOST_CHANGES = 32
"""More successors than any move changes."""
_CANCELLATION = 1000.0
"""A total is summed anew when a term leaves it that is this many times what remains."""


def new_plan(data: JointData, schedule: Schedule) -> Plan:
    """The schedule's blocks and duties, except that every task has one driver."""
    plan = _evaluated(data, schedule)
    broken_tasks = (plan.nodes["tied"][: plan.trips] != 0) & (schedule.driver != schedule.bus)
    if not broken_tasks.any():
        return plan
    driver = np.where(np.isin(schedule.driver, schedule.bus[broken_tasks]), -1, schedule.driver)
    return _evaluated(data, Schedule(schedule.bus, np.where(broken_tasks, schedule.bus, driver)))


def _evaluated(data: JointData, schedule: Schedule) -> Plan:
    trips = len(data.relief)
    size = 2 * trips + 2
    links, nodes = np.stack([_linked(following, size) for following in schedule]), np.zeros(size, NODE)
    nodes["number"], nodes["type"] = np.arange(size), NO_TYPE
    # Each change of successor can give every trip a new head, or have every duty evaluated again.
    room = _MOST_CHANGES * (size + 2)
    plan = Plan(
        data,
        data.duty._replace(pieces=data.duty.pieces.copy()),
        trips,
        links,
        nodes,
        totals=new_record(TOTALS),
        old_totals=new_record(TOTALS),
        counts=np.zeros((2, len(data.duty.types) + 1), np.int64),
        move=new_record(MOVE),
        changed=np.zeros((2, _MOST_CHANGES), np.int64),
        changed_count=np.zeros(2, np.int64),
        stale=np.zeros(size, np.int64),
        link_log=np.empty(room, LOGGED_LINK),
        node_log=np.empty(room, NODE),
        piece_log=np.empty(room, PIECE),
        scratch=np.zeros(trips, np.int64),
    )
    duties = chains(schedule.driver)
    _evaluate_all(plan, np.full(len(duties), NO_TYPE))
    if len(data.duty.types) > 1:
        _evaluate_all(plan, best_types(plan.pieces, duties))
    return plan


def _linked(following: np.ndarray, size: int) -> RecordArray:
    trips, links = len(following), np.full(size, -1, LINK)
    links["head"][trips:] = np.arange(trips, size)
    for head, chain in enumerate(chains(following), trips):
        links["next"][[head, *chain[:-1]]] = chain
        links["previous"][chain] = [head, *chain[:-1]]
        links["head"][chain] = head
    return links


@kernel
def _evaluate_all(plan: Plan, types: IntArray) -> None:
    """`types` has one for each duty, in the order of their heads."""
    for node in range(len(plan.nodes)):
        begin(plan)
        _evaluate_link(plan, node)
    for duty in range(len(types)):
        begin(plan)
        _evaluate_duty(plan, plan.trips + duty, all_but(types[duty]))


@inner
def evaluate_move(plan: Plan) -> bool:
    """Evaluate the move since `begin`. If it disorders trips or breaks a task, undo it and say False."""
    if not evaluate_blocks(plan) or breaks_task(plan):
        undo(plan)
        return False
    evaluate_duties(plan)
    return True


@inner
def evaluate_blocks(plan: Plan) -> bool:
    """Find the cost of the changed links, and cut their pieces.

    False if a block or duty is out of order, or a block mixes modes or parts a stated link. So a plan that
    starts without these faults never has them.
    """
    for resource in (BUS, DRIVER):
        for entry in range(plan.changed_count[resource]):
            node = plan.changed[resource, entry]
            following = plan.links[resource, node].next
            if node < plan.trips and 0 <= following <= node:
                return False
            if resource == BUS and node < plan.trips and _is_barred(plan.data.bus, node, following):
                return False
    for entry in range(plan.changed_count[BUS]):
        _evaluate_link(plan, plan.changed[BUS, entry])
    return True


@inlined
def _is_barred(bus: BusData, trip: int, following: int) -> bool:
    return bus.next_trip[trip] >= 0 if following < 0 else not may_link(bus, trip, following)


@inlined
def breaks_task(plan: Plan) -> bool:
    """After `evaluate_blocks`: whether the move takes a driver off a bus that does not stand for a relief."""
    for resource in (DRIVER, BUS):
        for entry in range(plan.changed_count[resource]):
            node = plan.changed[resource, entry]
            if is_tied(plan, node) and plan.links[DRIVER, node].next != plan.links[BUS, node].next:
                return True
    return False


@inner
def evaluate_duties(plan: Plan) -> None:
    """After `evaluate_blocks`: hand trips to their new heads, and evaluate every duty that feels the move."""
    links = plan.links
    for resource in (DRIVER, BUS):
        for entry in range(plan.changed_count[resource]):
            link = links[resource, plan.changed[resource, entry]]
            head, trip = link.head, link.next
            if resource == BUS and trip >= 0:
                _mark_stale(plan, trip)
            while trip >= 0 and links[resource, trip].head != head:
                edit_link(plan, resource, trip).head = head
                if resource == BUS and _changes_bus(plan, trip):
                    _mark_stale(plan, trip)
                trip = links[resource, trip].next
        for entry in range(plan.changed_count[resource]):
            if resource == DRIVER or plan.changed[resource, entry] < plan.trips:
                _mark_stale(plan, plan.changed[resource, entry])
    for entry in range(plan.move.stale_duties):
        evaluate_duty(plan, plan.stale[entry])


@inlined
def _changes_bus(plan: Plan, trip: int) -> bool:
    """Whether the trip's driver comes from, or goes to, another trip than its bus does."""
    driver, bus = plan.links[DRIVER, trip], plan.links[BUS, trip]
    comes = driver.previous < plan.trips and driver.previous != bus.previous
    return comes or (driver.next >= 0 and driver.next != bus.next)


@inlined
def _mark_stale(plan: Plan, node: int) -> None:
    head, entry, count = plan.links[DRIVER, node].head, 0, plan.move.stale_duties
    while entry < count and plan.stale[entry] != head:
        entry += 1
    plan.stale[entry], plan.move.stale_duties = head, max(count, entry + 1)


@inner
def _evaluate_link(plan: Plan, node: int) -> None:
    """A link that a bus cannot make counts as direct, with the seconds that it is late as its overlap."""
    data, bus, following = plan.data, plan.data.bus, plan.links[BUS, node].next
    way, cost, overlap = VIA_DEPOT, 0.0, 0
    if node >= plan.trips:
        cost = data.new_bus[following] + bus.pull_out_cost[bus.origin[following]] if following >= 0 else 0.0
    elif following < 0:
        cost = bus.pull_in_cost[bus.destination[node]]
    else:
        way, cost = bus_link(bus, node, following)
        if way == IMPOSSIBLE:
            way, overlap = (
                DIRECT,
                min(least_layover(bus, node, following) - standing(bus, node, following), _LONGEST_OVERLAP),
            )
    own, totals = edit_node(plan, node), plan.totals
    old_cost, returns = own.bus_cost, 1.0 * (way == VIA_DEPOT and node < plan.trips and following >= 0)
    totals.bus_cost += cost - old_cost
    totals.overlap += overlap - own.overlap
    totals.returns += returns - own.returns
    own.bus_cost, own.overlap, own.returns = cost, overlap, returns
    if old_cost > _CANCELLATION * totals.bus_cost:
        totals.bus_cost = _sums(plan.nodes)[0]
    if node < plan.trips:
        piece, ending = plan.pieces.pieces[node], piece_end(data, node, following, way)
        piece.end, piece.destination, piece.release, piece.follower, own.tied, piece.seamless = ending
        if overlap:
            piece.end = piece.release = bus.end[node]
            piece.destination, own.tied = bus.destination[node], False
    if following >= 0:
        edit_node(plan, following)
        piece = plan.pieces.pieces[following]
        piece.start, piece.origin = piece_start(data, following, way)


@inlined
def evaluate_duty(plan: Plan, head: int) -> None:
    """It takes the best type that has room."""
    counts, kind = plan.counts[0], plan.nodes[head].type
    count_type(counts, kind, -1)
    full = full_types(plan.pieces, counts, counts[len(counts) - 1] + 1)
    count_type(counts, kind, 1)
    _evaluate_duty(plan, head, full)


@inner
def _evaluate_duty(plan: Plan, head: int, full: int) -> None:
    trip, length = plan.links[DRIVER, head].next, 0
    while trip >= 0:
        plan.scratch[length], plan.pieces.pieces[trip].block = trip, plan.links[BUS, trip].head
        trip, length = plan.links[DRIVER, trip].next, length + 1
    duty = evaluate(plan.pieces, plan.scratch, length, full)
    own, totals = edit_node(plan, head), plan.totals
    count_type(plan.counts[0], own.type, -1)
    count_type(plan.counts[0], duty.type, 1)
    cost, violation, splits = duty.cost, float(duty.excess + duty.shortfall), 1.0 if duty.splits else 0.0
    old_cost, beyond = own.duty_cost, beyond_caps(plan.pieces, plan.counts[0])
    totals.violation += VIOLATION * (beyond - totals.beyond_caps)
    totals.beyond_caps, own.type = beyond, duty.type
    totals.duty_cost += cost - old_cost
    totals.violation += violation - own.violation
    totals.splits += splits - own.splits
    own.duty_cost, own.violation, own.splits = cost, violation, splits
    if old_cost > _CANCELLATION * totals.duty_cost:
        totals.duty_cost = _sums(plan.nodes)[1]


@inner
def _sums(nodes: RecordArray) -> tuple[float, float]:
    """The cost of all links, and of all duties."""
    links = duties = 0.0
    for node in range(len(nodes)):
        links, duties = links + nodes[node].bus_cost, duties + nodes[node].duty_cost
    return links, duties
