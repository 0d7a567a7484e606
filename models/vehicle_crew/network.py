"""Every duty on every possible set of blocks, as pieces for the duty engine.

A duty also settles what its buses do. It covers up to three rows for each trip, and a plan covers each once:

- *driven*: the trip has a driver.
- *brought*: a bus reaches its first stop, directly from an earlier trip or by a pull-out.
- *supplied*: that bus comes from an earlier trip, or is a new one. Only where a bus has a price.

The driver of a trip takes its bus to where the next trip needs it, so the duty pays for that link and covers
the next trip's last two rows, whoever drives it. So a trip whose bus is still open is several pieces, which
follow each other at once: its pull-out if it has one, the trip, and one of its *endings*. An ending stands
for all the links that leave the driver at one time and place. Those are its *options*, and pricing takes the
best.

A duty costs no more here than it does in any plan. The caps on splits and the locks are left out, and so is
every change of vehicle that `changes` cannot be sure of.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray, RecordArray
from ...instances.duties.arrays import BRANCH, FREE, DutyData, weighted
from ...instances.vehicle_crew.arrays import JointData
from ...instances.vehicles.arrays import DIRECT, SETTLED, VIA_DEPOT, chains
from .links import TooLarge, all_links, open_ends, open_starts

PULL_OUT, TRIP, ENDING = range(3)
"""The kinds of piece."""
MAX_PIECES = 30_000
OPEN_BLOCK = 1
"""The block of every piece whose bus is still open, so that the engine sees no change between them."""


class Rows(NamedTuple):
    """Trip `t` is driven in row `t`. Its other rows are -1 where it has none."""

    brought: IntArray  # (trips,)
    supplied: IntArray  # (trips,)
    trip: IntArray  # (rows,) whose each is


class Options(NamedTuple):
    """Piece `p` has those from `first[p]` to `first[p + 1]`."""

    first: IntArray  # (pieces + 1,)
    rows: IntArray  # (options, 2) -1 for none
    cost: FloatArray  # (options,) of the bus
    follower: IntArray  # (options,) the trip that the bus goes straight on to, or -1


class Network(NamedTuple):
    duty: DutyData
    """Its costs include `crew_weight`."""
    kind: IntArray  # (pieces,)
    trip: IntArray  # (pieces,)
    is_detour: BoolArray  # (pieces,) whether it is an ending with a deadhead
    rows: Rows
    options: Options
    links: RecordArray  # of `links.LINK`
    piece_of_link: IntArray  # (links,) the piece that ends as the link says
    piece_of_trip: IntArray  # (trips,)
    piece_of_pull_out: IntArray  # (trips,) or -1 where it is part of the trip's piece, or there is none


def joint_network(data: JointData) -> Network:
    """May raise TooLarge."""
    bus, links, trips = data.bus, all_links(data), len(data.relief)
    starts, choices = np.flatnonzero(open_starts(bus)), np.flatnonzero(open_ends(bus)[links["before"]])
    samples, ending_of = _endings(data, links[choices])
    if trips + len(starts) + len(samples) > MAX_PIECES:
        raise TooLarge
    endings = links[choices[samples]]
    trip = np.concatenate([np.arange(trips), starts, endings["before"]])
    kind = np.repeat([TRIP, PULL_OUT, ENDING], [trips, len(starts), len(endings)])
    pieces = _pieces(data, links[:trips], starts, endings)
    order = np.lexsort((kind, trip, pieces["start"]))
    number = np.argsort(order)
    pieces = pieces[order]
    for field in ("id", "follower", "forced_next", "forced_previous"):
        named = (pieces[field] >= 0) & (pieces[field] != BRANCH)
        pieces[field][named] = number[pieces[field][named]]
    of_link, of_pull_out = number[links["before"]], np.full(trips, -1)
    of_link[choices], of_pull_out[starts] = (
        number[trips + len(starts) + ending_of],
        number[trips : trips + len(starts)],
    )
    rows = _rows(data, starts)
    options = _options(data, rows, links, number[:trips], of_pull_out, of_link)
    kind, trip = kind[order], trip[order]
    is_detour, direct = np.zeros(len(kind), bool), links[choices][links["way"][choices] == DIRECT]
    moves = bus.deadhead[bus.destination[direct["before"]], bus.origin[direct["after"]]] > 0
    is_detour[of_link[choices][links["way"][choices] == DIRECT][moves]] = True
    duty = weighted(data.duty, data.costs.crew_weight)._replace(pieces=pieces)
    return Network(duty, kind, trip, is_detour, rows, options, links, of_link, number[:trips], of_pull_out)


def _is_particular(data: JointData, links: RecordArray) -> BoolArray:
    """Whether it matters to the rules that the driver of a link stays with its bus."""
    apart = data.duty.moves["apart"][links["place"], data.bus.origin[links["after"]]] != 0
    attended = bool(data.duty.types["attend_vehicles"][0])
    return (links["way"] == DIRECT) & (links["seamless"] | apart | attended)


def _endings(data: JointData, links: RecordArray) -> tuple[IntArray, IntArray]:
    """A link of each ending, and each link's ending. Places that no rule tells apart count as one."""
    stops, moves = data.duty.stops, data.duty.moves
    alike = np.hstack(
        [stops.view(np.int32).reshape(len(stops), -1), moves.view(np.int32).reshape(len(stops), -1)]
    )
    place = np.unique(alike, axis=0, return_inverse=True)[1].ravel()[links["place"]]
    follower = np.where(_is_particular(data, links), links["follower"], FREE)
    keys = links["before"], links["way"], links["end"], place, follower
    order = np.lexsort(keys[::-1])
    is_new = np.zeros(len(links), bool)
    for key in keys:
        is_new |= np.diff(key[order], prepend=-2) != 0
    ending_of = np.empty(len(links), np.int64)
    ending_of[order] = np.cumsum(is_new) - 1
    return order[is_new], ending_of


