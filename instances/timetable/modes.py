"""Kinds of vehicle, from GTFS's route types and their extended codes."""

from collections.abc import Sequence

from ...core.errors import InputError, suggest

BUS = "bus"
_ROUTE_TYPES = {
    BUS: (3, *range(700, 800)),
    "tram": (0, *range(900, 1000)),
    "metro": (1, *range(400, 405), *range(500, 700)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "cable_tram": (5,),
    "aerial_lift": (6, *range(1300, 1400)),
    "funicular": (7, *range(1400, 1500)),
    "trolleybus": (11, *range(800, 900)),
    "monorail": (12, 405),
    "coach": range(200, 300),
    "air": range(1100, 1200),
    "taxi": range(1500, 1600),
}
_MODES = {code: mode for mode, codes in _ROUTE_TYPES.items() for code in codes}
_SYNONYMS = {"subway": "metro", "train": "rail", "light_rail": "tram", "trolley": "trolleybus"}


def mode_of(route_type: float) -> str:
    """A route type that has no name is a mode of its own, called by its number."""
    return _MODES.get(int(route_type), f"{route_type:g}")


def mode_named(word: str) -> str:
    """The mode with this name or route type. Any other word is a mode's name as it stands."""
    name = "_".join(word.casefold().replace("-", " ").split())
    return mode_of(float(name)) if name.isdecimal() and len(name) < 10 else _SYNONYMS.get(name, name)


def chosen_modes(wanted: Sequence[str], present: set[str], source: str) -> set[str]:
    """The `wanted` ones among the modes that are `present`. "all" names each of them."""
    modes = set(map(mode_named, wanted))
    for mode in sorted(modes - {"all", *present, *_ROUTE_TYPES}):
        raise InputError(f'{source}: "{mode}" is not a mode. {suggest(mode, [*sorted(present), "all"])}')
    if "all" not in modes and modes.isdisjoint(present):
        raise InputError(
            f"{source}: there is no {' or '.join(sorted(modes))} route. "
            f"Name its modes, as in --set modes={','.join(sorted(present))}."
        )
    return present if "all" in modes else modes & present
