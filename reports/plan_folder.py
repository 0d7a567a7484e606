"""The folder of a week's plan."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..hybrid.problems import problem_named
from ..hybrid.result import Result
from ..hybrid.week.plan import ROSTER, WeekPlan, planned_days, planned_roster
from ..instances.timetable.feed import Feed
from .feed_copy import feed_copy
from .feed_edits import FeedEdits
from .output import OutputFolder
from .page import report_html
from .tods import roster_files, run_files
from .workbook import workbook


class PlanFolder:
    """Call `save` with a finished plan, or pass it to `plan` as `on_stage` to keep each stage as it ends."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = OutputFolder(Path(path)).path
        self.written: list[Path] = []
        self._saved: dict[str, Result] = {}
        self._days_in_feed: object = None

    def save(self, plan: WeekPlan) -> None:
        """Write what is new. No input of the plan is overwritten."""
        folder = OutputFolder(self.path, plan._problem.inputs)
        for name, result in plan.stages.items():
            if self._saved.get(name) is not result:
                self._save_stage(folder.inside(name), name, result)
        self._note(folder.write({"result.json": plan.to_json() + "\n"}))
        ended, feed = plan.stop_reason != "running", plan._problem.week.feed
        if feed and planned_days(plan) and (ended or len(plan.stages) == len(plan._problem.days)):
            self._save_feed(folder, plan, feed)
        if ended and plan.stages:
            self._note(folder.write({"plan.xlsx": workbook(plan)}))
            self._note(folder.write({"report.html": report_html(*plan.stages.values())}))

    def _save_stage(self, folder: OutputFolder, name: str, result: Result) -> None:
        folder.save(result, report=False)
        if name == ROSTER:
            # With its duties and rules beside it, the roster can be checked or solved again alone.
            folder.write(problem_named(result.problem).instance_files(result._source))
        self._saved[name] = result
        self._note([folder.path])

    def _save_feed(self, folder: OutputFolder, plan: WeekPlan, feed: Feed) -> None:
        tods, days = folder.inside("tods"), planned_days(plan)
        if days != self._days_in_feed:
            edits = FeedEdits(feed, days)
            self._note([*folder.write({"feed.zip": feed_copy(edits)}), tods.path])
            tods.write(run_files(plan, edits))
            self._days_in_feed = days
        if roster := planned_roster(plan):
            tods.write(roster_files(plan, roster, feed))

    def _note(self, paths: Sequence[Path]) -> None:
        self.written += [path for path in paths if path not in self.written]
