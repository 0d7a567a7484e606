"""The roster's figures: its targets, the paper's methods, and the hybrid against its two halves.

python benchmarks/roster.py [targets] [paper] [halves] [--time-limit S] [--jobs N]
"""

import argparse
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any

from common import ROOT, solve

RULES = ("--rules", "belo-horizonte")
SYNTHETIC = (ROOT / "instances/examples/synthetic_104.csv", *RULES)
FLEXIBLE = ("--set", "days_off=flexible")
HALVES = {
    "9 duties, 5/1": (9, "belo-horizonte", ()),
    "45 duties, flexible": (45, "belo-horizonte", ("days_off=flexible",)),
    "70 duties, 5/2": (70, "belo-horizonte", ("days_off=5/2",)),
    "80 duties, porto-alegre": (80, "porto-alegre", ()),
    "120 long duties, generic": (120, "generic", ("normal_day=540",)),
    "300 duties, 5/1": (300, "belo-horizonte", ()),
}
HEADER = "| Drivers | Bound | Cost | Bound | Wall s | MB |"


def generated(folder: Path, size: int, preset: str, settings: tuple[str, ...] = ()) -> tuple[Any, ...]:
    """The arguments of `solve` for a generated instance."""
    out, sets = tempfile.mkdtemp(dir=folder), [part for pair in settings for part in ("--set", pair)]
    command = [
        "generate",
        "roster",
        "--size",
        str(size),
        "--seed",
        "200",
        "--rules",
        preset,
        *sets,
        "--out",
        out,
    ]
    subprocess.run([sys.executable, "-m", "tightgap", *command], check=True, capture_output=True, cwd=folder)
    return Path(out, "duties.csv"), "--rules", Path(out, "rules.toml")


def cells(result: dict[str, Any]) -> str:
    numbers = [item[key] for item in result["objectives"] for key in ("value", "bound")]
    shown = " | ".join("-" if number is None else f"{number:,.0f}" for number in numbers)
    return f"| {shown} | {result['wall']:.1f} | {result['peak_mb']:.0f} |"


def targets(folder: Path, seconds: float | None, jobs: int) -> None:
    """One at a time on two threads, each to its own limit unless one is given."""
    hundred, thousand = (generated(folder, size, "belo-horizonte") for size in (100, 1000))
    print(f"| Instance {HEADER}\n" + "|---" * 7 + "|")
    for name, arguments, limit in (
        ("synthetic_104, 5/1", SYNTHETIC, 24),
        ("synthetic_104, flexible", (*SYNTHETIC, *FLEXIBLE), 24),
        ("100 duties, 5/1", hundred, 24),
        ("1,000 duties, 5/1", thousand, 300),
        ("1,000 duties, flexible", (*thousand, *FLEXIBLE), 300),
    ):
        result = solve("roster", *arguments, "--time-limit", min(limit, seconds or limit), "--threads", 2)
        print(f"| {name} {cells(result)}", flush=True)


def paper(folder: Path, seconds: float | None, jobs: int) -> None:
    methods = ("vns-1", "vns-2", "vns-3")
    print(f"| Method {HEADER}\n" + "|---" * 7 + "|")
    for method, result in zip(
        methods, _each([(SYNTHETIC, name) for name in methods], seconds or 24, jobs), strict=True
    ):
        print(f"| {method} {cells(result)}", flush=True)


def halves(folder: Path, seconds: float | None, jobs: int) -> None:
    """Each cell is the gap on drivers, then on cost. No plan counts as 100%."""
    methods = ("hybrid", "heuristic", "exact")
    inputs = [generated(folder, *case) for case in HALVES.values()]
    results = _each([(source, method) for source in inputs for method in methods], seconds or 10, jobs)
    gaps = [
        [1 if item["gap"] is None else item["gap"] for item in result["objectives"]] for result in results
    ]
    rows = [gaps[first : first + len(methods)] for first in range(0, len(gaps), len(methods))]
    means = [[mean(each) for each in zip(*column, strict=True)] for column in zip(*rows, strict=True)]
    print(f"| Instance | {' | '.join(methods)} |\n" + "|---" * 4 + "|")
    for name, row in zip([*HALVES, "Mean"], [*rows, means], strict=True):
        print(f"| {name} | {' | '.join(f'{drivers:.1%}, {cost:.1%}' for drivers, cost in row)} |")


def _each(runs: list[tuple[tuple[Any, ...], str]], seconds: float, jobs: int) -> list[dict[str, Any]]:
    def one(run: tuple[tuple[Any, ...], str]) -> dict[str, Any]:
        return solve("roster", *run[0], "--method", run[1], "--time-limit", seconds, "--threads", 1)

    with ThreadPoolExecutor(jobs) as pool:
        return list(pool.map(one, runs))


def main() -> None:
    parts = {part.__name__: part for part in (targets, paper, halves)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--jobs", type=int, default=1, help="single-thread runs at once")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.parts:
            parts[name](Path(folder), arguments.time_limit, arguments.jobs)
            print()


if __name__ == "__main__":
    main()
