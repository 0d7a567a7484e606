"""What a search and a model know of the run that they are part of."""

from typing import Protocol

from ...core.arrays import IntArray


class Incumbent(Protocol):
    """The best tour so far, as an order of a `Graph`'s nodes, and the best bound."""

    def length(self) -> float: ...

    def order(self) -> IntArray: ...

    def cutoff(self) -> float:
        """A bound this high proves that no tour is better by enough to tell."""
        ...

    def offer(self, order: IntArray) -> None: ...

    def raise_bound(self, bound: float, source: str) -> None: ...
