"""A feed's routes and agencies, and which of them are to be planned."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...core.errors import InputError
from .feed_files import FeedFiles
from .modes import BUS, chosen_modes, mode_of
from .routes import chosen_routes, route_list
from .timetable import listed


class Route(NamedTuple):
    name: str
    mode: str
    agency: str


class FeedRoutes:
    """`taken` are the routes that are of one of `agencies`, of one of `modes` and among `routes`.

    Without `modes`, that means buses, and any route of another mode that `routes` names.
    """

    def __init__(
        self, files: FeedFiles, routes: Sequence[str], modes: Sequence[str], agencies: Sequence[str]
    ) -> None:
        self._label = files.label
        files.require_legible("agency.txt")
        try:
            rows = list(files.optional_rows("agency.txt"))
        except InputError:
            rows = []  # Routes name their agencies too, and a roster says when it has no time zone.
        self._agencies = {row.optional("agency_id"): row.optional("agency_name") for row in rows}
        self.time_zone = next(filter(None, (row.optional("agency_timezone") for row in rows)), "")
        """As agency.txt names it. GTFS gives all agencies of a feed the same."""
        sole = next(iter(self._agencies)) if len(self._agencies) == 1 else ""
        self.all = {
            row.text("route_id"): Route(
                row.optional("route_short_name") or row.optional("route_long_name") or row.text("route_id"),
                mode_of(row.number("route_type")),
                row.optional("agency_id") or sole,
            )
            for row in files.rows("routes.txt", "route_id", "route_type")
        }
        if not self.all:
            raise InputError(f"{files.label}: routes.txt has no route. Export the feed again.")
        self.names = {key: route.name for key, route in self.all.items()}
        self._chosen_agencies = {self._agency_called(word) for word in agencies}
        offered = {
            key: route
            for key, route in self.all.items()
            if route.agency in self._chosen_agencies or not agencies
        }
        source = f"{files.label}{self._of_agencies()}"
        if modes or not routes:
            kept = chosen_modes(modes or [BUS], {route.mode for route in offered.values()}, source)
            offered = {key: route for key, route in offered.items() if route.mode in kept}
        buses = {key for key, route in offered.items() if route.mode == BUS}
        names = {key: route.name for key, route in offered.items()}
        self._chosen = chosen_routes(routes, names, source, () if modes else buses)
        self.taken = self._chosen or set(offered)
        self._modes = {route.mode for route in offered.values()} if modes else {BUS}
        self._modes |= {self.all[key].mode for key in self.taken}

    @property
    def noun(self) -> str:
        """Such as "bus trip"."""
        return f"{' or '.join(sorted({self.all[key].mode for key in self.taken}))} trip"

    @property
    def qualifier(self) -> str:
        """Such as " of route 7", to follow the noun."""
        return (f" of {route_list(self._chosen, self.names)}" if self._chosen else "") + self._of_agencies()

    def why_left_out(self, key: str) -> str:
        route = self.all[key]
        if route.mode not in self._modes:
            return f"not by {' or '.join(sorted(self._modes))}"
        ours = route.agency in self._chosen_agencies or not self._chosen_agencies
        return "on other routes" if ours else "of other agencies"

    def assumptions(self, running: Iterable[str]) -> Iterator[str]:
        """What it means to plan the `running` routes together."""
        routes = [self.all[key] for key in set(running)]
        if len(agencies := {route.agency for route in routes} - {""}) > 1:
            yield (
                f"The trips of {len(agencies)} agencies are planned together, so one vehicle or driver may "
                f"serve several: {self._agency_list(agencies)}. --set agency=ID plans one."
            )
        modes = sorted({route.mode for route in routes})
        if len(modes) > 1:
            yield f"Modes never share a vehicle, though they share the depot and drivers: {', '.join(modes)}."
        if others := [mode for mode in modes if mode != BUS]:
            yield f"Travel out of service by {' or '.join(others)} is timed as a bus's would be."

    def _agency_called(self, word: str) -> str:
        """An id wins over a name."""
        operating = {route.agency for route in self.all.values()}
        named = [key for key in operating if self._agencies.get(key, "").casefold() == word.casefold()]
        if word not in operating and len(named) != 1:
            raise InputError(
                f'{self._label}: no route\'s agency_id is "{word}". '
                f"Choose from: {self._agency_list(operating)}, or leave out --set agency."
            )
        return word if word in operating else named[0]

    def _agency_list(self, agencies: Iterable[str]) -> str:
        names = ((key, self._agencies.get(key)) for key in sorted(agencies))
        return listed(
            [f"{key} ({name})" if key and name else key or name or "none" for key, name in names], 12
        )

    def _of_agencies(self) -> str:
        chosen = self._chosen_agencies
        return (
            f" of {'agencies' if len(chosen) > 1 else 'agency'} {self._agency_list(chosen)}" if chosen else ""
        )
