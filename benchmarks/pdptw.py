"""The figures for pickup and delivery: each public set against its best-known values.

python benchmarks/pdptw.py SET [--methods M...] [--time-limit S] [--threads N] [--every K]
"""

import argparse
import re
from collections import defaultdict
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import tightgap
from common import DATA, reference
from tightgap.hybrid.bench.memory import peak_mb

SETS = {
    "100": ("lilim/100/*.txt", 10),
    "200": ("lilim/200/*_1.txt", 30),
    "400": ("lilim/400/*_1.txt", 30),
    "1000": ("lilim/1000/*_1.txt", 60),
    "sartori": ("sartori/*n100*.txt", 20),
    "ropke": ("ropke/*.txt", 10),
}
"""Each set's files, and its time limit."""


class Row(NamedTuple):
    name: str
    vehicles: int
    distance: float
    fleet_bound: int
    gap: float
    optimal: bool
    seconds: float


def files(name: str, every: int = 1) -> list[Path]:
    return sorted((DATA / "pdptw").glob(SETS[name][0]))[::every]


def best_known() -> dict[str, tuple[int, float]]:
    tables = ("lilim/best_known.csv", "sartori/best_known.csv", "ropke/reference_upper_bounds.csv")
    rows = (row for table in tables for row in reference(f"pdptw/{table}"))
    return {
        row["instance"]: (int(row["vehicles"]), float(row.get("distance") or row["distance_cutoff"]))
        for row in rows
    }


def warm_up() -> None:
    """Load the kernels, as any solve after a process's first finds them."""
    for method in ("heuristic", "exact"):
        tightgap.solve(tightgap.generate("pdptw", 12, 1), method=method, iterations=100, threads=1)


def measure(path: Path, method: str, seconds: float, threads: int) -> Row | None:
    result = tightgap.solve(tightgap.read("pdptw", path), method=method, time_limit=seconds, threads=threads)
    fleet, distance = result.objectives
    if result.solution is None:
        return None
    optimal = result.status == "optimal"
    return Row(path.stem, fleet.value, distance.value, fleet.bound, distance.gap, optimal, result.seconds)


def summary(title: str, rows: list[Row]) -> str:
    known = best_known()
    same_fleet = [row for row in rows if row.vehicles == known[row.name][0]]
    matched = sum((row.vehicles, row.distance - 0.0051) <= known[row.name] for row in rows)
    excess = mean([row.distance / known[row.name][1] - 1 for row in same_fleet] or [0])
    cells = (
        title,
        len(rows),
        f"{sum(row.vehicles for row in rows)} / {sum(row.distance for row in rows):,.0f}",
        f"{sum(known[row.name][0] for row in rows)} / {sum(known[row.name][1] for row in rows):,.0f}",
        matched,
        f"{len(same_fleet)}, {excess:+.2%}",
        sum(row.fleet_bound for row in rows),
        f"{mean(row.gap for row in rows):.2%}",
        sum(row.optimal for row in rows),
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--methods", nargs="+", default=["hybrid"])
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--every", type=int, default=1, help="take every K-th file")
    options, known = parser.parse_args(), best_known()
    warm_up()
    groups: dict[str, list[Row]] = defaultdict(list)
    for method in options.methods:
        for path in files(options.set, options.every):
            row = measure(path, method, options.time_limit or SETS[options.set][1], options.threads)
            print(method, row or f"{path.stem}: no plan", known[path.stem], flush=True)
            family = re.match(r"l[rc]+\d|[A-Za-z]+", path.stem)[0]
            for group in (f"{method}, {family}", f"{method}, all") if row else ():
                groups[group].append(row)
    header = (
        "Runs | Plans | Ours | Best known | Matched | Same fleet, excess | Fleet bound | Mean gap | Proved"
    )
    print(f"\n| {header} |\n{'|---' * 9}|")
    for title in sorted(groups, key=lambda title: (title.endswith("all"), title)):
        print(summary(title, groups[title]))
    print(f"\nPeak memory: {peak_mb()} MB")


if __name__ == "__main__":
    main()
