"""One case of a validation: a heuristic's answer to an instance, held against the proved optimum."""

import json
import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

from ...core.errors import InputError, InternalError
from ...instances.base import Instance, Solution
from .. import api
from ..engine.bounds import is_better, same
from ..parallel.pool import tell
from ..parallel.sandbox import Sandbox
from ..result import Result

Outcome = Literal[
    "infeasible", "misreported", "raised", "hung", "no_plan", "suboptimal", "optimal", "unproved", "skipped"
]
"""From the worst to the most harmless."""
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
FAULTS = ("infeasible", "misreported", "raised", "hung")
PROOF_SECONDS = 30.0
"""The time that `exact` gets to prove a case's optimum."""
_CLAIM_TOLERANCE = 1e-6
"""The relative error allowed in the cost that a heuristic reports: it may add up in single precision."""
_ZERO_TOLERANCE = 1e-12
"""The absolute error allowed, which matters for a cost of zero."""


@dataclass(frozen=True)
class Verdict:
    """How a heuristic did on one instance.

    Attributes:
        instance: The instance's name.
        outcome: One of `Outcome`, such as "optimal" or "infeasible".
        message: What went wrong, if anything.
        values: The value of its plan, by objective. Empty if it gave no legal plan.
        optimum: The proved optimum, by objective. Empty if none was proved.
        gaps: (value - optimum) / value, by objective. An objective has one only if the plan is optimal on
            all earlier ones: with more vehicles, a plan can be shorter than the optimum.
        seconds: The time that the heuristic took.
    """

    instance: str
    outcome: Outcome
    message: str = ""
    values: dict[str, float] = field(default_factory=dict)
    optimum: dict[str, float] = field(default_factory=dict)
    gaps: dict[str, float] = field(default_factory=dict)
    seconds: float = 0.0


class Case(NamedTuple):
    verdict: Verdict
    symptom: str
    """The rule, error or objective behind the outcome. A counterexample keeps it as it shrinks."""
    plan: Solution | None
    proof: Result


class Answer(NamedTuple):
    """What a heuristic gave: a plan with what it claims of it, or the outcome that stands for one."""

    plan: Solution | None = None
    claims: Mapping[str, float] = {}
    bounds: Sequence[float] = ()
    failure: Outcome = "no_plan"
    message: str = "it found no plan, though one exists"
    seconds: float = 0.0


Heuristic = Callable[[Instance], Answer]


def judge(heuristic: Heuristic, instance: Instance) -> Case:
    proof = _solve(instance, method="exact", time_limit=PROOF_SECONDS)
    if proof.status == "infeasible":
        return Case(Verdict(instance.name, "skipped", f"no plan exists: {proof.reason}"), "", None, proof)
    proved = proof.status == "optimal"
    optimum = {item.name: item.value for item in proof.objectives if proved and item.value is not None}
    answer = heuristic(instance)
    values: dict[str, float] = {}
    gaps: dict[str, float] = {}

    def case(outcome: Outcome, message: str = "", symptom: str = "") -> Case:
        verdict = Verdict(instance.name, outcome, message, values, optimum, gaps, round(answer.seconds, 3))
        return Case(verdict, symptom, answer.plan, proof)

    if answer.plan is None:
        if answer.failure == "no_plan" and proof.solution is None:
            return case("unproved", f"neither it nor `exact` found a plan in {PROOF_SECONDS:g} s")
        return case(answer.failure, answer.message, answer.message.partition(":")[0])
    check = api.check(instance, answer.plan)
    if check.violations:
        return case("infeasible", check.violations[0].message, check.violations[0].rule)
    values |= check.values
    gaps |= _gaps(values, optimum)
    if misreport := _misreport(answer, values, optimum):
        return case("misreported", *misreport)
    if not proved:
        return case("unproved", f"the plan is legal, but no optimum was proved in {PROOF_SECONDS:g} s")
    for name in (name for name, gap in gaps.items() if gap):
        return case("suboptimal", f"{name} is {values[name]:.10g}, the optimum {optimum[name]:.10g}", name)
    return case("optimal")


