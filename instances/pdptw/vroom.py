"""VROOM's JSON: shipments, identical vehicles and a matrix. A field that would be ignored is refused."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from .instance import LARGEST_NUMBER, PdptwInstance, require_size
from .vroom_schema import Document, Step, Vehicle, parse

_ASSUMPTIONS = (
    "Every shipment must be served, where VROOM may leave some out.",
    "The number of vehicles listed is the fleet limit.",
)


def read_vroom(data: Any, source: str) -> PdptwInstance:
    document = parse(data, source)
    require_size(len(document.shipments), source)
    vehicle = _one_vehicle(document, source)
    steps = [item.pickup for item in document.shipments] + [item.delivery for item in document.shipments]
    windows = [vehicle.time_window, *(step.time_windows[0] for step in steps)]
    amounts = [sum(item.amount) for item in document.shipments]
    if any(amounts) and not vehicle.capacity:
        raise InputError(f"{source}: shipments have an amount but the vehicles have no capacity. Add it.")
    durations, costs, meaning = _matrices(document, vehicle, steps, source)
    locations = [vehicle.start or vehicle.end, *(step.location for step in steps)]
    return PdptwInstance(
        name=Path(source).stem,
        distance=costs,
        travel=durations,
        early=np.array([window[0] for window in windows]),
        late=np.array([window[1] for window in windows]),
        service=np.array([0, *(step.service for step in steps)]),
        load=np.array([0, *amounts, *(-amount for amount in amounts)]),
        capacity=vehicle.capacity[0] if vehicle.capacity else math.inf,
        fleet=len(document.vehicles),
        ids=("depot", *_stop_ids(steps)),
        places=("", *(step.description for step in steps)),
        coordinates=np.array(locations) if all(locations) else None,
        geographic=True,
        clock_seconds=1,
        assumptions=(*_ASSUMPTIONS, f'Distance is the sum of the "{meaning}" matrix.'),
    )


def _one_vehicle(document: Document, source: str) -> Vehicle:
    first = document.vehicles[0]
    for vehicle in document.vehicles[1:]:
        for field in Vehicle.model_fields:
            if field not in ("id", "description") and getattr(vehicle, field) != getattr(first, field):
                raise InputError(
                    f'{source}: vehicles {first.id} and {vehicle.id} differ in "{field}". '
                    "Only identical vehicles are supported."
                )
    for end in ("start", "end"):
        if getattr(first, end) and getattr(first, f"{end}_index") is None:
            raise InputError(f'{source}: vehicle {first.id} has "{end}" but no "{end}_index". Add it.')
    if first.start_index is None and first.end_index is None:
        raise InputError(f'{source}: vehicle {first.id} has no "start_index" and no "end_index". Add one.')
    return first


def _stop_ids(steps: list[Step]) -> list[str]:
    """VROOM lets a pickup and a delivery share an id. They are then told apart as 7-P and 7-D."""
    ids, size = [step.id for step in steps], len(steps) // 2
    if set(ids[:size]).isdisjoint(ids[size:]):
        return ids
    return [f"{stop}-{'P' if position < size else 'D'}" for position, stop in enumerate(ids)]


def _matrices(
    document: Document, vehicle: Vehicle, steps: list[Step], source: str
) -> tuple[FloatArray, FloatArray, str]:
    """Travel times, the matrix to minimise, and its name."""
    given = document.matrices.get(vehicle.profile)
    rows = given.model_dump(exclude_none=True) if given else {"durations": document.matrix}
    if rows["durations"] is None:
        raise InputError(f'{source}: "matrices.{vehicle.profile}.durations" is missing. Add it.')
    if "costs" in rows and "distances" in rows:
        raise InputError(f'{source}: "distances" would be ignored beside "costs". Remove one.')
    matrices = {name: _by_node(rows[name], vehicle, steps, f'{source}: "{name}"') for name in rows}
    meaning = next(name for name in ("costs", "distances", "durations") if name in rows)
    return matrices["durations"], matrices[meaning], meaning


def _by_node(rows: Any, vehicle: Vehicle, steps: list[Step], subject: str) -> FloatArray:
    try:
        matrix = np.array(rows, dtype=np.float64)
    except (ValueError, TypeError, OverflowError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or len(set(matrix.shape)) != 1:
        raise InputError(f"{subject} is not a square matrix of numbers.")
    stops = [step.location_index for step in steps]
    origins, destinations = [vehicle.start_index or 0, *stops], [vehicle.end_index or 0, *stops]
    if (largest := max(*origins, *destinations)) >= len(matrix):
        raise InputError(f"{subject} has {len(matrix)} rows, too few for the location index {largest}.")
    matrix = matrix[np.ix_(origins, destinations)]
    if vehicle.start_index is None:
        matrix[0] = 0
    if vehicle.end_index is None:
        matrix[:, 0] = 0
    matrix[0, 0] = 0
    return matrix


def vroom_document(instance: PdptwInstance) -> dict[str, Any]:
    """The instance as `read_vroom` reads it. Fractions are kept, though VROOM itself takes whole numbers."""

    def window(node: int) -> list[float]:
        return _plain(np.array([instance.early[node], min(instance.late[node], LARGEST_NUMBER)]))

    def step(node: int) -> dict[str, Any]:
        stop = instance.ids[node]
        return {
            "id": int(stop) if stop.isdecimal() and str(int(stop)) == stop else stop,
            "location_index": node,
            "service": _plain(instance.service[node]),
            "time_windows": [window(node)],
        }

    capacity = _plain(np.array([min(instance.capacity, LARGEST_NUMBER)]))
    vehicle = {"start_index": 0, "end_index": 0, "capacity": capacity, "time_window": window(0)}
    costs = {} if instance.travel is instance.distance else {"costs": _plain(instance.distance)}
    return {
        "vehicles": [{"id": number + 1, **vehicle} for number in range(max(1, instance.most_routes))],
        "shipments": [
            {"amount": [_plain(load)], "pickup": step(node), "delivery": step(node + instance.size)}
            for node, load in enumerate(instance.load[1 : instance.size + 1], 1)
        ],
        "matrices": {"car": {"durations": _plain(instance.travel), **costs}},
    }


def _plain(values: Any) -> Any:
    return (values.astype(np.int64) if np.all(values % 1 == 0) else values).tolist()
