"""Ten times the size against memory, the time limit and Ctrl-C: `python benchmarks/scaling.py [PROBLEM...]`.

Each run is a fresh `tightgap solve` of a generated instance, timed from outside, start-up included.
Compile the kernels first, with `--warm-up`.
"""

import argparse
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import solve

SIZES = {"crew": 500, "vehicles": 2000, "vehicle-crew": 200, "roster": 100, "ctsp": 2000, "pdptw": 250}
HEADER = "Problem | Size | Peak MB | Ratio | Wall seconds | Within 10% + 1 s | Status | Seconds after Ctrl-C"


def written(problem: str, size: int, folder: Path) -> Path:
    """Made in another process: a child's peak memory starts from its parent's."""
    out = folder / f"{problem}-{size}"
    command = [sys.executable, "-m", "tightgap", "generate", problem, "--size", str(size), "--out", str(out)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return Path(printed.removeprefix("Written: ").split(", ")[0].strip())


def seconds_to_stop(arguments: list[object], after: float) -> float | None:
    """None if the run ends before the signal."""
    command = [sys.executable, "-m", "tightgap", "solve", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            process.wait(after)
        except subprocess.TimeoutExpired:
            process.send_signal(signal.SIGINT)
            began = time.monotonic()
            process.wait()
            return time.monotonic() - began
    return None


def measure(problem: str, limit: float, folder: Path) -> str:
    sizes = (SIZES[problem], 10 * SIZES[problem])
    commands = [[problem, written(problem, size, folder), "--threads", 1] for size in sizes]
    small, large = (solve(*command, "--time-limit", limit) for command in commands)
    stop = seconds_to_stop(commands[1], min(limit, large["wall"]) / 2)
    cells = [
        problem,
        f"{sizes[0]:,} / {sizes[1]:,}",
        f"{small['peak_mb']:.0f} / {large['peak_mb']:.0f}",
        f"{large['peak_mb'] / small['peak_mb']:.1f}",
        f"{small['wall']:.1f} / {large['wall']:.1f}",
        "yes" if max(small["wall"], large["wall"]) <= 1.1 * limit + 1 else "no",
        f"{small['status']} / {large['status']}",
        "-" if stop is None else f"{stop:.1f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(SIZES))
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1, help="problems measured at once")
    parser.add_argument("--warm-up", action="store_true", help="only compile the kernels")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(options.jobs) as pool:
        if options.warm_up:
            for problem in options.problems:
                solve(problem, written(problem, SIZES[problem] // 5, Path(name)), "--time-limit", 5)
            return
        print(f"| {HEADER} |\n|{'---|' * (HEADER.count('|') + 1)}")
        for line in pool.map(
            lambda problem: measure(problem, options.time_limit, Path(name)), options.problems
        ):
            print(line, flush=True)


if __name__ == "__main__":
    main()
