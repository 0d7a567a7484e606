"""Results and checks in words, for a terminal."""

import textwrap
from collections.abc import Iterable, Sequence

from ..hybrid.result import Objective, Result
from ..instances.base import Check


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.4g}" if 0 < abs(value) < 1 else f"{value:,.2f}".rstrip("0").rstrip(".")


def percent(gap: float | None) -> str:
    if gap is None:
        return "-"
    return "<0.01%" if 0 < gap < 0.0001 else f"{gap:.2%}"


def headline(result: Result) -> str:
    """What the result means, in a sentence or two."""
    if result.status == "infeasible":
        return f"No plan exists: {result.reason}"
    if result.status == "unknown":
        return "No plan was found in time, though one may exist. Allow more time, or relax a rule."
    if result.status == "optimal":
        return "This plan is optimal: it is proved that no legal plan is better."
    return " ".join(
        _claim(objective, result.objectives[:rank]) for rank, objective in enumerate(result.objectives)
    )


def _claim(objective: Objective, earlier: Sequence[Objective]) -> str:
    plans = f"plan with {number(earlier[0].value)} {earlier[0].name} or fewer" if earlier else "legal plan"
    if objective.gap == 0:
        return f"No {plans} does better on {objective.name} than {number(objective.value)}."
    return (
        f"No {plans} gets {objective.name} below {number(objective.bound)}, "
        f"so at most {percent(objective.gap)} could be saved."
    )


def result_summary(result: Result) -> str:
    rows = [
        (item.name, number(item.value), number(item.bound), percent(item.gap), item.bound_source)
        for item in result.objectives
    ]
    lines = [
        f"{result.instance} ({result.problem}, {result.method}): {result.status} "
        f"after {result.seconds:.1f} s ({result.stop_reason})",
        "",
        *_aligned([("", "plan", "bound", "gap", "bound from"), *rows]),
        "",
        *textwrap.wrap(headline(result), 100),
    ]
    if "better" in result.details:
        values = (
            f"{item['name']} {number(item['value'])}" for item in result.details["better"]["objectives"]
        )
        lines.append(f"A better plan exists: {', '.join(values)}.")
    lines += _breakdown(result.breakdown.items())
    lines += _listed("Assumptions", result.assumptions) + _listed("Notes", result.notes)
    return "\n".join(lines)


def check_summary(check: Check) -> str:
    values = ", ".join(f"{name} {number(value)}" for name, value in check.values.items())
    if check.feasible:
        return "\n".join([f"The plan is legal: {values}.", *_breakdown(check.breakdown.items())])
    broken = [f"  {violation.rule}: {violation.message}" for violation in check.violations]
    count = f"{len(broken)} violation{'s' * (len(broken) > 1)}"
    return "\n".join([f"The plan is not legal: {count}.", *broken, f"As it stands: {values}."])


def _breakdown(terms: Iterable[tuple[str, float]]) -> list[str]:
    rows = [(name.replace("_", " "), number(value), "") for name, value in terms if value]
    return ["", "Breakdown", *_aligned(rows)] if rows else []


def _listed(title: str, sentences: Sequence[str]) -> list[str]:
    items = [textwrap.fill(text, 100, initial_indent="  - ", subsequent_indent="    ") for text in sentences]
    return ["", title, *items] if items else []


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Text on the left and at the end, numbers between."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:]), row[-1]]).rstrip()
        for row in rows
    ]
