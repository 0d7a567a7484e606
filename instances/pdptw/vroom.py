"""VROOM's JSON: shipments, identical vehicles and a matrix. A field that would be ignored is refused."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from .instance import PdptwInstance, require_size
from .vroom_schema import Document, Step, Vehicle, parse
from .vroom_writer import EXACT_KEY, fingerprint

_ASSUMPTIONS = (
    "Every shipment must be served, where VROOM may leave some out.",
    "The number of vehicles listed is the fleet limit.",
)


def read_vroom(data: Any, source: str, objective: str) -> PdptwInstance:
    """`objective` is the setting's value, which the assumptions compare with VROOM's."""
    if not isinstance(data, Mapping) or EXACT_KEY not in data:
        return _instance(parse(data, source), source, objective)
    rounded = {key: value for key, value in data.items() if key != EXACT_KEY}
    exact = data[EXACT_KEY]
    if isinstance(exact, dict) and exact.get("rounded") == fingerprint(rounded):
        document = {key: value for key, value in exact.items() if key != "rounded"}
        return _instance(parse(document, source), source, objective)
    raise InputError(
        f'{source}: "{EXACT_KEY}" holds the unrounded instance, and the rest of the file has been changed. '
        f'Remove "{EXACT_KEY}" to solve the rest.'
    )


def _instance(document: Document, source: str, objective: str) -> PdptwInstance:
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
        assumptions=(
            *_ASSUMPTIONS,
            f'Distance is the sum of the "{meaning}" matrix.',
            *_departures(meaning, objective),
        ),
    )


def _departures(meaning: str, objective: str) -> list[str]:
    """A sentence on how the objective differs from VROOM's, if it does."""
    ours = f'the least sum of "{meaning}"'
    if objective == "vehicles":
        ours = f"the fewest vehicles, then {ours}"
    elif meaning != "distances":
        return []
    theirs = "costs" if meaning == "costs" else "durations"
    fix = 'Remove "distances" and give' if meaning == "distances" else "Give"
    return [
        f'The objective is not VROOM\'s: it is {ours}, where VROOM takes the least sum of "{theirs}" with '
        f"any of the vehicles. {fix} --set objective=distance for that."
    ]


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
