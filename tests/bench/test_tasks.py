import os
import subprocess
import sys
import threading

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


@pytest.mark.skipif(sys.platform == "win32", reason="signal 0 asks after a process on POSIX only")
def test_an_error_is_raised_in_the_caller_and_ends_the_other_tasks(tmp_path):
    def nap_or_fail(seconds):
        if seconds > 0:
            (tmp_path / str(os.getpid())).touch()
        while not any(tmp_path.iterdir()):
            chores.nap(0.01)
        return chores.nap(seconds)

    with pytest.raises(ValueError, match="negative"):
        list(run_tasks(nap_or_fail, [600, -1], jobs=2))
    with pytest.raises(ProcessLookupError):
        os.kill(int(next(tmp_path.iterdir()).name), 0)


@pytest.mark.parametrize(
    ("function", "options", "advice"),
    [
        (abs, {"jobs": 0}, "1 or more"),
        (abs, {"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "Leave out --jobs"),
        (threading.Lock().acquire, {"jobs": 2}, "cannot be sent"),
    ],
)
def test_bad_usage_says_what_to_do(function, options, advice):
    with pytest.raises(InputError, match=advice):
        list(run_tasks(function, [1], **options))


def test_a_script_needs_no_main_guard_and_may_print_as_it_starts(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('noise', flush=True)")
    script = tmp_path / "script.py"
    script.write_text(
        "from tightgap.hybrid.parallel.tasks import run_tasks\n"
        "print(*run_tasks(lambda task: print(0) or -task, [1], jobs=2))\n"
    )
    path = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    options = {"capture_output": True, "text": True, "timeout": 120, "env": os.environ | {"PYTHONPATH": path}}
    assert subprocess.run([sys.executable, script], **options).stdout == "noise\n(1, -1)\n"


def test_a_worker_that_cannot_start_is_an_input_error(monkeypatch):
    monkeypatch.setattr("tightgap.hybrid.parallel.child._START", "import no_such_module")
    with pytest.raises(InputError, match="could not start"):
        list(run_tasks(abs, [1], jobs=2))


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
