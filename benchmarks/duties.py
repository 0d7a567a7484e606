"""Duties under real rules: the Austrian benchmark, and agencies' own blocks cut under `agency`.

python benchmarks/duties.py austria [10_1 60_26 ...]
python benchmarks/duties.py blocks [lynchburg halifax ...]
"""

import argparse
import tempfile
import zipfile
from pathlib import Path
from statistics import fmean

from common import DATA, reference, solve

FEEDS_WITH_BLOCKS = ("lynchburg", "fargo", "whatcom", "santa_monica", "halifax", "york_region")
LONG_RUNS = ("halifax", "york_region")
"""The feeds of more than 1,700 trips."""


def austrian_limit(tours: int) -> int:
    return 60 if tours <= 20 else 120 if tours < 150 else 300


def austria(names: list[str], limit: float | None) -> None:
    print("| Instance | Legs | Cost | Best known | Above it | Bound | Gap | Published bound | Seconds | MB |")
    above = []
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(DATA / "crew/bdsp/instances.zip") as files:
        files.extractall(folder)
        for row in reference("crew/bdsp/reference.csv"):
            name = row["instance"].removeprefix("realistic_")
            if names and name not in names:
                continue
            seconds = limit or austrian_limit(int(name.split("_")[0]))
            path = next(Path(folder).rglob(f"{row['instance']}.json"))
            result = solve("crew", path, "--rules", "austria", "--time-limit", seconds)
            (cost,), best = result["objectives"], float(row["value"])
            above.append(cost["value"] / best - 1)
            print(
                f"| {name} | {row['legs']} | {cost['value']:,.0f} | {best:,.0f} | {above[-1]:.2%} "
                f"| {cost['bound']:,.0f} | {cost['gap']:.2%} | {row['bound']} "
                f"| {result['wall']:.0f} | {result['peak_mb']:.0f} |",
                flush=True,
            )
    print(f"Above the best known on average: {fmean(above):.2%}")


def blocks(names: list[str], limit: float | None) -> None:
    print("| Feed | Trips | Buses | Duties | Split | Part-time | Cost | Bound | Gap | Seconds | MB |")
    dates = {row["feed"]: ("--date", row["weekday"]) for row in reference("gtfs/reference.csv")}
    for name in names or FEEDS_WITH_BLOCKS:
        rules = ("--rules", "agency", "--set", "keep_blocks=true")
        seconds = limit or (300 if name in LONG_RUNS else 60)
        feed = DATA / f"gtfs/{name}.zip"
        result = solve("vehicle-crew", feed, *rules, *dates.get(name, ()), "--time-limit", seconds)
        (cost,), totals = result["objectives"], result["breakdown"]
        if result["solution"] is None:
            print(f"| {name} | {result['status']} |", flush=True)
            continue
        trips = sum(len(block["trips"]) for block in result["solution"]["blocks"])
        counts = (totals[key] for key in ("vehicles", "duties", "split_type_duties", "part-time_type_duties"))
        print(
            f"| {name} | {trips:,} | {' | '.join(map(str, counts))} | {cost['value']:,.0f} "
            f"| {cost['bound']:,.0f} | {cost['gap']:.2%} | {result['wall']:.0f} | {result['peak_mb']:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=("austria", "blocks"))
    parser.add_argument("names", nargs="*", help="Default: all.")
    parser.add_argument("--time-limit", type=float, help="Seconds, instead of each instance's own limit.")
    options = parser.parse_args()
    {"austria": austria, "blocks": blocks}[options.set](options.names, options.time_limit)
