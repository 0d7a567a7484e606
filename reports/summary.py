"""Results and checks in words, for a terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ..hybrid.result import Objective, Result
from ..instances.base import Check, Violation

_COUNTS = ("duties", "vehicles", "drivers")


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
    plans = f"plan with as few {earlier[0].name} as this one" if earlier else "legal plan"
    bound, name = number(objective.bound), objective.name
    if name in _COUNTS:
        below, saving = f"fewer than {bound} {name}", number((objective.value or 0) - objective.bound)
    else:
        below, saving = f"a {name} below {bound}", percent(objective.gap).replace("<", "")
    return f"No {plans} has {below}" + (f", so at most {saving} could be saved." if objective.gap else ".")


def better_plan(result: Result) -> str:
    """A sentence on the plan that `gap` found to beat the given one, if it did."""
    objectives = result.details.get("better", {}).get("objectives", ())
    values = ", ".join(f"{item['name']} {number(item['value'])}" for item in objectives)
    return f"A better plan exists: {values}." if values else ""


def result_summary(result: Result) -> str:
    rows = [
        (item.name, number(item.value), number(item.bound), percent(item.gap), item.bound_source)
        for item in result.objectives
    ]
    lines = [
        f"{result.instance} ({result.problem}, {result.method}): {result.status} "
        f"after {result.seconds:.1f} s ({result.stop_reason})",
        "",
        *aligned([("", "plan", "bound", "gap", "bound from"), *rows]),
        "",
        *textwrap.wrap(headline(result), 100),
    ]
    if better := better_plan(result):
        lines.append(f"{better} With --out, its files start with better-.")
    lines += _breakdown(result.breakdown.items())
    lines += bulleted("Assumptions", result.assumptions) + bulleted("Notes", result.notes)
    return "\n".join(lines)


def check_summary(check: Check) -> str:
    values = ", ".join(f"{name} {number(value)}" for name, value in check.values.items())
    if check.feasible:
        notes = bulleted("Notes", check.notes)
        return "\n".join([f"The plan is legal: {values}.", *_breakdown(check.breakdown.items()), *notes])
    broken = list(map(_violation_line, check.violations))
    count = f"{len(broken)} violation{'s' * (len(broken) > 1)}"
    hint = _mangled_ids(check) or _other_input(check)
    # A long list pushes its first lines off the screen, so the likely cause comes last.
    return "\n".join([f"The plan is not legal: {count}.", *broken, f"As it stands: {values}.", *hint])


def _violation_line(violation: Violation) -> str:
    """With the amount, unless the message already makes it plain."""
    amount = violation.amount
    plain = amount in (None, 0, 1) or f"{amount:g}" in violation.message.replace(",", " ").split()
    return f"  {violation.rule}: {violation.message}" + ("" if plain else f" (off by {number(amount)})")


def _mangled_ids(check: Check) -> list[str]:
    """A hint for a plan whose ids a spreadsheet took for numbers: 007 as 7, or 1.10 as 1.1."""
    numeric: dict[str, dict[float, str]] = {"missing": {}, "unknown": {}}
    for violation in check.violations:
        with suppress(KeyError, IndexError, ValueError):
            numeric[violation.rule][float(violation.ids[0])] = violation.ids[0]
    return [
        f"A spreadsheet may have turned {original} into {numeric['unknown'][value]}. Import ids as text."
        for value, original in numeric["missing"].items()
        if value in numeric["unknown"]
    ][:1]


def _other_input(check: Check) -> list[str]:
    rules = Counter(violation.rule for violation in check.violations)
    hint = "Many ids do not match. The plan may be for another input, or another --date or --routes."
    return [hint] if min(rules["missing"], rules["unknown"]) >= 10 else []


def _breakdown(terms: Iterable[tuple[str, float]]) -> list[str]:
    rows = [(name.replace("_", " "), number(value), "") for name, value in terms if value]
    return ["", "Breakdown", *aligned(rows)] if rows else []


def bulleted(title: str, sentences: Sequence[str]) -> list[str]:
    items = [textwrap.fill(text, 100, initial_indent="  - ", subsequent_indent="    ") for text in sentences]
    return ["", title, *items] if items else []


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Text on the left and at the end, numbers between."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:]), row[-1]]).rstrip()
        for row in rows
    ]
