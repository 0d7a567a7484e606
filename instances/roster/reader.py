"""From duties, rules and settings to a roster instance."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import field_validator

from ...core.errors import InputError, suggest
from ..fields import Settings
from ..rules import Rules, RulesSource, load_rules, read_options_and_rules
from ..rules.roster import USUAL_WEEK, RosterRules
from ..tables.headers import lookalikes
from ..timetable.timetable import listed as in_words
from .duties import Listed, plain, read_duties
from .instance import HOLIDAY, WEEKDAYS, Duty, Employee, RosterInstance
from .staff import read_staff

_SYNONYMS = {
    **dict.fromkeys(("weekday", "weekdays", "mon fri", "util", "dia util", "dias uteis", "du"), "weekday"),
    **dict.fromkeys(("saturdays", "sabado", "sab"), "saturday"),
    **dict.fromkeys(("sundays", "domingo", "dom"), "sunday"),
    **dict.fromkeys((HOLIDAY, "holidays", "feriado"), HOLIDAY),
    **{spelling: name for name in WEEKDAYS for spelling in (name, name[:3])},
}


class RosterOptions(Settings):
    """The settings that name further inputs: each a path or a DataFrame."""

    drivers: Any = None
    """The list of named drivers."""
    saturday: Any = None
    """Saturday's duties, beside an input that holds only the weekdays'."""
    sunday: Any = None

    @field_validator("*")
    @classmethod
    def _table(cls, value: Any) -> Any:
        if isinstance(value, int | float | list | tuple):
            raise ValueError("This must name a file")
        return value


def read_roster(source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> RosterInstance:
    options, loaded = options_and_rules(rules, settings)
    listed, notes = read_duties(source, loaded)
    if listed and not all(item.day_type for item in listed):
        notes.append("The duties have no day type, so they are worked from Monday to Friday.")
    listed = [item._replace(day_type=item.day_type or "weekday") for item in listed]
    for day_type, extra in (("saturday", options.saturday), ("sunday", options.sunday)):
        if extra is not None:
            more, assumed = read_duties(extra, loaded)
            listed += [item._replace(day_type=item.day_type or day_type) for item in more]
            notes += assumed
    duties = _by_day_type(listed, loaded.roster)
    if loaded.roster.week == USUAL_WEEK:
        dated = set(loaded.roster.special_days.values())
        weekly = duties.keys() - dated
        week = [name if name in weekly else usual for name, usual in zip(WEEKDAYS, USUAL_WEEK, strict=True)]
        notes += [
            f"The duties of day type {name} are worked only on its special_days. `week` can change that."
            for name in WEEKDAYS[:5]
            if name in dated and name in duties
        ]
        loaded = load_rules(loaded, {"roster.week": week})
    name = Path(source).stem if isinstance(source, str | os.PathLike) else "roster"
    return assembled(name, duties, loaded, options, notes)


def roster_from_duties(
    duties: Mapping[str, Any],
    week: Sequence[str | None] = USUAL_WEEK,
    *,
    name: str = "roster",
    rules: RulesSource = None,
    **settings: Any,
) -> RosterInstance:
    """An instance from each day type's duties: a `crew` or `vehicle-crew` result, a file or a DataFrame.

    `week` gives the day type from Monday to Sunday, with None for no service. `settings` are the keys of
    `--set`, such as `start_date`.
    """
    types = [day_type or "no service" for day_type in week]
    options, loaded = options_and_rules(rules, {**settings, "week": types})
    listed, notes = [], []
    for day_type, source in duties.items():
        more, assumed = read_duties(source, loaded)
        listed += [item._replace(day_type=day_type) for item in more]
        notes += assumed
    return assembled(name, _by_day_type(listed, loaded.roster), loaded, options, notes)


def options_and_rules(rules: RulesSource, settings: Mapping[str, Any]) -> tuple[RosterOptions, Rules]:
    """`--date` is short for the start date."""
    renamed = {"start_date" if key == "date" else key: value for key, value in settings.items()}
    return read_options_and_rules(RosterOptions, rules, renamed, ("roster",))


def assembled(
    name: str,
    duties: Mapping[str, tuple[Duty, ...]],
    rules: Rules,
    options: RosterOptions,
    notes: Iterable[str] = (),
) -> RosterInstance:
    staff, unread = (None, []) if options.drivers is None else read_staff(options.drivers, rules.roster)
    said = dict.fromkeys([*notes, *unread, *_near_twins(duties, staff or ())])
    return RosterInstance(duties, rules, staff, name, tuple(said))


def _near_twins(duties: Mapping[str, tuple[Duty, ...]], staff: Sequence[Employee]) -> Iterator[str]:
    """Warnings of ids that differ only in case, accents, spaces or punctuation."""
    if alike := lookalikes(person.id for person in staff):
        yield f"Drivers spelled differently are different people: {in_words(alike, 3)}."
    if alike := [pair for day in duties.values() for pair in lookalikes(duty.id for duty in day)]:
        yield f"Duties spelled differently are different duties: {in_words(list(dict.fromkeys(alike)), 3)}."


def _by_day_type(listed: Iterable[Listed], rules: RosterRules) -> dict[str, tuple[Duty, ...]]:
    single_days = WEEKDAYS if rules.week == USUAL_WEEK else ()
    known = dict.fromkeys((*rules.week, *rules.special_days.values(), *single_days, HOLIDAY))
    spellings = {spelling: name for spelling, name in _SYNONYMS.items() if name in known}
    spellings |= {plain(name): name for name in known}
    found: dict[str, dict[str, Listed]] = {}
    for item in listed:
        day_type = item.day_type if item.day_type in known else spellings.get(plain(item.day_type))
        if day_type is None:
            raise InputError(
                f'{item.place}: duty {item.duty.id} has day type "{item.day_type}", which is not in the rule '
                f"`week`. {suggest(item.day_type, known)}"
            )
        first = found.setdefault(day_type, {}).setdefault(item.duty.id, item)
        if first is not item:
            raise InputError(
                f"{item.place}: {day_type} duty {item.duty.id} is also at {first.place}. "
                "Give each duty of a day its own id."
            )
    return {day_type: tuple(item.duty for item in items.values()) for day_type, items in found.items()}
