"""The folder of a week's plan."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..hybrid.problems import problem_named
from ..hybrid.result import Result
from ..hybrid.week_plan import ROSTER, WeekPlan, planned_days
from .feed_copy import feed_copy
from .feed_edits import FeedEdits
from .output import OutputFolder
from .page import report_html
from .tods import tods_files
from .workbook import workbook


class PlanFolder:
    """Call `save` with a finished plan, or pass it to `plan` as `on_stage` to keep each stage as it ends."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = OutputFolder(Path(path)).path
        self.written: list[Path] = []
        self._saved: dict[str, Result] = {}
        self._edited: tuple[list[int], FeedEdits] | None = None

    def save(self, plan: WeekPlan) -> None:
        """Write what is new. No input of the plan is overwritten."""
        for name, result in plan.stages.items():
            if self._saved.get(name) is not result:
                self._save_stage(OutputFolder(self.path / name, plan._problem.inputs), name, result)
        folder = OutputFolder(self.path, plan._problem.inputs)
        self._note(folder.write({"result.json": plan.to_json() + "\n"}))
        days_ended = plan.stop_reason != "running" or len(plan.stages) == len(plan._problem.week.days)
        if days_ended and planned_days(plan):
            self._save_feed(folder, plan)
            self._note(folder.write({"plan.xlsx": workbook(plan)}))
        if plan.stop_reason != "running" and plan.stages:
            self._note(folder.write({"report.html": report_html(*plan.stages.values())}))

    def _save_stage(self, folder: OutputFolder, name: str, result: Result) -> None:
        folder.save(result, report=False)
        if name == ROSTER:
            # With its duties and rules beside it, the roster can be checked or solved again alone.
            folder.write(problem_named(result.problem).instance_files(result._source))
        self._saved[name] = result
        self._note([folder.path])

    def _save_feed(self, folder: OutputFolder, plan: WeekPlan) -> None:
        if plan._problem.week.feed is None:
            return
        days = planned_days(plan)
        solutions = [id(solution) for _, solution in days]
        if self._edited is None or self._edited[0] != solutions:
            edits = FeedEdits(plan._problem.week.feed, days)
            self._note(folder.write({"feed.zip": feed_copy(edits)}))
            self._edited = (solutions, edits)
        folder.write({f"tods/{name}": text for name, text in tods_files(plan, self._edited[1]).items()})
        self._note([self.path / "tods"])

    def _note(self, paths: Sequence[Path]) -> None:
        self.written += [path for path in paths if path not in self.written]
