"""The main labour rules in force, in a sentence for a result's assumptions."""

from collections.abc import Iterator

from ..rules import Rules
from ..rules.duty import DutyRules
from .rulebook import Rulebook

_LEFT_OUT = (
    "These rules leave out a base to sign on and off at, drivers' travel to and from reliefs, attended buses "
    "and types of duty, and they count travel as a break. For duties that a depot could work, use "
    "--rules agency."
)


def rules_in_force(book: Rulebook) -> list[str]:
    rules = book.rules
    said = [f"Duties: {'; '.join(_clauses(rules))}."]
    if rules.duty.attend_vehicles and book.relief_points is None:
        said.append(
            "Drivers may be relieved, and take breaks, at every terminal. Set relief_points to limit that."
        )
    if rules.duty == DutyRules() and not rules.duty_types:
        said.append(_LEFT_OUT)
    return said


def _clauses(rules: Rules) -> Iterator[str]:
    duty = rules.duty
    yield "signing on and off " + ("at the depot" if duty.base == "depot" else "anywhere")
    limits = [(duty.max_spread, "spread"), (duty.max_work, "work"), (duty.max_driving, "driving")]
    if most := [f"{limit:g} minutes of {what}" for limit, what in limits if limit is not None]:
        yield f"at most {', '.join(most)}"
    stretches = [(duty.max_continuous_driving, "driving"), (duty.max_continuous_work, "work")]
    if due := [f"{limit:g} of {what}" for limit, what in stretches if limit is not None]:
        yield f"a break of {duty.min_break:g} minutes after at most {' or '.join(due)}"
    elif duty.break_required:
        yield f"a break of {duty.min_break:g} minutes"
    if duty.min_split is not None and any(kind.duty.max_splits for kind in rules.types):
        yield f"a gap of {duty.min_split:g} minutes or more is an unpaid split"
    if duty.max_vehicle_changes is not None:
        yield f"at most {duty.max_vehicle_changes} changes of vehicle"
    if duty.guaranteed_pay:
        yield f"{duty.guaranteed_pay:g} minutes' pay guaranteed"
    if rules.duty_types:
        yield f"the types {', '.join(rules.duty_types)}, each with its own limits"
