"""The text formats of Li & Lim, Ropke & Cordeau, and Sartori & Buriol."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from .geometry import euclidean
from .instance import LARGEST_NUMBER, PdptwInstance, require_size

_LI_LIM_ROW = "id x y demand early late service pickup delivery"
_ROPKE_ROW = "id x y service demand early late"


class _Line(NamedTuple):
    source: str
    number: int
    text: str

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}, line {self.number}: {message}")

    def numbers(self, layout: str, count: int | None = None) -> FloatArray:
        words = self.text.split()
        count = len(layout.split()) if count is None else count
        if len(words) != count:
            raise self.error(f"there are {len(words)} values, not {count}. Write: {layout}.")
        try:
            values = np.array(words, dtype=np.float64)
        except ValueError:
            values = np.array([math.nan])
        if not np.all(np.abs(values) <= LARGEST_NUMBER):
            raise self.error(f"a value is not a number like 12 or 12.5. Write: {layout}.")
        return values


def is_benchmark(text: str) -> bool:
    """Whether the text starts with a line of bare numbers, or has Sartori & Buriol's NODES section."""
    return bool(
        re.match(r"\s*\d[\d.e+\- \t]*(\n|$)", text) or re.search(r"^[ \t]*NODES[ \t]*$", text, re.M | re.I)
    )


def read_benchmark(text: str, path: Path) -> PdptwInstance:
    lines = [_Line(path.name, number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [line for line in lines if line.text and line.text.upper() != "EOF"]
    if any(line.text.upper() == "NODES" for line in lines):
        return _sartori(lines, path.stem)
    return _ropke(lines, path.stem) if len(lines[0].text.split()) == 5 else _li_lim(lines, path.stem)


def _li_lim(lines: list[_Line], name: str) -> PdptwInstance:
    fleet, capacity, _ = lines[0].numbers("fleet capacity speed")
    _, fields = _paired_nodes(lines[0], lines[1:])
    distance = euclidean(fields["coordinates"])
    return PdptwInstance(
        name=name, distance=distance, travel=distance, capacity=capacity, fleet=int(fleet), **fields
    )


def _sartori(lines: list[_Line], name: str) -> PdptwInstance:
    words = [line.text.upper() for line in lines]
    nodes_at = words.index("NODES")
    header = {
        key.strip().upper(): line._replace(text=value)
        for line in lines[:nodes_at]
        for key, _, value in [line.text.partition(":")]
    }
    if "EDGES" not in words[nodes_at:] or "CAPACITY" not in header:
        raise lines[nodes_at].error("NODES needs a CAPACITY line above it and an EDGES section below it.")
    edges_at = words.index("EDGES", nodes_at)
    order, fields = _paired_nodes(lines[nodes_at], lines[nodes_at + 1 : edges_at])
    rows = lines[edges_at + 1 :]
    if len(rows) != len(order):
        raise lines[edges_at].error(f"EDGES has {len(rows)} rows for {len(order)} nodes. Give one for each.")
    minutes = np.array([rows[row].numbers("the minutes to each node", len(order))[order] for row in order])
    fields["coordinates"] = fields["coordinates"][:, ::-1]
    capacity = header["CAPACITY"].numbers("capacity")[0]
    return PdptwInstance(
        name=name, distance=minutes, travel=minutes, capacity=capacity, geographic=True, **fields
    )


def _paired_nodes(header: _Line, lines: list[_Line]) -> tuple[list[int], dict[str, Any]]:
    """The rows in node order, and the instance's fields that they hold."""
    require_size(len(lines) // 2, header.source)
    if not lines:
        raise header.error(f"no depot follows. Write a line for each node: {_LI_LIM_ROW}.")
    table = np.array([line.numbers(_LI_LIM_ROW) for line in lines])
    row_of = {node: row for row, node in enumerate(table[:, 0])}
    for row, (node, *_, pickup, delivery) in enumerate(table[1:], 1):
        partner = table[row_of.get(pickup or delivery, 0)]
        if row_of[node] != row:
            raise lines[row_of[node]].error(f"the id {node:g} is used twice. Rename one.")
        if bool(pickup) == bool(delivery) or partner[8 if pickup else 7] != node:
            raise lines[row].error(
                f"node {node:g} has no partner that names it. A pickup names its delivery in the last "
                "column, and the delivery names it in the one before."
            )
    pickups = [row for row in range(1, len(table)) if table[row, 8]]
    order = [0, *pickups, *(row_of[table[row, 8]] for row in pickups)]
    ids, _, _, load, early, late, service, _, _ = table[order].T
    fields = {"load": load, "early": early, "late": late, "service": service}
    return order, fields | {"ids": tuple(f"{node:.15g}" for node in ids), "coordinates": table[order, 1:3]}


def _ropke(lines: list[_Line], name: str) -> PdptwInstance:
    _, size, horizon, capacity, ride = lines[0].numbers("vehicles requests horizon capacity ride")
    require_size(int(size), lines[0].source)
    nodes = 2 * int(size) + 1
    if size < 0 or len(lines) - 1 not in (nodes, nodes + 1):
        raise lines[0].error(f"{size:g} requests need {nodes + 1} nodes, but {len(lines) - 1} follow.")
    table = np.array([line.numbers(_ROPKE_ROW) for line in lines[1:]])
    for row in np.flatnonzero(table[:, 0] != np.arange(len(table))):
        raise lines[row + 1].error(f"this should be node {row}. List the nodes in order.")
    end = table[nodes if len(table) > nodes else 0]
    _, _, _, service, load, early, late = table[:nodes].T
    late[0] = end[6]
    if min(horizon, ride) < late[0] - early[0]:
        raise lines[0].error("limits on ride time and route duration are not supported. Raise both.")
    points = table[:nodes, 1:3]
    distance = euclidean(points)
    distance[1:, 0] = np.sqrt(np.square(points[1:] - end[1:3]).sum(axis=1))
    fields: dict[str, Any] = {"load": load, "early": early, "late": late, "service": service}
    return PdptwInstance(
        name=name, distance=distance, travel=distance, capacity=capacity, coordinates=points, **fields
    )


def li_lim_text(instance: PdptwInstance) -> str | None:
    """The instance in Li & Lim's format, or None where that cannot hold it."""
    points, size, ids = instance.coordinates, instance.size, instance.ids
    if points is None or ids[0] != "0" or not all(re.fullmatch(r"[1-9]\d{0,14}", stop) for stop in ids[1:]):
        return None
    straight = euclidean(points)
    if not (np.array_equal(instance.distance, straight) and np.array_equal(instance.travel, straight)):
        return None
    late = np.minimum(instance.late, LARGEST_NUMBER)
    table = np.column_stack([points, instance.load, instance.early, late, instance.service])
    fleet = size if instance.fleet is None else instance.fleet
    lines = [f"{fleet}\t{min(instance.capacity, LARGEST_NUMBER):.17g}\t1"]
    for node, row in enumerate(table):
        partners = (ids[max(0, node - size)], ids[node + size if 0 < node <= size else 0])
        lines.append("\t".join([ids[node], *(f"{value:.17g}" for value in row), *partners]))
    return "\n".join(lines) + "\n"