def _pieces(data: JointData, own_links: RecordArray, starts: IntArray, endings: RecordArray) -> RecordArray:
    """The trips, the pull-outs of `starts` and the endings, each with its place in this list as its id."""
    bus, trips = data.bus, data.duty.pieces.copy()
    trips["forced_next"] = trips["forced_previous"] = trips["forced_type"] = FREE
    trips["exit"] = trips["entry"] = 0
    trips["block"] = OPEN_BLOCK
    for block, chain in enumerate(chains(bus.next_trip), OPEN_BLOCK + 1):
        trips["block"][chain] = block if bus.mode[chain[0]] == SETTLED else OPEN_BLOCK
    pull_outs, ends = trips[starts], trips[endings["before"]]
    pull_outs["minor"] = ends["minor"] = True

    pull_outs["end"] = pull_outs["release"] = pull_outs["start"]
    pull_outs["destination"], pull_outs["seamless"] = pull_outs["origin"], True
    pull_outs["follower"] = pull_outs["forced_next"] = starts
    _start_at_depot(data, pull_outs, np.arange(len(starts)))

    ends["start"], ends["origin"], ends["continues"] = ends["end"], ends["destination"], True
    ends["forced_previous"] = endings["before"]
    _end_as(
        ends,
        np.arange(len(ends)),
        endings,
        np.where(_is_particular(data, endings), endings["follower"], FREE),
    )

    settled = np.flatnonzero(~open_ends(bus))
    _end_as(trips, settled, own_links[settled], own_links["follower"][settled])
    trips["forced_next"][open_ends(bus)], trips["seamless"][open_ends(bus)] = BRANCH, True
    _start_at_depot(data, trips, np.flatnonzero(_surely_pulls_out(data, own_links)))
    pieces = np.concatenate([trips, pull_outs, ends], dtype=trips.dtype)
    pieces["id"] = np.arange(len(pieces))
    return pieces


def _surely_pulls_out(data: JointData, own_links: RecordArray) -> BoolArray:
    previous = data.bus.previous_trip
    return np.where(previous < 0, data.bus.mode == SETTLED, own_links["way"][previous] == VIA_DEPOT)


def _start_at_depot(data: JointData, pieces: RecordArray, chosen: IntArray) -> None:
    pieces["start"][chosen] -= data.bus.pull_out[pieces["origin"][chosen]].astype(np.int32)
    pieces["origin"][chosen] = data.depot


def _end_as(pieces: RecordArray, chosen: IntArray, links: RecordArray, follower: IntArray) -> None:
    for field, source in (
        ("end", "end"),
        ("release", "release"),
        ("destination", "place"),
        ("seamless", "seamless"),
    ):
        pieces[field][chosen] = links[source]
    pieces["follower"][chosen], pieces["forced_next"][chosen] = (
        follower,
        np.where(links["tied"], follower, FREE),
    )


def _rows(data: JointData, starts: IntArray) -> Rows:
    trips, priced = len(data.relief), data.costs.per_vehicle > 0
    brought, supplied = np.full((2, trips), -1)
    brought[starts] = trips + np.arange(len(starts))
    if priced:
        supplied[starts] = brought[starts] + len(starts)
    return Rows(brought, supplied, np.concatenate([np.arange(trips), *[starts] * (1 + priced)]))


def _options(
    data: JointData,
    rows: Rows,
    links: RecordArray,
    of_trip: IntArray,
    of_pull_out: IntArray,
    of_link: IntArray,
) -> Options:
    bus, trips, starts = data.bus, np.arange(len(of_trip)), np.flatnonzero(of_pull_out >= 0)
    pull_out, own_links = bus.pull_out_cost[bus.origin], links[: len(trips)]
    fixed = own_links["cost"] * ~open_ends(bus) + (pull_out + data.new_bus) * (
        (bus.previous_trip < 0) & (of_pull_out < 0)
    )
    parts = [
        (of_trip, trips, -1, fixed, -1),
        (
            of_pull_out[starts],
            rows.brought[starts],
            rows.supplied[starts],
            (pull_out + data.new_bus)[starts],
            -1,
        ),
    ]
    chosen, after, direct = open_ends(bus)[links["before"]], links["after"], links["way"] == DIRECT
    last, straight, back = chosen & (after < 0), chosen & direct, chosen & ~direct & (after >= 0)
    parts.append((of_link[last], -1, -1, links["cost"][last], -1))
    ahead = after[straight]
    parts.append(
        (of_link[straight], rows.brought[ahead], rows.supplied[ahead], links["cost"][straight], ahead)
    )
    if data.costs.per_vehicle > 0:
        # The driver who takes a bus out again pays for that pull-out.
        parts.append(
            (of_link[back], -1, rows.supplied[after[back]], links["cost"][back] - pull_out[after[back]], -1)
        )
        again = np.unique(after[back])
        parts.append((of_pull_out[again], rows.brought[again], -1, pull_out[again], -1))
    piece, one, other, cost, follower = map(
        np.concatenate, zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    )
    order = np.argsort(piece, kind="stable")
    first = np.searchsorted(piece[order], np.arange(piece.max() + 2))
    return Options(first, np.column_stack([one, other])[order], cost[order], follower[order].astype(np.int64))
