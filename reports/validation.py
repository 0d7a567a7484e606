"""What `validate` found: in words, and as files."""

import json

from ..hybrid.problems import problem_named
from ..hybrid.validation import Counterexample, Validation
from ..hybrid.validation.verdicts import Verdict
from ..instances.tables import Records
from .summary import aligned, percent

MEANINGS = {
    "optimal": "the plan equals the proved optimum",
    "suboptimal": "the plan is legal, and a better one exists",
    "infeasible": "the plan breaks a rule",
    "misreported": "what it says of its cost or bound is untrue",
    "raised": "it raised an error, or crashed",
    "hung": "it gave no answer within the time limit",
    "no_plan": "it found no plan, though one exists",
    "unproved": "no optimum was proved to compare with: use smaller instances",
    "skipped": "the instance has no legal plan",
}


def verdict_line(verdict: Verdict) -> str:
    return f"{verdict.instance}: {verdict.outcome}" + (f" ({verdict.message})" if verdict.message else "")


def validation_headline(report: Validation) -> str:
    judged = len(report.verdicts) - report.counts["skipped"] - report.counts["unproved"]
    if not report.sound:
        verdict = "is faulty"
    elif judged:
        verdict = "broke no rule"
    elif report.interrupted:
        return f"{report.heuristic} was not judged before the interruption."
    else:
        return f"{report.heuristic} was not judged: no case had a proved optimum. Try other sizes or rules."
    end = ", until it was interrupted" if report.interrupted else ""
    return (
        f"{report.heuristic} {verdict}, and was optimal in {report.counts['optimal']} of {judged} cases{end}."
    )


def outcome_rows(report: Validation) -> list[tuple[str, ...]]:
    """Name, count, share and meaning. The first three outcomes are shown even if they never occurred."""
    counts, total = report.counts, max(1, len(report.verdicts))
    return [
        (outcome, str(counts[outcome]), f"{counts[outcome] / total:.0%}", meaning)
        for place, (outcome, meaning) in enumerate(MEANINGS.items())
        if counts[outcome] or place < 3
    ]


def gap_rows(report: Validation) -> list[tuple[str, ...]]:
    """Objective, mean gap, worst gap, and the cases that they cover."""
    first = next(iter(report.gaps), "")
    return [
        (
            name,
            percent(gaps["mean"]),
            percent(gaps["worst"]),
            f"{gaps['cases']} legal plans" + f" with optimal {first}" * (name != first),
        )
        for name, gaps in report.gaps.items()
    ]


def counterexample_line(found: Counterexample) -> str:
    return (
        f"The worst case, {found.verdict.instance}, shrinks from {found.shrunk_from} items to "
        f"{len(found.items)}: {', '.join(found.items)}."
    )


def validation_summary(report: Validation) -> str:
    lines = [validation_headline(report), "", *aligned(outcome_rows(report))]
    if report.gaps:
        lines += ["", *aligned([("", "mean gap", "worst gap", "over"), *gap_rows(report)])]
    if found := report.counterexample:
        lines += ["", counterexample_line(found), f"  {found.verdict.outcome}: {found.verdict.message}"]
    return "\n".join(lines)


def validation_files(report: Validation) -> dict[str, Records | str]:
    """The counterexample's files are those that `check`, `gap` and `solve` read."""
    from .page import render

    files: dict[str, Records | str] = {"validation.json": json.dumps(report.to_dict(), indent=1) + "\n"}
    if found := report.counterexample:
        saved = dict(problem_named(report.problem).instance_files(found.instance))
        saved["optimal.json"] = found.optimal.to_json() + "\n"
        if found.plan is not None:
            saved["heuristic.json"] = found.plan.model_dump_json(indent=1) + "\n"
        files |= {f"counterexample/{name}": content for name, content in saved.items()}
    files["report.html"] = render(
        "validation.html",
        report=report,
        headline=validation_headline(report),
        outcomes=outcome_rows(report),
        gaps=gap_rows(report),
        shrunk=found and counterexample_line(found),
    )
    return files
