"""The clustered TSP against the reference lengths.

python benchmarks/ctsp.py targets SET... [--time-limit S]   `hybrid` on two threads, a fresh process each
python benchmarks/ctsp.py halves SET... [--time-limit S]    `hybrid`, `exact` and `heuristic`, one thread each
python benchmarks/ctsp.py paper SET...                      the paper's methods, best of ten runs
python benchmarks/ctsp.py sizes SIZE... [--time-limit S]    time and memory on generated instances

A SET is small, medium, large, gtsplib or tsplib, or one instance's name.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import tightgap
from common import DATA, reference, solve
from tightgap.instances.ctsp.files import instance_files
from tightgap.instances.tables import csv_text

HALVES = ("hybrid", "exact", "heuristic")
PAPER = ("ils-vnd-p", "ils-vnd-np")


class Case(NamedTuple):
    name: str
    path: Path
    length: int

    def excess(self, length: float) -> float:
        """In percent of the reference."""
        return 100 * (length / self.length - 1)


def cases(sets: list[str], every: int) -> list[Case]:
    rows = [
        row for name in sets for row in reference("ctsp/reference.csv") if name in (row["set"], row["name"])
    ]
    return [Case(row["name"], DATA / "ctsp" / row["file"], int(row["length"])) for row in rows[::every]]


def warm_up() -> None:
    """Compile or load every kernel."""
    for method in (*HALVES, *PAPER):
        tightgap.solve(tightgap.generate("ctsp", 150), method=method, iterations=60, threads=1)


def measure(work: Callable[[Case], Any], options: argparse.Namespace) -> Iterator[tuple[Case, Any]]:
    chosen = cases(options.sets, options.every)
    with ProcessPoolExecutor(options.jobs, get_context("spawn"), warm_up) as pool:
        yield from zip(chosen, pool.map(work, chosen), strict=True)


def report(columns: list[str], rows: Iterator[tuple[str, Any]]) -> None:
    """Print a table as its rows come, then each column's mean and greatest value."""

    def line(name: str, values: Any) -> None:
        print(f"| {name} | {' | '.join(f'{value:.3f}' for value in values)} |", flush=True)

    print(f"| Instance | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    table = []
    for name, values in rows:
        table.append(values)
        line(name, values)
    line("mean", np.mean(table, axis=0))
    line("greatest", np.max(table, axis=0))


def fresh_run(path: Path, seconds: float) -> tuple[float, list[float]]:
    """The length; then the certified gap, the seconds of the solve and of the process, and its memory."""
    result = solve("ctsp", path, "--time-limit", seconds, "--threads", 2)
    length = result["objectives"][0]
    return length["value"], [100 * length["gap"], result["seconds"], result["wall"], result["peak_mb"]]


def targets(options: argparse.Namespace) -> None:
    def row(case: Case) -> tuple[str, list[float]]:
        length, figures = fresh_run(case.path, options.time_limit)
        return case.name, [case.excess(length), *figures]

    columns = ["Above reference %", "Certified gap %", "Seconds", "Process seconds", "Peak MB"]
    report(columns, map(row, cases(options.sets, options.every)))


def sizes(options: argparse.Namespace) -> None:
    def row(size: str) -> tuple[str, list[float]]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "ctsp.csv")
            path.write_text(csv_text(instance_files(tightgap.generate("ctsp", int(size)))[path.name]))
            return size, fresh_run(path, options.time_limit)[1]

    report(["Certified gap %", "Seconds", "Process seconds", "Peak MB"], map(row, options.sets))


def each_half(seconds: float, case: Case) -> list[float]:
    instance, figures = tightgap.read("ctsp", case.path), []
    for method in HALVES:
        length = tightgap.solve(instance, method=method, time_limit=seconds, threads=1).objectives[0]
        figures += [case.excess(length.value), 100 * length.gap]
    return figures


def halves(options: argparse.Namespace) -> None:
    columns = [f"`{method}` {figure} %" for method in HALVES for figure in ("above reference", "gap")]
    report(
        columns, ((case.name, row) for case, row in measure(partial(each_half, options.time_limit), options))
    )


def best_of_ten(case: Case) -> list[float]:
    instance, figures = tightgap.read("ctsp", case.path), []
    for method in PAPER:
        began = time.process_time()
        runs = [tightgap.solve(instance, method=method, seed=seed, threads=1) for seed in range(10)]
        figures += [
            case.excess(min(run.objectives[0].value for run in runs)),
            (time.process_time() - began) / 10,
        ]
    return figures


def paper(options: argparse.Namespace) -> None:
    columns = [
        f"`{method}` {figure}" for method in PAPER for figure in ("above reference %", "CPU seconds a run")
    ]
    report(columns, ((case.name, row) for case, row in measure(best_of_ten, options)))


def parsed(description: str | None, tables: list[str], seconds: float) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", nargs="?", choices=tables)
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--time-limit", type=float, default=seconds)
    parser.add_argument("--every", type=int, default=1, help="take every K-th instance")
    parser.add_argument("--jobs", type=int, default=1, help="one-thread runs at once")
    return parser.parse_args()


def main() -> None:
    tables = {table.__name__: table for table in (targets, halves, paper, sizes)}
    options = parsed(__doc__, list(tables), 60)
    options.sets = options.sets or (["1000", "10000", "100000"] if options.table == "sizes" else ["small"])
    tables[options.table or "targets"](options)


if __name__ == "__main__":
    main()
