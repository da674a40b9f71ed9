"""Passes are shared, watched and cancelled, on local threads and on a cluster that may fail."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest
from distributed import LocalCluster

from kdeviz.data.datasets import Request
from kdeviz.data.partitioned import schedulers, sharing
from kdeviz.data.partitioned.datasets import prepare_partitioned
from kdeviz.data.partitioned.files import parquet_files
from kdeviz.data.partitioned.schedulers import Cluster, Threads
from kdeviz.data.partitioned.table import open_table
from kdeviz.progress import Interrupted, Watcher, watched_by
from tests.browser import free_port, until
from tests.requests_table import requests

ON_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}


class SlowPass:
    """A hundred tasks, which wait at a gate after the first few."""

    def __init__(self):
        self.gate, self.started, self.key = threading.Event(), [], object()

    def task(self, number):
        self.started.append(number)
        assert len(self.started) < 10 or self.gate.wait(20)
        return number

    def awaited_by(self, watcher):
        tasks = [partial(self.task, number) for number in range(100)]
        with watched_by(watcher):
            return sharing.shared(self.key, lambda: Threads().run(tasks, sum, "Adding"), lambda _: 0)


def test_visitors_share_a_pass_which_outlasts_the_one_who_began_it():
    work, first, second = SlowPass(), Watcher(), Watcher()
    with ThreadPoolExecutor(2) as pool:
        leaving, staying = (pool.submit(work.awaited_by, watcher) for watcher in (first, second))
        until(lambda: all(watcher.progress and watcher.progress.share > 0 for watcher in (first, second)))
        assert first.progress.task == "Adding" and first.progress.share < 0.1
        first.cancel()
        with pytest.raises(Interrupted, match="Cancelled"):
            leaving.result()
        work.gate.set()
        assert staying.result() == work.awaited_by(Watcher()) == sum(range(100))
    assert len(work.started) == 100


def test_a_pass_that_nobody_waits_for_stops_and_can_be_begun_again(monkeypatch):
    monkeypatch.setattr(sharing, "GRACE", 0)
    work = SlowPass()
    watcher = Watcher(lambda _: watcher.cancel())
    with pytest.raises(Interrupted):
        work.awaited_by(watcher)
    work.gate.set()
    until(lambda: work.key not in sharing._JOBS)
    assert len(work.started) < 30
    assert work.awaited_by(Watcher()) == sum(range(100))


def test_the_results_that_are_kept_are_bounded(monkeypatch):
    monkeypatch.setattr(sharing, "KEPT_BYTES", 250)
    made, test = [], object()
    for number in (1, 2, 1, 3, 1, 2):
        sharing.shared((test, number), partial(made.append, number), lambda _: 100)
        until(lambda: sum(job.size for job in list(sharing._JOBS.values())) <= 250)
    assert made == [1, 2, 3, 2]


def dying_once(marker, task):
    """The first worker to come here is killed, with the results that it holds."""
    if not Path(marker).exists():
        Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return task()


def test_a_worker_killed_in_mid_pass_changes_no_result(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))

    class Unlucky(Cluster):
        def run(self, tasks, merge, label):
            last = partial(dying_once, str(tmp_path / "killed"), tasks[-1]) if "2 of 2" in label else tasks[-1]
            return super().run([*tasks[:-1], last], merge, label)

    with LocalCluster(n_workers=2, **ON_LOOPBACK) as workers:
        cluster = Unlucky(workers.scheduler_address, "under test")
        table = open_table(parquet_files([str(folder)]), scheduler=cluster)
        found = prepare_partitioned(table, Request("latency", group="tier"))
        cluster.close()
    expected = requests().groupby("tier", observed=True).latency
    assert (tmp_path / "killed").exists()
    assert {one.label: one.sample.n for one in found.series} == expected.count().to_dict()
    assert [one.sample.moments.mean for one in found.series] == pytest.approx(expected.mean().tolist())


def test_a_lost_cluster_is_named_and_a_new_one_is_found(monkeypatch):
    for name, seconds in {"ANSWER_WITHIN": 2, "ROLL_CALL": 0.1, "WORKER_WITHIN": 0.5}.items():
        monkeypatch.setattr(schedulers, name, seconds)
    port = free_port()
    start = partial(LocalCluster, processes=False, protocol="tcp", scheduler_port=port, **ON_LOOPBACK)
    cluster, tasks = Cluster(f"tcp://127.0.0.1:{port}", "under test"), [partial(abs, -1), partial(abs, -2)]
    with pytest.raises(Interrupted, match="Cannot reach the Dask scheduler under test"):
        cluster.run(tasks, sum, "Adding")

    with start(n_workers=0) as empty, ThreadPoolExecutor(1) as pool:
        with pytest.raises(Interrupted, match="has no workers"):
            cluster.run(tasks, sum, "Adding")
        monkeypatch.setattr(schedulers, "WORKER_WITHIN", 60)
        waiting = pool.submit(cluster.run, [partial(time.sleep, 0)], sum, "Adding")
        until(lambda: bool(empty.scheduler.tasks))
        empty.close()
        with pytest.raises(Interrupted, match="Lost the connection to the Dask scheduler under test"):
            waiting.result(30)

    with start(n_workers=1):
        assert cluster.run(tasks, sum, "Adding") == 3
        cluster.close()
