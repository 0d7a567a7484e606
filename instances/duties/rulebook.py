"""All that is needed to judge a duty, but for its pieces."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ..rules import Rules
from ..rules.duty_types import TypeRules
from ..rules.relaxed_rules import relaxed_rules
from ..timetable import Travel


@dataclass(frozen=True)
class Rulebook:
    rules: Rules
    travel: Travel
    """A driver's, without a bus."""
    depot: str | None = None
    """None where nothing needs one. Reliefs and breaks are always allowed there."""
    relief_points: Mapping[str, bool] | None = None
    """Where drivers may be relieved, each with whether they may take a break there. None for everywhere."""
    successions: Mapping[tuple[str, str], float] | None = None
    """If set, the only pairs of pieces that may follow each other, with what each pair costs."""
    _known: dict[tuple[str, bool], bool] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def types(self) -> list[TypeRules]:
        return self.rules.types

    @cached_property
    def relaxed(self) -> "Rulebook":
        """For bare trips: see `rules.relaxation`."""
        return Rulebook(relaxed_rules(self.rules), self.travel)

    @property
    def base(self) -> str | None:
        """Where drivers sign on and off, if it is one place."""
        return self.depot if self.rules.duty.base == "depot" else None

    @cached_property
    def break_places(self) -> list[str]:
        """The places to which a driver may go for a break, if there is a list of relief points."""
        listed = [stop for stop, breaks in (self.relief_points or {}).items() if breaks]
        return sorted({*listed, *([] if self.depot is None else [self.depot])})

    def allows_relief(self, stop: str) -> bool:
        return self._is_listed(stop, for_break=False)

    def allows_break(self, stop: str) -> bool:
        return self._is_listed(stop, for_break=True)

    def _is_listed(self, stop: str, for_break: bool) -> bool:
        """A stop across the street from a listed one is the same place, unless it is listed itself."""
        if self.relief_points is None or stop == self.depot:
            return True
        if stop in self.relief_points:
            return self.relief_points[stop] or not for_break
        if (stop, for_break) not in self._known:
            places = self.break_places if for_break else [*self.relief_points, *self.break_places]
            self._known[stop, for_break] = any(self.travel.seconds(stop, place) == 0 for place in places)
        return self._known[stop, for_break]
