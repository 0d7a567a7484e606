"""A week's plan in words, for a terminal and for the workbook's first sheet."""

from collections.abc import Iterator, Mapping, Sequence

from ..hybrid.week.plan import ROSTER, WeekPlan, planned_days
from ..instances.timetable.services import WEEKDAYS
from ..instances.timetable.timetable import counted
from ..instances.timetable.week import ServiceDay
from .summary import aligned, bulleted, headline, number, percent

STAGE_COLUMNS = ("stage", "objective", "plan", "bound", "gap", "bound from")


def plan_summary(plan: WeekPlan) -> str:
    days = [
        f"  {day.name} ({dates_label(day)}): {counted(len(day.timetable.whole_trips), 'trip')}, "
        f"{counted(len(solution['blocks']), 'block')}, {counted(len(solution['duties']), 'duty', 'duties')}"
        for day, solution in planned_days(plan)
    ]
    lines = [
        f"{plan._problem.week.name}, week of {plan._problem.week.monday}: {plan.status} "
        f"after {plan.seconds:.1f} s ({plan.stop_reason})",
        "",
        *days,
        *[""] * bool(days),
        *aligned([STAGE_COLUMNS, *stage_rows(plan)]),
    ]
    return "\n".join(lines + bulleted("Notes", remarks(plan)) + bulleted("Assumptions", assumptions(plan)))


def dates_label(day: ServiceDay) -> str:
    return ", ".join(WEEKDAYS[date.weekday()][:3].title() for date in day.dates)


def stage_rows(plan: WeekPlan) -> Iterator[tuple[str, ...]]:
    for name, result in plan.stages.items():
        for item in result.objectives:
            yield (
                name,
                item.name,
                number(item.value),
                number(item.bound),
                percent(item.gap),
                item.bound_source,
            )


def remarks(plan: WeekPlan) -> list[str]:
    """Why a stage has no plan, and what the stages have to say."""
    unreached = [name for name in (*plan._problem.days, ROSTER) if name not in plan.stages]
    return [
        *(f"{name}: {headline(result)}" for name, result in plan.stages.items() if result.solution is None),
        *([f"Not planned: {', '.join(unreached)}."] if unreached else []),
        *plan.notes,
        *_by_stage({name: result.notes for name, result in plan.stages.items()}, plan.notes),
    ]


def assumptions(plan: WeekPlan) -> list[str]:
    said = {name: result.assumptions for name, result in plan.stages.items()}
    return [*plan.assumptions, *_by_stage(said, plan.assumptions)]


def _by_stage(said: Mapping[str, Sequence[str]], known: Sequence[str]) -> list[str]:
    """Each new sentence once: first those of every day, then the others after the names of their stages."""
    days, general, particular = [name for name in said if name != ROSTER], [], []
    for sentence in dict.fromkeys(text for texts in said.values() for text in texts if text not in known):
        names = [name for name, sentences in said.items() if sentence in sentences]
        if names == days:
            general.append(sentence)
        else:
            particular.append(f"{', '.join(names)}: {sentence}")
    return general + particular
