import multiprocessing
import subprocess
import sys
import time

import chores
import pytest

from support import ROOT
from tightgap import InputError
from tightgap.hybrid.parallel.tasks import run_tasks


@pytest.mark.parametrize("jobs", [1, 2])
def test_outcomes_come_in_order_when_asked_and_news_comes_too(jobs):
    news = []
    naps = [0.3, 0.0, 0.01, 0.02]
    outcomes = list(run_tasks(chores.nap, naps, jobs=jobs, ordered=True, listen=news.extend))
    assert outcomes == [(seconds, -seconds) for seconds in naps]
    assert sorted(news) == sorted(naps)


def test_a_task_whose_process_dies_is_run_again_and_then_given_up(tmp_path):
    tasks = [tmp_path / "once", tmp_path / "missing" / "always"]
    outcomes = dict(run_tasks(chores.die_unless_marked, tasks, jobs=2, if_lost=lambda task: "lost"))
    assert outcomes == {tasks[0]: "survived", tasks[1]: "lost"}


def test_an_error_is_raised_in_the_caller_and_ends_the_other_tasks():
    began = time.monotonic()
    with pytest.raises(ValueError, match="negative"):
        list(run_tasks(chores.nap, [600, -1], jobs=2))
    assert time.monotonic() - began < 300
    assert not multiprocessing.active_children()


@pytest.mark.parametrize(
    ("function", "options", "advice"),
    [
        (abs, {"jobs": 0}, "1 or more"),
        (abs, {"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "Leave out --jobs"),
        (lambda task: task, {"jobs": 2}, "top level"),
    ],
)
def test_bad_usage_says_what_to_do(function, options, advice):
    with pytest.raises(InputError, match=advice):
        list(run_tasks(function, [1], **options))


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from tightgap.hybrid.parallel.tasks import run_tasks\nlist(run_tasks(abs, [1], jobs=2))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert "put the call under" in done.stderr


def test_workers_end_when_their_parent_is_killed():
    script = (
        "import chores, os; from tightgap.hybrid.parallel.tasks import run_tasks\n"
        "list(run_tasks(chores.nap, [600, 600], jobs=2, listen=lambda news: news and os._exit(9)))"
    )
    # The workers hold the pipes too, so this returns only once they have ended.
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, cwd=ROOT / "tests", timeout=120
    )
    assert done.returncode == 9
