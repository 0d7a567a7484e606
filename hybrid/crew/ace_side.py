"""The paper's method as one side of a run."""

from collections.abc import Iterator
from typing import Any

from ...core.rng import random_state
from ...heuristics.crew.ace import ace
from ...heuristics.crew.ace.params import PARAMS
from .exchange import Exchange


def ace_side(exchange: Exchange) -> Iterator[None]:
    """The best few different plans go in `details["plans"]`, best first."""
    run, improved = exchange.run, 0
    plans: dict[tuple[float, ...], dict[str, Any]] = {}
    for generations, found in ace(exchange.data, exchange.fewest, run.deadline, random_state(run.seed)):
        for duties in filter(exchange.is_plan, found):
            values = exchange.values_of(duties)
            if values in plans or (len(plans) == PARAMS.plans_kept and values > max(plans)):
                continue
            improved = generations if not plans or values < min(plans) else improved
            plans[values] = {
                "values": dict(zip(run.instance.objectives, values, strict=True)),
                "solution": run.instance.solution(duties).model_dump(mode="json"),
            }
            plans = dict(sorted(plans.items())[: PARAMS.plans_kept])
            run.details["plans"] = list(plans.values())
            exchange.offer(duties)
        if plans and generations > improved + PARAMS.patience * len(run.instance.trips):
            return
        yield
