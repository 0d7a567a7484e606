"""The paper's method as a worker."""

from collections.abc import Iterator
from typing import Any

from ...core.errors import InputError
from ...core.rng import random_state
from ...heuristics.crew.ace import ace
from ...heuristics.crew.ace.params import PARAMS
from ...instances.crew import CrewInstance
from ...instances.encoding import Values
from .context import Context


def require_its_rules(instance: CrewInstance) -> None:
    """The paper gives out one trip at a time, to duties of one kind."""
    foreign = {
        "duty_types": instance.rules.duty_types,
        "relief_points": any(piece.tied for piece in instance.pieces),
        "locked_duties": instance.locks,
    }
    if keys := [key for key, used in foreign.items() if used]:
        raise InputError(f"The method ace has no {' or '.join(keys)}. Leave that out, or use hybrid.")


def ace_worker(context: Context) -> Iterator[None]:
    """The best few different plans go in `details["plans"]`, best first."""
    run, encoding, incumbent, bounds, _ = context
    plans: dict[Values, dict[str, Any]] = {}
    last_improvement = 0
    for generations, found in ace(encoding.data, bounds.fewest_duties, run.deadline, random_state(run.seed)):
        for duties in filter(encoding.is_plan, found):
            values = encoding.values(duties)
            if values in plans or (len(plans) == PARAMS.plans_kept and values > max(plans)):
                continue
            if not plans or values < min(plans):
                last_improvement = generations
            plans[values] = {
                "values": dict(zip(run.instance.objectives, values, strict=True)),
                "solution": encoding.solution(duties).model_dump(mode="json"),
            }
            plans = dict(sorted(plans.items())[: PARAMS.plans_kept])
            run.details["plans"] = list(plans.values())
            incumbent.offer(duties, values)
        if plans and generations > last_improvement + PARAMS.patience * len(run.instance.trips):
            return
        yield
