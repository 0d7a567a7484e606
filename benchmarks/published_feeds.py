"""Errors that gtfs-validator finds in each public feed, in our copy, and in both merged with our TODS files.

python benchmarks/published_feeds.py
python benchmarks/published_feeds.py lynchburg:5 halifax:60

The number is the plan's time limit. The exit status is 1 if a feed gains an error or has no plan.
"""

import json
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter
from pathlib import Path

from common import DATA, run
from tightgap.instances.timetable.feed_files import FeedFiles

SECONDS = "10"
LOOSE_RULES = (
    "max_spread=2880 max_work=2880 max_driving=2880 max_continuous_driving=2880 "
    "relief=0 peak_relief=0 weeks=1"
)
"""Under the default rules some feeds have a trip that no duty can hold, and so no files to validate."""


def tool(name: str, *arguments: object) -> str:
    command = [Path(sys.executable).with_name(name), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def errors(feed: Path) -> Counter[str]:
    notices = json.loads(tool("gtfs-validator", "--input", feed, "--stdout"))["notices"]
    return Counter({item["code"]: item["totalNotices"] for item in notices if item["severity"] == "ERROR"})


def flattened(feed: Path, target: Path) -> Path:
    """The validator reads no feed in an inner folder."""
    files = FeedFiles(feed)
    with zipfile.ZipFile(target, "w") as archive:
        for name in files.names:
            with files.open(name) as file:
                archive.writestr(name, file.read())
    return target


def fails(name: str, seconds: str = SECONDS) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        source = flattened(DATA / f"gtfs/{name}.zip", out / "source.zip")
        rules = (word for rule in LOOSE_RULES.split() for word in ("--set", rule))
        plan = run("plan", source, "--time-limit", seconds, *rules, "--out", out)
        days = [day for day in plan["days"] if plan["stages"].get(day, {}).get("solution")]
        before = errors(source)
        feeds = [out / "feed.zip"] if days else []
        for base in (source, out / "feed.zip") if days else ():
            feeds.append(out / f"merged-{base.name}")
            tool("tods-validate", "merge", out / "tods", "--gtfs", base, "--output", feeds[-1])
        gains = [dict(errors(feed) - before) for feed in feeds]
        cells = (name, f"{len(days)} of {len(plan['days'])}", before.total(), *(gain or 0 for gain in gains))
        print("", *cells, "", sep=" | ", flush=True)
        return any(gains) or not days


def main() -> None:
    print(
        "| Feed | Days planned | Its errors | Gained: copy | feed + TODS | copy + TODS |\n" + "|---" * 6 + "|"
    )
    jobs = sys.argv[1:] or sorted(path.stem for path in DATA.glob("gtfs/*.zip"))
    failed = [fails(*job.split(":")) for job in jobs]
    sys.exit(any(failed))


if __name__ == "__main__":
    main()
