"""What a search needs of the run that it is part of."""

from typing import Protocol

from ...instances.roster.arrays import Encoding, Roster


class Board(Protocol):
    encoding: Encoding
    best: Roster | None
    """Never changed in place."""
    drafts: list[Roster]
    """Starts from elsewhere, for the search to take. They may break rules and leave duties open."""

    @property
    def fewest_drivers(self) -> int:
        """The bound on drivers."""
        ...

    def post(self, roster: Roster) -> None:
        """Hand in a legal roster, which is copied if it is the best."""
        ...
