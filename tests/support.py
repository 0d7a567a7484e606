"""What tests share."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tightgap.hybrid.problems import problem_named
from tightgap.instances.tables import csv_text

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("TIGHTGAP_DATA", ROOT.parent / "shared" / "data"))
EXAMPLES = ROOT / "instances" / "examples"


def public(relative):
    """A file of the public data sets. The test is skipped where they are absent."""
    if not (DATA / relative).exists():
        pytest.skip(f"the public data file {relative} is not here: see docs/benchmarks.md")
    return DATA / relative


def tightgap_cli(*arguments, cwd=None):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "tightgap", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd or ROOT / "tests", timeout=900)


def seed_blocks(quick):
    """The seeds of a campaign as test parameters: `quick` of them, or the range in TIGHTGAP_SEEDS=FROM:TO."""
    first, _, end = os.environ.get("TIGHTGAP_SEEDS", f"0:{quick}").partition(":")
    seeds = range(int(first), int(end or int(first) + 1))
    blocks = [seeds[start : start + 250] for start in range(0, len(seeds), 250)]
    return [pytest.param(block, id=f"{block.start}:{block.stop}") for block in blocks]


def write_instance(instance, folder):
    """Save an instance, and return the arguments that name it to a command."""
    files = problem_named(instance.problem).instance_files(instance)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(
            content if isinstance(content, str) else csv_text(content), encoding="utf-8"
        )
    return [
        folder / next(iter(files)),
        *(["--rules", folder / "rules.toml"] if "rules.toml" in files else []),
    ]


@contextmanager
def started(*arguments, module="tightgap", **options):
    """A command that runs beside the test, in a process group of its own, and ends with the block."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": ROOT / "tests"}
    with subprocess.Popen(command, text=True, start_new_session=True, **defaults | options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=300):
    """The first true value of `condition()`."""
    until = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < until, "waited in vain"
        time.sleep(0.02)
    return value
