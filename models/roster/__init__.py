"""Models of the roster: counting bounds, the days-off model, day-by-day assignment and the full MIP."""

from typing import Any

from ...core.errors import InputError
from ...instances.roster import RosterInstance, RosterSolution


def build_model(instance: RosterInstance, drivers: int | None = None) -> Any:
    """The assignment-based MIP, as a Pyomo model that minimises drivers and then cost.

    It chooses among the named drivers, or else among `drivers` unnamed ones. By default those are as many as
    a quick legal roster has, so the model holds an optimum; ask for more if added constraints may need them.
    """
    from ...instances.roster.arrays import RosterEncoding
    from .assignment import enough_drivers
    from .mip import assignment_model, candidates

    encoding = RosterEncoding(instance)
    if drivers is None:
        drivers = enough_drivers(encoding) if instance.staff is None else len(instance.staff)
    group_of = candidates(encoding, drivers if instance.staff is not None else max(1, drivers))
    if not group_of:
        raise InputError(f"{instance.name}: the list of drivers is empty. Name at least one.")
    return assignment_model(encoding, group_of)


def solution_of(instance: RosterInstance, model: Any) -> RosterSolution:
    """The roster in a solved model."""
    from .mip import read_solution

    return read_solution(instance, model)
