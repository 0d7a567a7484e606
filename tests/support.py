"""What tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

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
