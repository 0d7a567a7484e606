"""Against a real `dask scheduler` and two `dask worker` processes, on loopback only.

The tests share one cluster, so those that kill a part of it come last.
"""

import json
import os
import signal
import socket
import subprocess
from contextlib import ExitStack
from types import SimpleNamespace

import chores
import pytest

import tightgap
from support import ROOT, started, wait_until, write_instance
from tightgap.hybrid.parallel.tasks import run_tasks

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    home = tmp_path_factory.mktemp("cluster")
    contact = home / "scheduler.json"
    # Dask serves HTTP even with no dashboard, on every interface unless it is given one.
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    options = {"module": "dask", "cwd": home, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    options["env"] = os.environ | {"PYTHONPATH": str(ROOT / "tests"), "DASK_TEMPORARY_DIRECTORY": str(home)}
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            started("scheduler", *local, "--port", 0, "--scheduler-file", contact, **options)
        )
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        workers = [
            stack.enter_context(started("worker", address, *local, "--nthreads", 1, "--no-nanny", **options))
            for _ in range(2)
        ]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers, client=client)


def busy_workers(cluster):
    return sum(cluster.client.run(lambda dask_worker: len(dask_worker.state.executing)).values())


def test_the_test_cluster_listens_on_loopback_only(cluster):
    processes = [psutil.Process(process.pid) for process in (cluster.scheduler, *cluster.workers)]
    sockets = [item for process in processes for item in process.net_connections()]
    assert {item.laddr.ip for item in sockets if item.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_outcomes_news_and_errors_come_back(cluster):
    news, naps = [], [0.3, 0.0, 0.01]
    outcomes = run_tasks(chores.nap, naps, scheduler=cluster.address, ordered=True, listen=news.extend)
    assert list(outcomes) == [(seconds, -seconds) for seconds in naps]
    assert sorted(news) == sorted(naps)
    with pytest.raises(ValueError, match="negative"):
        list(run_tasks(chores.nap, [-1], scheduler=cluster.address))


def test_leaving_early_frees_the_workers(cluster):
    def leave(news):
        if news:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_tasks(chores.nap, [600, 600], scheduler=cluster.address, listen=leave))
    wait_until(lambda: not busy_workers(cluster), 60)


def test_many_seeds_give_the_same_plan_as_on_one_machine(cluster, cli, tmp_path):
    source = write_instance(tightgap.generate("ctsp", 150), tmp_path)
    command = ["solve", "ctsp", *source, "--method", "heuristic", "--iterations", 1, "--threads", 1, "--json"]
    here = json.loads(cli(*command, "--seeds", 2).stdout)
    there = json.loads(cli(*command, "--scheduler", cluster.address).stdout)
    assert (there["solution"], there["objectives"]) == (here["solution"], here["objectives"])


def test_validate_gives_the_same_verdict_as_on_one_machine(cluster, cli):
    command = ["validate", "ctsp", "--json"]
    assert cli(*command, "--scheduler", cluster.address).returncode == cli(*command).returncode == 0


def test_no_row_is_lost_or_doubled_when_a_worker_is_killed(cluster, tmp_path):
    (source,) = write_instance(tightgap.generate("ctsp", 400), tmp_path)
    rows = tmp_path / "out" / "runs.jsonl"
    command = ["bench", "ctsp", source, "--methods", "heuristic", "--seeds", 8, "--time-limit", 0.4]
    with started(*command, "--scheduler", cluster.address, "--out", rows.parent) as bench:
        wait_until(lambda: rows.exists() or bench.poll() is not None)
        source.unlink()  # Workers have no need of the client's files.
        wait_until(lambda: busy_workers(cluster) == 2 or bench.poll() is not None)
        cluster.workers[0].send_signal(signal.SIGKILL)
        assert len(rows.read_text().splitlines()) < 8
        _, log = bench.communicate(timeout=300)
    assert bench.returncode == 0, log
    assert sorted(json.loads(line)["seed"] for line in rows.read_text().splitlines()) == list(range(8))


def test_a_scheduler_that_dies_is_an_input_error(cluster):
    def kill_scheduler(news):
        if news:
            cluster.scheduler.kill()

    with pytest.raises(tightgap.InputError, match="no longer answers"):
        list(run_tasks(chores.nap, [600], scheduler=cluster.address, listen=kill_scheduler))


def test_an_address_where_no_scheduler_listens_is_an_input_error(monkeypatch):
    monkeypatch.setattr("tightgap.hybrid.parallel.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(tightgap.InputError, match="No Dask scheduler answers"):
            list(run_tasks(abs, [1], scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}"))
