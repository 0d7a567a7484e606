"""Blocks and duties as linked lists that are changed, priced and changed back.

Nodes below `trips` are trips. Each of the others heads one block and one duty, which may be empty. Every move
is a few calls of `swap_tails` between `begin` and `settle`; `undo` takes it back.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from ...core.rounding import LARGEST_TOLERANCE, RELATIVE_TOLERANCE
from ...instances.crew.arrays import DutyData
from ...instances.crew.evaluation import measure
from ...instances.vehicle_crew.arrays import JointData, Schedule, piece_end, piece_start
from ...instances.vehicles.arrays import (
    DIRECT,
    IMPOSSIBLE,
    VIA_DEPOT,
    BusData,
    bus_link,
    chains,
    may_link,
    standing,
)

# The rows of `Plan.nodes`. The first six are a side plus NEXT, PREVIOUS or HEAD; the rest describe the piece.
BUS, DRIVER = 0, 3
NEXT, PREVIOUS, HEAD = range(3)
START, END, ORIGIN, DESTINATION = range(6, 10)
# The rows of `Plan.ledger`. The first three are about the link out of a node, the rest about a head's duty.
BUS_COST, CLASH, RETURNS, DUTY_COST, EXCESS, SPLITS = range(6)
# The entries of `Plan.counts`, after the number of changed links of each side.
_WRITES, _BOOKINGS, _STALE = 1, 2, 4
_LONGEST_CLASH = 86_400
_MOST_CHANGES = 32
_CANCELLATION = 1000.0
"""A total is summed anew when a term leaves it that is this many times what remains."""
_DRIFT = 1e-13
"""How far, relatively, a total may have drifted from the sum of its terms."""


class Plan(NamedTuple):
    data: JointData
    pieces: DutyData
    """Views of `nodes`, as the duty rules read them."""
    trips: int
    nodes: IntArray  # (10, nodes)
    ledger: FloatArray  # (6, nodes)
    totals: FloatArray  # (2, 6) the sums of the ledger's rows: now, and at `begin`
    counts: IntArray  # (5,) how full the lists below are
    changed: IntArray  # (4, _MOST_CHANGES) by side, the nodes whose successor changed
    stale: IntArray  # (nodes,) the heads of the duties to price again
    writes: IntArray  # (room, 3) row, node and old value
    bookings: FloatArray  # (room, 3) the same for the ledger
    scratch: IntArray  # (trips,)


def new_plan(data: JointData, schedule: Schedule) -> Plan:
    """The schedule's blocks and duties, except that every task has one driver."""
    plan = _priced(data, schedule)
    broken = (plan.pieces.destination == data.aboard) & (schedule.driver != schedule.bus)
    if not broken.any():
        return plan
    driver = np.where(np.isin(schedule.driver, schedule.bus[broken]), -1, schedule.driver)
    return _priced(data, Schedule(schedule.bus, np.where(broken, schedule.bus, driver)))


def _priced(data: JointData, schedule: Schedule) -> Plan:
    trips = len(data.relief)
    size, room = 2 * trips + 2, 32 * trips + 256
    nodes = np.full((10, size), -1)
    for side, following in ((BUS, schedule.bus), (DRIVER, schedule.driver)):
        nodes[side + HEAD, trips:] = np.arange(trips, size)
        for head, chain in enumerate(chains(following), trips):
            nodes[side + NEXT, [head, *chain[:-1]]] = chain
            nodes[side + PREVIOUS, chain] = [head, *chain[:-1]]
            nodes[side + HEAD, chain] = head
    rows = {"start": START, "end": END, "origin": ORIGIN, "destination": DESTINATION, "block": BUS + HEAD}
    pieces = data.duty._replace(**{name: nodes[row, :trips] for name, row in rows.items()})
    plan = Plan(
        data,
        pieces,
        trips,
        nodes,
        ledger=np.zeros((6, size)),
        totals=np.zeros((2, 6)),
        counts=np.zeros(5, np.int64),
        changed=np.zeros((4, _MOST_CHANGES), np.int64),
        stale=np.zeros(size, np.int64),
        writes=np.zeros((room, 3), np.int64),
        bookings=np.zeros((room, 3)),
        scratch=np.zeros(trips, np.int64),
    )
    _price_all(plan)
    return plan


def schedule_of(nodes: IntArray, trips: int) -> Schedule:
    return Schedule(nodes[BUS + NEXT, :trips].copy(), nodes[DRIVER + NEXT, :trips].copy())


@kernel
def _price_all(plan: Plan) -> None:
    for node in range(plan.nodes.shape[1]):
        begin(plan)
        _price_link(plan, node)
    for head in range(plan.trips, plan.nodes.shape[1]):
        begin(plan)
        price_duty(plan, head)


