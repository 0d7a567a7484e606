"""Runs each page's `sh` and `python` blocks in order, in an empty folder.

Lines that install the package or call `make` or `git` are left to `make test-install`.
"""

import os
import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
BLOCK = re.compile(r"^( *)```(sh|python)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
SET_UP = re.compile(
    r"^(make|git|cd tightgap|(python3? -m )?pipx? install|python3? -m venv)\b.*", re.MULTILINE
)


def scripts(text):
    """`(language, code)`. A Python block may use the names of earlier ones."""
    blocks = [
        (language, re.sub(f"(?m)^{indent}", "", code)) for indent, language, code in BLOCK.findall(text)
    ]
    for language, run in groupby(blocks, key=lambda block: block[0]):
        yield language, "\n".join(code for _, code in run)


@EACH_PAGE
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {"__name__": "__main__"}
    for language, code in scripts(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            done = subprocess.run(
                ["bash", "-exc", SET_UP.sub("", code)], capture_output=True, text=True, timeout=900
            )
            assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-3000:]


@EACH_PAGE
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_blocks_are_found_in_order_and_other_text_is_not():
    page = "```sh\na\n```\n```text\nno\n```\n- item\n  ```python\n  b\n  ```\n```python\nc\n```\n"
    assert list(scripts(page)) == [("sh", "a\n"), ("python", "b\n\nc\n")]
