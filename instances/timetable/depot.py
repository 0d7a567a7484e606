"""Where the buses are kept, and how long they take to get there and back."""

import math
from dataclasses import replace
from typing import NamedTuple

from ...core.errors import InputError
from ..rules import Rules
from .timetable import Stop, Timetable, listed
from .travel import Travel

DEFAULT_NAME = "depot"
DEFAULT_PULL_OUT = 10


class Depot(NamedTuple):
    name: str
    timetable: Timetable
    """The timetable with the depot as one of its places, and a travel time to and from every terminal."""
    assumption: str


def place_depot(timetable: Timetable, rules: Rules) -> Depot:
    terminals = sorted(timetable.terminals)
    places = {*terminals, *timetable.stops, *(stop for pair in timetable.deadheads for stop in pair)}
    name = (
        DEFAULT_NAME if rules.vehicle.depot is None else _stop_called(rules.vehicle.depot, timetable, places)
    )
    served = sorted(timetable.feed_terminals or terminals)
    positions = [timetable.stops[stop] for stop in served if stop in timetable.stops]
    said = []
    if name in places:
        said.append(f"The depot is at {_labelled(name, timetable)}.")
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


def _stop_called(word: str, timetable: Timetable, places: set[str]) -> str:
    """The place with this id, or else the one stop with this name."""
    if word in places:
        return word
    named = sorted(key for key, stop in timetable.stops.items() if stop.name.casefold() == word.casefold())
    if len(named) == 1:
        return named[0]
    if named:
        raise InputError(
            f'{len(named)} stops are called "{word}". Give the depot by its id: {listed(named)}.'
        )
    alike = [key for key, stop in timetable.stops.items() if word.casefold() in stop.name.casefold()]
    examples = [_labelled(stop, timetable) for stop in sorted(alike or timetable.terminals)]
    raise InputError(
        f'The depot "{word}" is not a stop, nor a place in the deadhead table. Name one, such as '
        f"{listed(examples, 3)}, or give its position in a table with --set stops=FILE."
    )


def _labelled(stop: str, timetable: Timetable) -> str:
    known = timetable.stops.get(stop)
    return f'"{stop}" ({known.name})' if known and known.name else f'"{stop}"'


def _centre(stops: list[Stop]) -> Stop:
    """Longitudes are averaged as offsets from the first, which holds across the date line."""
    first = stops[0].longitude
    offset = math.fsum(math.remainder(stop.longitude - first, 360) for stop in stops) / len(stops)
    latitude = math.fsum(stop.latitude for stop in stops) / len(stops)
    return Stop("Depot", latitude, math.remainder(first + offset, 360))
