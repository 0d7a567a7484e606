"""An instance as JSON that VROOM reads, and that `read_vroom` reads back without loss.

VROOM takes only unsigned 32-bit integers, and numbers as ids. An instance that has others is rounded for it,
never in a route's favour, and is kept as it is under one more key, which VROOM ignores.
"""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from .instance import PdptwInstance

EXACT_KEY = "tightgap"
_LARGEST = 2**32 - 1
_FRACTIONS = 1000
"""Numbers that are not whole are written in these parts of their unit."""


def vroom_document(instance: PdptwInstance) -> dict[str, Any]:
    exact, rounded = (
        _document(instance, max(_LARGEST, math.ceil(instance.horizon))),
        _document(_rounded(instance), _LARGEST),
    )
    return exact if exact == rounded else rounded | {EXACT_KEY: exact | {"rounded": fingerprint(rounded)}}


def fingerprint(document: Mapping[str, Any]) -> str:
    """It tells whether the rounded instance was edited, and so no longer is the one under `EXACT_KEY`."""
    return hashlib.sha256(json.dumps(document, sort_keys=True, default=str).encode()).hexdigest()[:16]


def _rounded(instance: PdptwInstance) -> PdptwInstance:
    size, loads = instance.size, instance.load[1 : instance.size + 1]
    closing = np.minimum(instance.late, instance.horizon)
    seconds = instance.clock_seconds or _scale(instance.early, instance.service, instance.travel)
    if instance.clock_seconds is None and seconds * closing.max() > _LARGEST:
        seconds = 1
    early, weight = _up(instance.early * seconds), _scale(loads)
    # VROOM refuses matrices with which a plan's cost could overflow.
    longest = _LARGEST // (len(instance.ids) + 2 * max(1, instance.most_routes))
    travel = distance = _up(instance.travel * seconds)
    if instance.distance is not instance.travel or travel.max() > longest:
        distance = np.minimum(np.rint(instance.distance * _scale(instance.distance)), longest)
    late = np.maximum(early, np.floor(instance.late * seconds))
    loads, numbered = _up(loads * weight), all(_number(stop) is not None for stop in instance.ids[1:])
    return replace(
        instance,
        distance=distance,
        travel=travel,
        early=early,
        late=np.where(late > _LARGEST, math.inf, late),
        service=_up(instance.service * seconds),
        load=np.concatenate([[0], loads, -loads]),
        capacity=min(
            np.floor(instance.capacity * weight) if math.isfinite(instance.capacity) else loads.sum(),
            _LARGEST,
        ),
        ids=instance.ids if numbered else tuple(map(str, range(2 * size + 1))),
        places=instance.places if numbered else instance.ids,
    )


def _scale(*arrays: FloatArray) -> int:
    return 1 if all(np.all(array % 1 == 0) for array in arrays) else _FRACTIONS


def _up(values: FloatArray) -> FloatArray:
    """Rounding to six places first keeps 0.07 x 1000 from becoming 71."""
    return np.minimum(np.ceil(np.round(values, 6)), _LARGEST)


def _number(stop: str) -> int | None:
    return int(stop) if stop.isdecimal() and len(stop) < 20 and str(int(stop)) == stop else None


def _capacity(instance: PdptwInstance) -> float:
    """VROOM needs one, so vehicles that carry any load hold all the loads."""
    return instance.capacity if math.isfinite(instance.capacity) else math.ceil(instance.load.clip(0).sum())


def _document(instance: PdptwInstance, never: float) -> dict[str, Any]:
    """`never` is the end of a window that opens and does not close."""

    def windows(node: int) -> list[list[float]]:
        early, late = instance.early[node], instance.late[node]
        if math.isinf(late):
            return [_plain(np.array([early, max(early, never)]))] if early else []
        return [_plain(np.array([early, late]))]

    def step(node: int) -> dict[str, Any]:
        stop, number = instance.ids[node], _number(instance.ids[node])
        given = {"time_windows": windows(node), "description": instance.places[node]}
        return {
            "id": stop if number is None else number,
            "location_index": node,
            "service": _plain(instance.service[node]),
            **{key: value for key, value in given.items() if value},
        }

    vehicle = {"start_index": 0, "end_index": 0, "capacity": _plain(np.array([_capacity(instance)]))}
    if shifts := windows(0):
        vehicle["time_window"] = shifts[0]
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
    return (values.astype(np.int64) if np.all((values % 1 == 0) & (values < 2**63)) else values).tolist()
