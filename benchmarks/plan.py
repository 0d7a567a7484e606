"""Reading the public feeds, and planning whole weeks of them.

python benchmarks/plan.py read
python benchmarks/plan.py lynchburg:60 fargo:60 santa_monica:600
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tightgap
from common import DATA, reference, run
from tightgap.instances.base import Instance
from tightgap.instances.timetable import TimetableOptions, read_timetable

FEEDS = {row["feed"]: row for row in reference("gtfs/reference.csv")}


def reading() -> None:
    print("| Feed | Day found | Trips | Reference | Seconds | Peak MB so far |\n|---|---|---|---|---|---|")
    for name, row in FEEDS.items():
        began = time.monotonic()
        timetable = read_timetable(DATA / f"gtfs/{name}.zip", TimetableOptions())
        seconds, peak = time.monotonic() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        day = row["weekday"] if row["weekday"] in timetable.assumptions[0] else "another"
        print(f"| {name} | {day} | {len(timetable.trips)} | {row['trips']} | {seconds:.1f} | {peak:.0f} |")


def week(name: str, seconds: str) -> None:
    feed = DATA / f"gtfs/{name}.zip"
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        plan = run("plan", feed, "--week", FEEDS[name]["weekday"], "--time-limit", seconds, "--out", out)
        print(
            f"\n{name}, limit {seconds} s: {plan['status']}, {plan['wall']:.1f} s, {plan['peak_mb']:.0f} MB"
        )
        for stage, result in plan["stages"].items():
            parts = (result["solution"] or {}).items()
            sizes = ", ".join(f"{len(items)} {key}" for key, items in parts if key != "calendar")
            instance = result["solution"] and _instance(feed, out, stage, plan["days"])
            verdict = "legal" if instance and tightgap.check(instance, result).feasible else "NOT LEGAL"
            for item in result["objectives"]:
                gap = "-" if item["gap"] is None else f"{item['gap']:.1%}"
                print("", stage, sizes, item["name"], item["value"], item["bound"], gap, verdict, sep=" | ")
        validator = Path(sys.executable).with_name("tods-validate")
        sys.stdout.flush()
        subprocess.run(
            [validator, "validate", out / "tods", "--gtfs", out / "feed.zip", "--quiet"], check=False
        )


def _instance(feed: Path, out: Path, stage: str, days: dict[str, list[str]]) -> Instance:
    """Read afresh from files, as `tightgap check` would."""
    if stage in days:
        return tightgap.read("vehicle-crew", feed, date=days[stage][0])
    return tightgap.read("roster", out / "roster/duties.csv", rules=out / "roster/rules.toml")


def main() -> None:
    for job in sys.argv[1:] or ["read", "lynchburg:60", "fargo:60", "santa_monica:600"]:
        if job == "read":
            reading()
        else:
            week(*job.split(":"))


if __name__ == "__main__":
    main()