@inlined
def bus_cost(plan: Plan) -> float:
    prices, totals = plan.data.prices, plan.totals[0]
    return totals[BUS_COST] + prices.excess_block * max(0.0, totals[RETURNS] - prices.block_cap)


@inlined
def total_cost(plan: Plan) -> float:
    prices, totals = plan.data.prices, plan.totals[0]
    crew = totals[DUTY_COST] + prices.excess_duty * max(0.0, totals[SPLITS] - prices.duty_cap)
    return bus_cost(plan) + prices.crew_weight * crew


@inlined
def beats(value: float, other: float) -> bool:
    """Whether `value` is lower by more than rounding."""
    margin = min(RELATIVE_TOLERANCE, max(LARGEST_TOLERANCE / max(other, 1.0), _DRIFT))
    return value < other * (1 - margin)


@inlined
def is_legal(plan: Plan) -> bool:
    return plan.totals[0, EXCESS] + plan.totals[0, CLASH] == 0


@inlined
def is_tied(plan: Plan, node: int) -> bool:
    """Whether the trip's driver must stay with the bus."""
    return plan.nodes[DESTINATION, node] == plan.data.aboard


@inlined
def breaks_task(plan: Plan) -> bool:
    """After `settle_blocks`: whether the move takes a driver off a bus that does not stand for a relief."""
    nodes = plan.nodes
    for side in (DRIVER, BUS):
        for entry in range(plan.counts[side]):
            node = plan.changed[side, entry]
            if is_tied(plan, node) and nodes[DRIVER + NEXT, node] != nodes[BUS + NEXT, node]:
                return True
    return False


@inlined
def empty_head(plan: Plan, side: int) -> int:
    head = plan.trips
    while plan.nodes[side + NEXT, head] >= 0:
        head += 1
    return head


@inlined
def stale_duties(plan: Plan) -> int:
    """How many duties the last `settle_duties` priced: the first entries of `plan.stale`."""
    return plan.counts[_STALE]


@inlined
def begin(plan: Plan) -> None:
    for entry in range(5):
        plan.counts[entry] = 0
    for row in range(6):
        plan.totals[1, row] = plan.totals[0, row]


@inner
def undo(plan: Plan) -> None:
    for entry in range(plan.counts[_WRITES] - 1, -1, -1):
        plan.nodes[plan.writes[entry, 0], plan.writes[entry, 1]] = plan.writes[entry, 2]
    for entry in range(plan.counts[_BOOKINGS] - 1, -1, -1):
        plan.ledger[int(plan.bookings[entry, 0]), int(plan.bookings[entry, 1])] = plan.bookings[entry, 2]
    for row in range(6):
        plan.totals[0, row] = plan.totals[1, row]


@inner
def swap_tails(plan: Plan, side: int, one: int, other: int) -> None:
    """Give each of two nodes the other's successor."""
    tails = plan.nodes[side + NEXT, one], plan.nodes[side + NEXT, other]
    for node, tail in ((one, tails[1]), (other, tails[0])):
        _write(plan, side + NEXT, node, tail)
        if tail >= 0:
            _write(plan, side + PREVIOUS, tail, node)
        plan.changed[side, plan.counts[side]] = node
        plan.counts[side] += 1


@inner
def settle_blocks(plan: Plan) -> bool:
    """Price the changed links and cut their pieces.

    False if a block or duty is out of order, or a block mixes modes or parts a stated link. So a plan that
    starts without these faults never has them.
    """
    for side in (BUS, DRIVER):
        for entry in range(plan.counts[side]):
            node = plan.changed[side, entry]
            following = plan.nodes[side + NEXT, node]
            if node < plan.trips and 0 <= following <= node:
                return False
            if side == BUS and node < plan.trips and _is_barred(plan.data.bus, node, following):
                return False
    for entry in range(plan.counts[BUS]):
        _price_link(plan, plan.changed[BUS, entry])
    return True


@inlined
def _is_barred(bus: BusData, trip: int, following: int) -> bool:
    return bus.next_trip[trip] >= 0 if following < 0 else not may_link(bus, trip, following)


