"""The crew figures of docs/benchmarks.md: `python benchmarks/crew.py [--time-limit S] [SET...]`.

Times are those of the whole command, start-up included, with kernels already compiled.
"""

import argparse
from collections.abc import Callable
from statistics import mean
from typing import Any

import tightgap
from common import DATA, ROOT, reference, solve

LINE_165 = (ROOT / "instances/examples/line165.csv", "--rules", "porto-alegre")
ORTOOLS_RULES = ROOT / "benchmarks/ortools_rules.toml"


def show(label: str, limit: float, *arguments: object) -> dict[str, Any]:
    result = solve("crew", *arguments, "--time-limit", limit)
    figures = "; ".join(
        f"{item['name']} {item['value']} >= {item['bound']:.6g} ({item['gap'] or 0:.2%})"
        for item in result["objectives"]
    )
    print(
        f"{label}: {result['status']}; {figures}; {result['wall']:.1f} s, {result['peak_mb']:.0f} MB",
        flush=True,
    )
    return result


def line165(limit: float | None) -> None:
    for seconds in (3, limit or 10):
        show("line165", seconds, *LINE_165)


def ace(limit: float | None) -> None:
    show("line165, ace", limit or 30, *LINE_165, "--method", "ace")


def orlib(limit: float | None) -> None:
    """In one process, so these times leave out start-up."""
    seconds, proved, rows = [], 0, reference("crew/orlib/optima.csv")
    for row in rows:
        instance = tightgap.read("crew", DATA / f"crew/orlib/{row['instance']}.txt", crews=row["crews"])
        result = tightgap.solve(instance, time_limit=limit or 15)
        seconds.append(result.seconds)
        if result.status == "optimal" and result.objectives[0].value == int(row["optimal_cost"]):
            proved += 1
        else:
            print(f"missed {row}: {result.objectives}", flush=True)
    print(f"orlib: {proved} of {len(rows)} proved, mean {mean(seconds):.1f} s, most {max(seconds):.1f} s")


def ortools(size: str, seconds: float) -> Callable[[float | None], object]:
    timetable = DATA / f"crew/ortools/shifts_{size}.csv"
    return lambda limit: show(f"ortools {size}", limit or seconds, timetable, "--rules", ORTOOLS_RULES)


def feed(name: str, seconds: float) -> Callable[[float | None], object]:
    return lambda limit: show(name, limit or seconds, DATA / f"gtfs/{name}.zip")


def halves(limit: float | None) -> None:
    feeds = {name: [DATA / f"gtfs/{name}.zip"] for name in ("lynchburg", "fargo", "whatcom")}
    for label, source in ({"line165": LINE_165} | feeds).items():
        for method in ("hybrid", "exact", "heuristic"):
            show(f"{label}, {method}", limit or 10, *source, "--method", method)


SETS = {
    "line165": line165,
    "ace": ace,
    "orlib": orlib,
    "small": ortools("small", 10),
    "medium": ortools("medium", 10),
    "large": ortools("large", 120),
    "whatcom": feed("whatcom", 120),
    "halifax": feed("halifax", 600),
    "halves": halves,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"Any of: {', '.join(SETS)}. Default: all.")
    parser.add_argument("--time-limit", type=float, help="Seconds, instead of each set's own limit.")
    options = parser.parse_args()
    for name in options.sets or SETS:
        SETS[name](options.time_limit)
