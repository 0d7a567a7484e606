"""Machine code is never stale, whatever changed and whatever could be written."""

import os
import subprocess
import sys

import pytest

FILES = {
    "limits.py": "LIMIT = 10\nSTEP = 1\n",
    "shapes.py": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    first: int\n    second: int\n",
    "helper.py": "import limits\nfrom tightgap.core.jit import inner\n"
    "@inner\ndef stepped(value):\n    return value + limits.STEP\n",
    "main.py": """
from helper import stepped
from limits import LIMIT
from shapes import Pair
from tightgap.core.jit import kernel

@kernel
def compute(pair):
    '''Its purpose.'''
    return stepped(pair.first) * LIMIT

print(compute(Pair(2, 5)), len(compute.stats.cache_hits))
""",
}
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"


def run(folder, before=""):
    environment = os.environ | {"TIGHTGAP_CACHE": str(folder / "cache")}
    command = [sys.executable, "-Bc", f"{before}import main"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    value, hits = map(int, done.stdout.split())
    return value, "cached" if hits else "compiled"


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    assert run(tmp_path) == (30, "compiled")
    return tmp_path


def test_whatever_reaches_the_machine_code_compiles_it_again_and_a_docstring_does_not(folder):
    for name, old, new, outcome in [
        ("main.py", "Its purpose.", "Another\npurpose.", (30, "cached")),
        ("limits.py", "LIMIT = 10", "LIMIT = 20", (60, "compiled")),
        ("limits.py", "STEP = 1", "STEP = 2", (80, "compiled")),
        ("helper.py", "value +", "3 * value +", (160, "compiled")),
        ("shapes.py", "first: int\n    second", "second: int\n    first", (340, "compiled")),
    ]:
        edit(folder / name, old, new)
        assert run(folder) == outcome, new


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_new_code_that_a_full_disk_lost_is_not_replaced_by_the_old(folder):
    edit(folder / "main.py", "* LIMIT", "* LIMIT + 1")
    assert run(folder, FULL_DISK) == (31, "compiled")
    assert [run(folder), run(folder)] == [(31, "compiled"), (31, "cached")]
