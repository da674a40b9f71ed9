import asyncio
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from kdeviz.errors import cause_of
from kdeviz.model import loader
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW, Loop, Worker


@pytest.mark.parametrize(("shows_outdated", "shown"), [(False, [9]), (True, [0, 9])])
def test_the_latest_request_wins_and_nothing_queues(monkeypatch, shows_outdated, shown):
    ran, results, release = [], [], threading.Event()

    async def drag():
        monkeypatch.setattr(Worker, "find_loop", lambda _: Loop())
        worker = Worker(SLOW, pytest.fail, shows_outdated)
        for value in range(10):
            worker.submit(lambda value=value: (release.wait(10), ran.append(value), value)[-1], results.append)
        release.set()
        while worker.pending:
            await asyncio.sleep(0.01)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, asyncio.wait_for(drag(), 20)).result()
    assert (ran, results) == ([0, 9], shown)


def test_nobody_waits_for_the_files_of_a_whole_team(monkeypatch):
    release, read = threading.Event(), loader.open_source

    def slowly(key, *details):
        return read(key, *details) if key == "faithful" or release.wait(30) else None

    async def visits():
        monkeypatch.setattr(Worker, "find_loop", lambda _: Loop())
        monkeypatch.setattr(loader, "open_source", slowly)
        *others, last = (Model() for _ in range(31))
        for other in others:
            other.open("file:large.xlsx")
        last.open("faithful")
        while last.finished is None:
            await asyncio.sleep(0.01)
        assert all(other.busy for other in others)
        for other in others:
            other.close()

    try:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(asyncio.run, asyncio.wait_for(visits(), 20)).result()
    finally:
        release.set()


def test_an_unforeseen_error_is_logged_and_not_shown(caplog):
    assert "/srv/secret" not in cause_of(OSError("/srv/secret"))
    assert "/srv/secret" in caplog.text


def test_the_model_loads_no_panel_and_a_page_gives_its_workers_a_loop():
    script = """
import sys
import kdeviz.model.model
from kdeviz.errors import cause_of
from kdeviz.model.workers import Worker
assert "panel" not in sys.modules
import kdeviz.ui.page
assert Worker.find_loop.__module__ == "kdeviz.ui.loops"
"""
    subprocess.run([sys.executable, "-c", script], check=True)
