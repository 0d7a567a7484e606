"""Blocks and duties as linked lists, with a journal that takes a move back.

Nodes below `trips` are trips. Each of the others heads one block and one duty, which may be empty. Every move
is `begin` and a few calls of `swap_tails`; `evaluation` then finds its cost, and `undo` takes it back.
"""

from typing import NamedTuple

from ...core.arrays import IntArray, Record, RecordArray, record_type
from ...core.jit import inlined, inner
from ...core.rounding import LARGEST_TOLERANCE, RELATIVE_TOLERANCE
from ...instances.duties.arrays import DutyData
from ...instances.vehicle_crew.arrays import JointData, Schedule

BUS, DRIVER = range(2)
"""The two resources that work a trip. Each has its own lists: blocks, and duties."""

LINK = record_type(next=int, previous=int, head=int)
"""A node's place in its block or duty. -1 stands for none."""
LOGGED_LINK = record_type(resource=int, node=int, next=int, previous=int, head=int)
_TERMS = {
    # Of the bus's link out of a node:
    "bus_cost": float,
    "overlap": float,  # the seconds by which the bus is late for its next trip
    "returns": float,  # 1 if it goes by the depot
    # Of a head's duty:
    "duty_cost": float,
    "violation": float,  # the seconds by which it breaks its rules
    "splits": float,  # 1 if it has a split
}
NODE = record_type(number=int, tied=int, type=int, **_TERMS)
"""Whether a trip's driver must stay with the bus, a head's duty type, and the node's share of each total."""
TOTALS = record_type(beyond_caps=float, **_TERMS)
"""`violation` includes that of the duties which are `beyond_caps` on their types."""
MOVE = record_type(logged_links=int, logged_nodes=int, stale_duties=int)
"""How full the lists of `Plan` are since `begin`."""

_DRIFT = 1e-13
"""How far, relatively, a total may have drifted from the sum of its terms."""


class Plan(NamedTuple):
    data: JointData
    pieces: DutyData
    """Each trip's piece under the present blocks. Its `block` is filled in when its duty is evaluated."""
    trips: int
    links: RecordArray  # (2, nodes) of LINK, by resource
    nodes: RecordArray  # (nodes,) of NODE
    totals: Record  # TOTALS
    old_totals: Record  # TOTALS, at `begin`
    counts: IntArray  # (2, types + 1) the duties of each type and all of them: now, and at `begin`
    move: Record  # MOVE
    changed: IntArray  # (2, room) by resource, the nodes whose successor changed
    changed_count: IntArray  # (2,)
    stale: IntArray  # (nodes,) the heads of the duties to evaluate again
    link_log: RecordArray  # (room,) of LOGGED_LINK: the old values
    node_log: RecordArray  # (room,) of NODE: the same
    piece_log: RecordArray  # (room,) of PIECE: those of the logged nodes that are trips
    scratch: IntArray  # (trips,)


def schedule_of(plan: Plan) -> Schedule:
    following = plan.links["next"][:, : plan.trips]
    return Schedule(following[BUS].copy(), following[DRIVER].copy())


@inlined
def bus_cost(plan: Plan) -> float:
    costs, totals = plan.data.costs, plan.totals
    return totals.bus_cost + costs.excess_block * max(0.0, totals.returns - costs.block_cap)


@inlined
def total_cost(plan: Plan) -> float:
    costs, totals = plan.data.costs, plan.totals
    crew = totals.duty_cost + costs.excess_duty * max(0.0, totals.splits - costs.duty_cap)
    return bus_cost(plan) + costs.crew_weight * crew


@inlined
def penalised_cost(plan: Plan, penalty_weight: float) -> float:
    return total_cost(plan) + penalty_weight * plan.totals.violation


@inlined
def beats(value: float, other: float) -> bool:
    """Whether `value` is lower by more than rounding."""
    margin = min(RELATIVE_TOLERANCE, max(LARGEST_TOLERANCE / max(other, 1.0), _DRIFT))
    return value < other * (1 - margin)


@inlined
def is_legal(plan: Plan) -> bool:
    return plan.totals.violation + plan.totals.overlap == 0


@inlined
def is_tied(plan: Plan, node: int) -> bool:
    """Whether the trip's driver must stay with the bus."""
    return plan.nodes[node].tied != 0


@inlined
def empty_head(plan: Plan, resource: int) -> int:
    head = plan.trips
    while plan.links[resource, head].next >= 0:
        head += 1
    return head


@inlined
def begin(plan: Plan) -> None:
    plan.move.logged_links = plan.move.logged_nodes = plan.move.stale_duties = 0
    plan.changed_count[BUS] = plan.changed_count[DRIVER] = 0
    copy_totals(plan.totals, plan.old_totals)
    for kind in range(plan.counts.shape[1]):
        plan.counts[1, kind] = plan.counts[0, kind]


@inner
def swap_tails(plan: Plan, resource: int, one: int, other: int) -> None:
    """Give each of two nodes the other's successor."""
    tails = plan.links[resource, one].next, plan.links[resource, other].next
    for node, tail in ((one, tails[1]), (other, tails[0])):
        edit_link(plan, resource, node).next = tail
        if tail >= 0:
            edit_link(plan, resource, tail).previous = node
        plan.changed[resource, plan.changed_count[resource]] = node
        plan.changed_count[resource] += 1


@inlined
def edit_link(plan: Plan, resource: int, node: int) -> Record:
    """The node's LINK, which may now be changed: `undo` will restore it."""
    link: Record = plan.links[resource, node]
    old: Record = plan.link_log[plan.move.logged_links]
    old.resource, old.node = resource, node
    old.next, old.previous, old.head = link.next, link.previous, link.head
    plan.move.logged_links += 1
    return link


@inlined
def edit_node(plan: Plan, node: int) -> Record:
    """The same for its NODE, and for a trip's piece."""
    plan.node_log[plan.move.logged_nodes] = plan.nodes[node]
    if node < plan.trips:
        plan.piece_log[plan.move.logged_nodes] = plan.pieces.pieces[node]
    plan.move.logged_nodes += 1
    return plan.nodes[node]


@inner
def undo(plan: Plan) -> None:
    for entry in range(plan.move.logged_links - 1, -1, -1):
        old = plan.link_log[entry]
        link: Record = plan.links[old.resource, old.node]
        link.next, link.previous, link.head = old.next, old.previous, old.head
    for entry in range(plan.move.logged_nodes - 1, -1, -1):
        node = plan.node_log[entry].number
        plan.nodes[node] = plan.node_log[entry]
        if node < plan.trips:
            plan.pieces.pieces[node] = plan.piece_log[entry]
    copy_totals(plan.old_totals, plan.totals)
    for kind in range(plan.counts.shape[1]):
        plan.counts[0, kind] = plan.counts[1, kind]


@inlined
def copy_totals(source: Record, target: Record) -> None:
    target.bus_cost, target.overlap, target.returns = source.bus_cost, source.overlap, source.returns
    target.duty_cost, target.violation, target.splits = source.duty_cost, source.violation, source.splits
    target.beyond_caps = source.beyond_caps
