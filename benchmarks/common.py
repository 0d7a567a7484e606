"""What the benchmark scripts share."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("TIGHTGAP_DATA", ROOT.parent / "shared" / "data"))


def reference(relative: str) -> list[dict[str, str]]:
    with (DATA / relative).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def solve(*arguments: object) -> dict[str, Any]:
    return run("solve", *arguments)


def run(*arguments: object) -> dict[str, Any]:
    """The document of `tightgap ... --json` in a fresh process, with its `wall` seconds and `peak_mb`.

    A child's peak memory starts from its parent's, so keep large instances out of the calling process.
    """
    command = [sys.executable, "-m", "tightgap", *map(str, arguments), "--json"]
    began = time.monotonic()
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=output, stderr=log, cwd=ROOT / "benchmarks")
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.monotonic() - began
        output.seek(0)
        log.seek(0)
        if os.waitstatus_to_exitcode(status) not in (0, 3, 4):
            raise SystemExit(f"{' '.join(command)} failed:\n{log.read()}")
        return json.load(output) | {"wall": wall, "peak_mb": usage.ru_maxrss / 1024}