def _gaps(values: Mapping[str, float], optimum: Mapping[str, float]) -> dict[str, float]:
    if optimum and is_better(list(values.values()), list(optimum.values())):
        raise InternalError(f"a legal plan with {values} beats the proved optimum {optimum}")
    gaps = {}
    for name, best in optimum.items():
        gaps[name] = 0.0 if same(values[name], best) else (values[name] - best) / values[name]
        if gaps[name]:
            break
    return gaps


def _misreport(
    answer: Answer, values: Mapping[str, float], optimum: Mapping[str, float]
) -> tuple[str, str] | None:
    for name, claim in answer.claims.items():
        if not math.isclose(claim, values[name], rel_tol=_CLAIM_TOLERANCE, abs_tol=_ZERO_TOLERANCE):
            return f"it reports {name} {claim:.10g}, and its plan has {values[name]:.10g}", name
    for bound, (name, best) in zip(answer.bounds, optimum.items(), strict=False):
        if is_better([best], [bound]):
            return f"its bound on {name} is {bound:.10g}, above the optimum {best:.10g}", "bound"
    return None


def our_method(
    method: str, time_limit: float | None, iterations: int | None, seed: int, instance: Instance
) -> Answer:
    """Our methods keep their deadlines, so they run in this process. Their bounds are judged too."""
    try:
        result = _solve(instance, method=method, time_limit=time_limit, iterations=iterations, seed=seed)
    except InputError:
        raise
    except Exception as error:
        return Answer(failure="raised", message=f"{type(error).__name__}: {error}")
    if result.status == "infeasible":
        return Answer(failure="misreported", message=f"it says that no plan exists: {result.reason}")
    plan = None if result.solution is None else api.load_solution(instance, result)
    return Answer(plan, bounds=[item.bound for item in result.objectives], seconds=result.seconds)


def users_function(sandbox: Sandbox, time_limit: float, instance: Instance) -> Answer:
    reply = sandbox.call(_call, instance, time_limit)
    if reply.kind == "returned":
        return reply.content
    return Answer(failure=reply.kind, message=reply.content, seconds=time_limit * (reply.kind == "hung"))


def _solve(instance: Instance, **options: Any) -> Result:
    result = api.solve(instance, threads=1, progress=lambda _: tell(), **options)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return result


def _call(function: Callable[[Instance], Any], instance: Instance) -> Answer:
    """In the sandbox: call the user's function, and turn what it returns into types of ours."""
    began = time.perf_counter()
    returned = function(instance)
    seconds = time.perf_counter() - began
    plan: Any
    plan, cost = returned if isinstance(returned, tuple) and len(returned) == 2 else (returned, None)
    if isinstance(plan, Result):
        plan = plan.solution
    if plan is None:
        return Answer(seconds=seconds)
    try:
        if isinstance(plan, Mapping):
            plan = json.loads(json.dumps(dict(plan), default=_builtin))
        return Answer(api.load_solution(instance, plan), _claims(cost, instance.objectives), seconds=seconds)
    except (TypeError, ValueError) as error:
        message = f"it returned neither a plan nor a plan and its cost: {error}"
        return Answer(failure="infeasible", message=message, seconds=seconds)


def _builtin(value: Any) -> Any:
    """NumPy's arrays and numbers, sets and generators, as JSON has them."""
    return value.tolist() if hasattr(value, "tolist") else list(value)


def _claims(cost: Any, objectives: Sequence[str]) -> dict[str, float]:
    """One number is the last objective's; a sequence has them all, in order; a mapping names them."""
    if cost is None:
        return {}
    if not isinstance(cost, Mapping):
        costs = list(cost) if hasattr(cost, "__len__") else [cost]
        cost = dict(zip(objectives[-len(costs) :], costs, strict=True))
    if not set(cost) <= set(objectives):
        raise ValueError(f"the objectives are {', '.join(objectives)}")
    return {name: float(value) for name, value in cost.items()}
