"""Exit statuses."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..hybrid.result import Result

DONE, BROKEN_RULE, BAD_INPUT, INFEASIBLE, NO_PLAN, INTERRUPTED = 0, 1, 2, 3, 4, 130
INTERNAL_ERROR = 70
"""A fault of ours. Python's own status for a crash, 1, would read as a broken rule."""


def exit_status(result: "Result") -> int:
    if result.stop_reason == "interrupted":
        return INTERRUPTED
    return {"infeasible": INFEASIBLE, "unknown": NO_PLAN}.get(result.status, DONE)
