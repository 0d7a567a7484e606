"""Choosing routes by the id or the name that the user typed."""

from collections.abc import Container, Mapping, Sequence

from ...core.errors import InputError
from .timetable import listed


def chosen_routes(
    wanted: Sequence[str], names: Mapping[str, str], source: str, preferred: Container[str] = ()
) -> set[str]:
    """The ids of the `wanted` routes. `names` has each route's public name by id.

    A `preferred` route wins over the others, and then an id over a name.
    """
    chosen: set[str] = set()
    for word in wanted:
        found = [
            route for route, name in names.items() if route == word or name.casefold() == word.casefold()
        ]
        if not found:
            known = listed(sorted(set(names.values()), key=lambda name: (len(name), name)), 60)
            raise InputError(f'{source}: there is no route "{word}". Choose from: {known}.')
        found = [route for route in found if route in preferred] or found
        chosen.update([word] if word in found else found)
    return chosen


def route_list(routes: set[str], names: Mapping[str, str]) -> str:
    """Such as "routes 1A (id 2054), 7", so that the user sees how their words were understood."""
    labels = sorted(route if names[route] == route else f"{names[route]} (id {route})" for route in routes)
    return f"route{'s' * (len(labels) > 1)} {listed(labels, 12)}"
