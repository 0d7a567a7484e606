"""The routes that searches and models have seen, for masters to take their columns from."""

import threading
from collections.abc import Iterable
from typing import NamedTuple

from ...instances.pdptw.instance import Nodes, PdptwInstance
from ...instances.pdptw.schedule import route_distance

_MOST_STOPS = 1_000_000
"""A pool whose routes have more loses its older half."""


class Pooled(NamedTuple):
    distance: float
    nodes: Nodes


class RoutePool:
    """The shortest route seen through each set of stops. Safe to use from several threads."""

    def __init__(self, instance: PdptwInstance) -> None:
        self.instance = instance
        self._shortest: dict[frozenset[int], Pooled] = {}
        self._seen: set[Nodes] = set()
        self._stops = 0
        self._lock = threading.Lock()

    def add(self, routes: Iterable[Nodes]) -> None:
        with self._lock:
            for nodes in (nodes for nodes in routes if nodes not in self._seen):
                self._seen.add(nodes)
                self._stops += len(nodes)
                key, route = frozenset(nodes), Pooled(route_distance(self.instance, nodes), nodes)
                self._shortest[key] = min(route, self._shortest.pop(key, route))
            if self._stops > _MOST_STOPS:
                self._shortest = dict(list(self._shortest.items())[len(self._shortest) // 2 :])
                self._seen = {route.nodes for route in self._shortest.values()}
                self._stops = sum(map(len, self._seen))

    def routes(self) -> list[Pooled]:
        """The newest last."""
        with self._lock:
            return list(self._shortest.values())
