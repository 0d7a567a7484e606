import dataclasses
import datetime
import json

import pytest

import tightgap
from support import EXAMPLES
from tightgap.hybrid.week import planner as planning
from tightgap.reports.plan_folder import PlanFolder

FEED = EXAMPLES / "feed.zip"
QUICK = {"iterations": 2, "threads": 1, "weeks": 1}
FLAGS = ("--iterations", 2, "--threads", 1, "--set", "weeks=1")


def test_the_command_writes_stages_that_their_own_checkers_accept(cli, tmp_path):
    done = cli("plan", FEED, "--week", "2026-03-04", "--out", tmp_path, "--json", *FLAGS)
    assert done.returncode == 0, done.stderr
    document = json.loads(done.stdout)
    assert document == json.loads((tmp_path / "result.json").read_text())
    assert (document["status"], document["week"]) == ("feasible", "2026-03-02")
    assert list(document["stages"]) == ["weekday", "saturday", "roster"]
    assert "bounds hold for these duties" in document["notes"][0]
    for stage in document["stages"].values():
        assert all(0 <= item["bound"] <= item["value"] for item in stage["objectives"])
    for day, dates in document["days"].items():
        checked = cli("check", "vehicle-crew", FEED, tmp_path / day / "result.json", "--date", dates[-1])
        assert checked.returncode == 0, checked.stdout
    roster = tmp_path / "roster"
    checked = cli(
        "check", "roster", roster / "duties.csv", roster / "roster.csv", "--rules", roster / "rules.toml"
    )
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_plain_timetables_give_a_workbook_and_no_feed(cli, tmp_path):
    table = EXAMPLES / "timetable.csv"
    done = cli(
        "plan", f"weekday={table}", f"Sunday={table}", "--week", "2026-03-02", "--out", tmp_path, *FLAGS
    )
    assert done.returncode == 0, done.stderr
    assert "There is no service on Saturday 2026-03-07." in done.stdout
    assert {path.name for path in tmp_path.iterdir()} == {
        *("weekday", "sunday", "roster", "result.json", "plan.xlsx", "report.html")
    }


def test_the_same_seed_gives_the_same_week():
    first, second = (
        tightgap.plan(FEED, week=datetime.date(2026, 3, 2), routes="2", **QUICK) for _ in range(2)
    )
    assert [stage.solution for stage in first.stages.values()] == [
        stage.solution for stage in second.stages.values()
    ]


def test_a_roster_that_cannot_be_made_is_explained_and_loses_no_day(cli, tmp_path):
    (tmp_path / "drivers.csv").write_text("driver_id\nAna\n")
    done = cli("plan", FEED, "--out", tmp_path, "--set", f"drivers={tmp_path / 'drivers.csv'}", *FLAGS)
    assert done.returncode == 3
    assert "roster: No plan exists" in done.stdout
    for name in ("weekday/duties.csv", "saturday/blocks.csv", "feed.zip", "plan.xlsx", "tods/run_events.txt"):
        assert (tmp_path / name).exists()


def test_a_day_with_no_legal_duty_leaves_out_the_roster():
    plan = tightgap.plan(FEED, max_driving=5, **QUICK)
    assert (plan.status, plan.stop_reason) == ("infeasible", "a day has no plan")
    assert list(plan.stages) == ["weekday", "saturday"]


@pytest.mark.parametrize("failure", [KeyboardInterrupt, MemoryError])
def test_each_stage_is_on_disk_before_the_next_can_fail(tmp_path, monkeypatch, failure):
    def solve(instance, **limits):
        if instance.problem == "roster":
            raise failure
        return tightgap.solve(instance, **limits)

    monkeypatch.setattr(planning, "solve", solve)
    try:
        assert tightgap.plan(FEED, on_stage=PlanFolder(tmp_path).save, **QUICK).stop_reason == "interrupted"
    except MemoryError:
        assert failure is MemoryError
    assert list(json.loads((tmp_path / "result.json").read_text())["stages"]) == ["weekday", "saturday"]
    assert (tmp_path / "feed.zip").exists() and (tmp_path / "tods" / "run_events.txt").exists()
    assert (tmp_path / "plan.xlsx").exists() == (failure is KeyboardInterrupt)


def test_the_stages_share_one_time_limit_and_pass_on_what_they_leave(monkeypatch):
    clock, limits = [0.0], []

    def solve(instance, time_limit, **_):
        limits.append(time_limit)
        clock[0] += time_limit * (len(limits) > 1)
        return tightgap.solve(instance, iterations=2, threads=1)

    monkeypatch.setattr(planning, "solve", solve)
    monkeypatch.setattr(planning, "now", lambda: clock[0])
    assert tightgap.plan(FEED, time_limit=100, weeks=1).seconds == pytest.approx(99.95, abs=0.05)
    assert limits == pytest.approx([100 * 62 / 112.8, 100 * 32 / 50.8, 100 * 18.8 / 50.8], rel=0.01)


def test_a_day_with_no_plan_in_its_share_goes_on_and_the_roster_still_gets_time(monkeypatch):
    clock, calls = [0.0], []

    def solve(instance, time_limit, gap=0.0, **_):
        calls.append((round(time_limit), gap))
        clock[0] += time_limit
        result = tightgap.solve(instance, iterations=2, threads=1)
        unlucky = {"status": "unknown", "stop_reason": "time limit", "solution": None}
        return dataclasses.replace(result, **unlucky) if len(calls) == 1 else result

    monkeypatch.setattr(planning, "solve", solve)
    monkeypatch.setattr(planning, "now", lambda: clock[0])
    assert tightgap.plan(FEED, time_limit=100, weeks=1).status == "feasible"
    assert calls == [(55, 0), (45, 1), (0, 0), (5, 0)]


def test_the_feed_is_never_overwritten_by_its_copy(cli, tmp_path):
    (tmp_path / "feed.zip").write_bytes(FEED.read_bytes())
    done = cli("plan", tmp_path / "feed.zip", "--routes", "2", "--out", tmp_path, *FLAGS)
    assert "feed.new.zip" in done.stdout
    assert (tmp_path / "feed.zip").read_bytes() == FEED.read_bytes()


@pytest.mark.parametrize(
    "flags", [("--time-limit", -1), ("--threads", 0), ("--set", "wekes=1"), ("a=b.csv",)]
)
def test_bad_usage_exits_with_2(cli, flags):
    done = cli("plan", FEED, *flags)
    assert done.returncode == 2
    assert "error: " in done.stderr
