"""Changes of vehicle between pieces whose buses are still open, as the duty engine's table of successions.

A driver who leaves one bus and takes another surely changes, unless the first could be back by then: the
first trip that it could work next is no later than the last that the other could have worked. Then the change
is waived. A driver who stays with the bus must take that very option of the ending, and pays its *regret*:
what it costs beyond the best one.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray, RecordArray
from ...core.jit import kernel
from ...instances.duties.arrays import DutyData
from ...instances.duties.resources import missing_time
from ...instances.duties.rule_records import NEVER
from ...instances.vehicles.arrays import DIRECT
from .network import ENDING, OPEN_BLOCK, Network

MAX_CELLS = 6_000_000
"""With a larger table, every change is waived."""


class Stays(NamedTuple):
    """The options in which a driver may go on with the bus, and their cells in the table."""

    option: IntArray
    ending: IntArray
    """A piece."""
    cell: IntArray
    """In the flattened table. They rise."""
    otherwise: FloatArray
    """What each cell holds if the option is not taken: infinite where it is forbidden."""


class Changes(NamedTuple):
    duty: DutyData
    stays: Stays


class _Side(NamedTuple):
    """The rows or the columns of the table, after the first, which is for every other piece."""

    pieces: RecordArray
    adjacent: IntArray
    """For a row, the first trip that the bus could work next. For a column, the last before."""


def changes_matter(data: DutyData) -> bool:
    rules = data.types[0]
    keys = ("cost_vehicle_change", "vehicle_change_time", "change_place_on_vehicle")
    return any(rules[key] for key in keys) or not rules["change_vehicle"]


def changes_of(network: Network, share: float = 0.0) -> Changes:
    """A `share` of what is waived is charged all the same, which gives better plans but no bound."""
    data, links, options = network.duty, network.links, network.options
    pieces, nothing = data.pieces.copy(), np.zeros(0, np.int64)
    is_open = pieces["block"] == OPEN_BLOCK
    exits = np.flatnonzero(is_open & (pieces["forced_next"] < 0))
    entries = np.flatnonzero(is_open & (network.kind != ENDING))
    onward, backward = _adjacent(network)
    # All the endings in which a bus is handed to one trip's driver at its departure are alike.
    own = np.where(
        (pieces["follower"] >= 0) & (pieces["release"] == pieces["start"][pieces["follower"]]),
        -1,
        pieces["id"],
    )
    traits = np.column_stack([own, pieces["follower"], pieces["destination"], pieces["line"]])[exits]
    _, samples, row = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    if not changes_matter(data) or len(samples) * len(entries) > MAX_CELLS:
        return Changes(data, Stays(nothing, nothing, nothing, np.zeros(0)))
    pieces["exit"][exits], pieces["entry"][entries] = 1 + row.ravel(), 1 + np.arange(len(entries))

    keeps = np.zeros((len(samples) + 1, len(entries) + 1), bool)
    returns = (links["way"] != DIRECT) & (links["after"] >= 0) & is_open[network.piece_of_link]
    keeps[
        pieces["exit"][network.piece_of_link[returns]],
        pieces["entry"][network.piece_of_pull_out[links["after"][returns]]],
    ] = True
    others = pieces[entries]
    others["block"] = -OPEN_BLOCK
    table, rules = np.zeros(keeps.shape), data.types[0]
    # A change of place that is legal only on the same bus takes one more duty if the bus is another.
    risk = (
        float(rules["cost_per_duty"] + rules["cost_paid"] * rules["guaranteed_pay"])
        * rules["change_place_on_vehicle"]
    )
    sides = _Side(pieces[exits[samples]], onward[exits[samples]]), _Side(others, backward[entries])
    _fill(data, *sides, keeps, float(share), risk, table)

    ending = np.repeat(np.arange(len(pieces)), np.diff(options.first))
    option = np.flatnonzero((options.follower >= 0) & (pieces["follower"][ending] < 0))
    cell = (
        pieces["exit"][ending[option]] * table.shape[1]
        + pieces["entry"][network.piece_of_trip[options.follower[option]]]
    )
    option, cell = option[np.argsort(cell)], np.sort(cell)
    stays = Stays(
        option, ending[option], cell, np.where(table.ravel()[cell] < 0, np.inf, table.ravel()[cell])
    )
    return Changes(data._replace(pieces=pieces, succession=table), stays)


def _adjacent(network: Network) -> tuple[IntArray, IntArray]:
    """By piece, the first trip that its bus could work next, and the last that it could work before."""
    onward, backward = np.full(len(network.kind), NEVER), np.full(len(network.kind), -1)
    linked = network.links["after"] >= 0
    links = network.links[linked]
    np.minimum.at(onward, network.piece_of_link[linked], links["after"])
    pull_out, trip = network.piece_of_pull_out[links["after"]], network.piece_of_trip[links["after"]]
    np.maximum.at(
        backward, np.where((links["way"] == DIRECT) | (pull_out < 0), trip, pull_out), links["before"]
    )
    return onward, backward


@kernel
def _fill(
    data: DutyData,
    rows: _Side,
    columns: _Side,
    keeps: BoolArray,
    share: float,
    risk: float,
    table: FloatArray,
) -> None:
    """The columns' pieces are of another block than the rows'."""
    change = data.types[0].cost_vehicle_change
    for row in range(len(rows.pieces)):
        before = rows.pieces[row]
        for column in range(len(columns.pieces)):
            after = columns.pieces[column]
            if before.follower != after.id and not keeps[row + 1, column + 1]:
                hurried = missing_time(data, before, after) > 0
                if rows.adjacent[row] > columns.adjacent[column]:
                    table[row + 1, column + 1] = -1.0 if hurried else change
                else:
                    table[row + 1, column + 1] = share * (change + risk * hurried)
