"""Why no plan exists, in the timetable's own terms."""

from collections.abc import Sequence
from typing import NoReturn

from ...core.errors import Infeasible
from ...instances.base import Violation
from ...instances.clock import format_time
from ...instances.crew import CrewInstance
from ...instances.duties import Piece
from ...instances.duties.checker import check_duty
from ...instances.duties.pieces import tasks_of
from ...instances.duties.uncovered import LACKS
from ...instances.rules import Rules
from ...instances.timetable.timetable import listed

_MOST_NAMED = 10


def refuse_long_trips(instance: CrewInstance) -> None:
    """Raise Infeasible if the longest trip passes an upper limit even under the relaxed rules."""
    longest = max(instance.pieces, key=lambda piece: piece.end - piece.start)
    bare = Piece(longest.id, longest.start, longest.end)
    if check_duty(instance.book.relaxed, "", [bare]).violations:
        refuse_trips(instance, [longest])


def refuse_partition(instance: CrewInstance) -> NoReturn:
    """Say that no legal duties make a plan: for `crews`, for caps, or for tasks that are illegal alone."""
    alone = {task[0].id: _broken_alone(instance, task) for task in tasks_of(instance.pieces)}
    dependent = [trip for trip, broken in alone.items() if broken]
    rules = sorted({violation.rule for broken in alone.values() for violation in broken})
    exactly = "" if instance.crews is None else f"exactly {instance.crews} "
    lead = f"no set of {exactly}legal duties holds every trip once"
    if caps_of(instance.rules):
        refuse_caps(
            instance, lead + f", and these trips need others in theirs: {listed(dependent)}" * bool(dependent)
        )
    if dependent:
        cause = (
            f"These trips need others in their duty (rule {', '.join(rules)}), "
            f"and cannot all have them: {listed(dependent)}."
        )
    else:
        cause = "Change crews, or unlock some duties." if instance.locks else "It takes more: raise crews."
    raise Infeasible(f"{lead}. {cause}")


def caps_of(rules: Rules) -> list[str]:
    """Each cap on a type, as its key and value."""
    return [
        f"duty_types.{name}.{key} = {value:g}"
        for name, kind in rules.duty_types.items()
        for key, value in (("max_count", kind.max_count), ("max_share", kind.max_share))
        if value is not None
    ]


def refuse_caps(instance: CrewInstance, lead: str) -> NoReturn:
    caps = ", ".join(caps_of(instance.rules))
    raise Infeasible(f"{lead}. The caps on types may be the cause: {caps}. Raise one, or add a type.")


def refuse_trips(instance: CrewInstance, pieces: Sequence[Piece]) -> NoReturn:
    """Say that no legal duty can hold these trips, and which rule is in the first one's way."""
    task = next(task for task in tasks_of(instance.pieces) if pieces[0] in task)
    if not (broken := _broken_alone(instance, task)):
        refuse_partition(instance)
    too_long = [violation for violation in broken if violation.rule not in LACKS]
    causes = "; it ".join(
        f"{violation.message.removeprefix('duty that ')} (rule {violation.rule})"
        for violation in too_long or broken
    )
    helpless = "" if too_long else ", and no trips can join it to mend that"
    others = [other.id for other in pieces if other not in task]
    what = f"trip {task[0].id}" + f" with those up to {task[-1].id}, which allow no relief" * (len(task) > 1)
    raise Infeasible(
        f"no legal duty can hold {what} ({format_time(task[0].start)} to {format_time(task[-1].end)}). "
        f"Alone, it {causes}{helpless}."
        + f" The same goes for {listed(others, _MOST_NAMED)}." * bool(others)
        + " With --set allow_uncovered=true, such work is set aside."
        * (not instance.rules.duty.allow_uncovered)
    )


def _broken_alone(instance: CrewInstance, task: Sequence[Piece]) -> list[Violation]:
    return check_duty(instance.book, "that", task).violations
