"""`vehicle-crew` on the public feeds: any methods side by side, on route subsets or on whole feeds."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean
from typing import Any

from common import DATA, reference, solve

SUBSETS = (
    "lynchburg:2096,2109",
    "fargo:6401,6402",
    "whatcom:232,331",
    "santa_monica:1947,1952",
    "fortaleza:815,816",
    "halifax:21,22,123",
    "york_region:4983,4984",
    "york_region:4990,4993,4995",
)
"""Timetables of the paper's sizes, as feed and route ids. No setting was tuned on them."""


def run(timetable: str, method: str, options: argparse.Namespace) -> dict[str, Any]:
    feed, _, routes = timetable.partition(":")
    date = next(row["weekday"] for row in reference("gtfs/reference.csv") if row["feed"] == feed)
    limits = ("--time-limit", options.time_limit, "--threads", options.threads)
    chosen = ("--date", date, *(("--routes", routes) if routes else ()))
    return solve(
        "vehicle-crew",
        DATA / "gtfs" / f"{feed}.zip",
        "--rules",
        options.rules,
        "--method",
        method,
        *chosen,
        *limits,
    )


def row(timetable: str, result: dict[str, Any]) -> str:
    cost, totals = result["objectives"][0], result["breakdown"]
    if result["solution"] is None:
        return f"| {timetable} | | {result['method']} | none | {cost['bound']:,.0f} | | | | | | |"
    cells = (
        timetable,
        sum(len(block["trips"]) for block in result["solution"]["blocks"]),
        result["method"],
        f"{cost['value']:,.0f}",
        f"{cost['bound']:,.0f}",
        f"{cost['gap']:.1%}",
        f"{result['details']['sequential_cost']:,.0f}" if "sequential_cost" in result["details"] else "",
        totals["vehicles"],
        totals["duties"],
        f"{result['wall']:.1f}",
        f"{result['peak_mb']:.0f}",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("timetables", nargs="*", default=SUBSETS, help="FEED or FEED:ROUTE,ROUTE")
    parser.add_argument("--methods", default="hybrid,sequential,ils-vnd-btra")
    parser.add_argument("--rules", default="belo-horizonte")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    options = parser.parse_args()
    cases = [(timetable, method) for timetable in options.timetables for method in options.methods.split(",")]
    costs: dict[str, list[dict[str, Any]]] = {}
    print(
        "| Timetable | Trips | Method | Cost | Bound | Gap | Its start | Buses | Duties | Wall s | Peak MB |"
    )
    print("|---|--:|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    with ThreadPoolExecutor(options.jobs) as pool:
        for (timetable, method), result in zip(
            cases, pool.map(lambda case: run(*case, options), cases), strict=True
        ):
            print(row(timetable, result), flush=True)
            costs.setdefault(method, []).append(result["objectives"][0])
    first, *_ = costs
    for method, found in costs.items():
        gap = fmean(1.0 if cost["gap"] is None else cost["gap"] for cost in found)
        pairs = [(ours["value"], cost["value"]) for ours, cost in zip(costs[first], found, strict=True)]
        saved = fmean([1 - ours / theirs for ours, theirs in pairs if ours and theirs] or [0])
        print(f"{method}: mean gap {gap:.1%}; {first} is {saved:.1%} cheaper where both have a plan")


if __name__ == "__main__":
    main()
