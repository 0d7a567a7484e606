"""Where the buses are kept, and how long they take to get there and back."""

import math
from dataclasses import replace
from typing import NamedTuple

from ...core.errors import InputError
from ..rules import Rules
from ..timetable import Stop, Timetable, Travel
from ..timetable.timetable import listed

DEFAULT_NAME = "depot"
DEFAULT_PULL_OUT = 10


class Depot(NamedTuple):
    name: str
    timetable: Timetable
    """The timetable with the depot as one of its places, and a travel time to and from every terminal."""
    assumption: str


def place_depot(timetable: Timetable, rules: Rules) -> Depot:
    name, terminals = rules.vehicle.depot or DEFAULT_NAME, sorted(timetable.terminals)
    places = {*terminals, *timetable.stops, *(stop for pair in timetable.deadheads for stop in pair)}
    positions = [timetable.stops[stop] for stop in terminals if stop in timetable.stops]
    said = []
    if name in places:
        said.append(f'The depot is at "{name}".')
    elif rules.vehicle.depot is not None:
        raise InputError(
            f'The depot "{name}" is not a stop, nor a place in the deadhead table. Name one, such as '
            f"{listed(terminals, 3)}, or give its position in a table with --set stops=FILE."
        )
    elif positions and rules.vehicle.pull_out is None:
        centre = _centre(positions)
        timetable = replace(timetable, stops={**timetable.stops, name: centre})
        said.append(
            f"The depot is at the centre of the terminals ({centre.latitude:.4f}, {centre.longitude:.4f})."
        )

    travel = Travel(timetable, rules.travel)
    runs = [pair for stop in terminals for pair in ((name, stop), (stop, name))]
    unknown = [pair for pair in runs if travel.seconds(*pair) is None]
    minutes = DEFAULT_PULL_OUT if rules.vehicle.pull_out is None else rules.vehicle.pull_out
    if unknown:
        which = "Every pull-out or pull-in" + ("" if unknown == runs else " with no known travel time")
        said.append(f"{which} takes {minutes:g} minutes.")
    deadheads = {**timetable.deadheads, **dict.fromkeys(unknown, round(60 * minutes))}
    return Depot(name, replace(timetable, deadheads=deadheads), " ".join(said))


def _centre(stops: list[Stop]) -> Stop:
    """Longitudes are averaged as offsets from the first, which holds across the date line."""
    first = stops[0].longitude
    offset = math.fsum(math.remainder(stop.longitude - first, 360) for stop in stops) / len(stops)
    latitude = math.fsum(stop.latitude for stop in stops) / len(stops)
    return Stop("Depot", latitude, math.remainder(first + offset, 360))
