"""Runs the peers beside tightgap: `python benchmarks/peers.py [PROBLEM [ITS OPTIONS]]`.

With no problem, every comparison runs at its defaults. Each has the same instances, time and threads for all
solvers, and judges every plan with tightgap's checker. The peers come with the extra `benchmark`.
"""

import os
import platform
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

HERE = Path(__file__).resolve().parent
PACKAGES = ("tightgap", "numba", "highspy", "ortools", "pyvrp", "pyvroom", "elkai")


def setting() -> str:
    versions = []
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    return f"{machine}, Python {platform.python_version()}; {', '.join(versions)}"


def compare(script: Path, options: list[str]) -> bool:
    """Call the script's `main()` in a process of its own, so that no peer's libraries meet another's."""
    code = f"import {script.stem}; raise SystemExit({script.stem}.main())"
    paths = os.pathsep.join(filter(None, [str(HERE), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": paths}
    return subprocess.run([sys.executable, "-P", "-c", code, *options], env=environment).returncode == 0


def main() -> None:
    scripts = {path.stem.removeprefix("peers_").replace("_", "-"): path for path in HERE.glob("peers_*.py")}
    chosen, options = sys.argv[1:2] or sorted(scripts), sys.argv[2:]
    if not set(chosen) <= scripts.keys():
        print(f"{__doc__}\nPROBLEM is one of: {', '.join(sorted(scripts))}.")
        sys.exit(0 if chosen[0] in ("-h", "--help") else 2)
    print(setting())
    failed = []
    for problem in chosen:
        print(f"\n## {problem}\n", flush=True)
        if not compare(scripts[problem], options):
            failed.append(problem)
    if failed:
        sys.exit(f"These comparisons failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
