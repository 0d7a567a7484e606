"""How each duty rule and cost is relaxed for a duty's *bare trips*: its trips without their empty runs.

The bounds of vehicle-crew need the bare trips of any legal duty to form a legal duty that costs no more.
Their gaps are longer, so they may pass for breaks or splits, and nothing is known of their places or
vehicles. Each key says beside its type what it must become for that to hold: `Annotated[Minutes, KEPT]`, or
`Annotated[Minutes, Relaxed(0)]`.

The coupled LP knows more: the least time between two places, and that a long gap may have been a paid one
(see `models.vehicle_crew.coupled.bare_trips`). A key that can then be stricter says so with `placed`.
"""

from dataclasses import dataclass
from typing import Any

from ...core.errors import InternalError
from ..fields import Model


@dataclass(frozen=True)
class Relaxed:
    to: Any
    """The key's value for bare trips, or a function that gives it from the key's section."""
    placed: "Relaxed | None" = None


KEPT = Relaxed(...)
"""Less work, less driving and longer gaps can neither break this rule nor raise this cost."""


def relaxed(section: Model, placed: bool = False) -> Model:
    """The section with each key relaxed as it declares."""
    changes = {}
    for key, field in type(section).model_fields.items():
        declared = [item for item in field.metadata if isinstance(item, Relaxed)]
        if len(declared) != 1:
            raise InternalError(f"{type(section).__name__}.{key} must be annotated with KEPT or one Relaxed.")
        if (how := (placed and declared[0].placed) or declared[0]) is not KEPT:
            changes[key] = how.to(section) if callable(how.to) else how.to
    return section.model_copy(update=changes)