@inner
def settle_duties(plan: Plan) -> None:
    """After `settle_blocks`: hand trips to their new heads, and price every duty that feels the move."""
    nodes = plan.nodes
    for side in (DRIVER, BUS):
        for entry in range(plan.counts[side]):
            node = plan.changed[side, entry]
            head, trip = nodes[side + HEAD, node], nodes[side + NEXT, node]
            if side == BUS and trip >= 0:
                _mark_stale(plan, trip)
            while trip >= 0 and nodes[side + HEAD, trip] != head:
                _write(plan, side + HEAD, trip, head)
                if side == BUS and _changes_bus(plan, trip):
                    _mark_stale(plan, trip)
                trip = nodes[side + NEXT, trip]
        for entry in range(plan.counts[side]):
            if side == DRIVER or plan.changed[side, entry] < plan.trips:
                _mark_stale(plan, plan.changed[side, entry])
    for entry in range(plan.counts[_STALE]):
        price_duty(plan, plan.stale[entry])


@inlined
def _changes_bus(plan: Plan, trip: int) -> bool:
    """Whether the trip's driver comes from, or goes to, another trip than its bus does."""
    before, after = plan.nodes[DRIVER + PREVIOUS, trip], plan.nodes[DRIVER + NEXT, trip]
    comes = before < plan.trips and before != plan.nodes[BUS + PREVIOUS, trip]
    return comes or (after >= 0 and after != plan.nodes[BUS + NEXT, trip])


@inlined
def _mark_stale(plan: Plan, node: int) -> None:
    head, entry = plan.nodes[DRIVER + HEAD, node], 0
    while entry < plan.counts[_STALE] and plan.stale[entry] != head:
        entry += 1
    plan.stale[entry] = head
    plan.counts[_STALE] = max(plan.counts[_STALE], entry + 1)


@inner
def _price_link(plan: Plan, node: int) -> None:
    """A link that a bus cannot make counts as direct, with the seconds that it lacks as its clash."""
    data, bus, following = plan.data, plan.data.bus, plan.nodes[BUS + NEXT, node]
    way, cost, clash = VIA_DEPOT, 0.0, 0
    if node >= plan.trips:
        cost = data.prices.per_vehicle + bus.pull_out_cost[bus.origin[following]] if following >= 0 else 0.0
    elif following < 0:
        cost = bus.pull_in_cost[bus.destination[node]]
    else:
        way, cost = bus_link(bus, node, following)
        if way == IMPOSSIBLE:
            way, clash = DIRECT, min(bus.layover[node] - standing(bus, node, following), _LONGEST_CLASH)
    _book(plan, BUS_COST, node, float(cost))
    _book(plan, CLASH, node, float(clash))
    _book(plan, RETURNS, node, 1.0 * (way == VIA_DEPOT and node < plan.trips and following >= 0))
    if node < plan.trips:
        time, place = (
            (bus.end[node], bus.destination[node]) if clash else piece_end(data, node, following, way)
        )
        _write(plan, END, node, time)
        _write(plan, DESTINATION, node, place)
    if following >= 0:
        time, place = piece_start(data, following, way)
        _write(plan, START, following, time)
        _write(plan, ORIGIN, following, place)


@inner
def price_duty(plan: Plan, head: int) -> None:
    pieces, trip, length, split = plan.pieces, plan.nodes[DRIVER + NEXT, head], 0, False
    while trip >= 0:
        plan.scratch[length], after = trip, plan.nodes[DRIVER + NEXT, trip]
        split |= after >= 0 and pieces.start[after] - pieces.end[trip] >= pieces.limits.min_split
        trip, length = after, length + 1
    cost, excess, lack = measure(pieces, plan.scratch, length)
    _book(plan, DUTY_COST, head, cost)
    _book(plan, EXCESS, head, float(excess + lack))
    _book(plan, SPLITS, head, 1.0 if split else 0.0)


@inlined
def _write(plan: Plan, row: int, node: int, value: int) -> None:
    entry = plan.counts[_WRITES]
    plan.writes[entry, 0], plan.writes[entry, 1], plan.writes[entry, 2] = row, node, plan.nodes[row, node]
    plan.counts[_WRITES], plan.nodes[row, node] = entry + 1, value


@inlined
def _book(plan: Plan, row: int, node: int, value: float) -> None:
    entry, old = plan.counts[_BOOKINGS], plan.ledger[row, node]
    if value != old:
        plan.bookings[entry, 0], plan.bookings[entry, 1], plan.bookings[entry, 2] = row, node, old
        plan.counts[_BOOKINGS], plan.ledger[row, node] = entry + 1, value
        plan.totals[0, row] += value - old
        if row in (BUS_COST, DUTY_COST) and old > _CANCELLATION * plan.totals[0, row]:
            _sum_again(plan, row)


@inner
def _sum_again(plan: Plan, row: int) -> None:
    total = 0.0
    for node in range(plan.ledger.shape[1]):
        total += plan.ledger[row, node]
    plan.totals[0, row] = total
