"""Work on a large table is done once for all who ask for it, and stops when the last of them has gone."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from kdeviz.progress import Watcher, current_watcher, watched_by

POLL = 0.2  # seconds between two looks at the progress
GRACE = 1.0  # seconds that work goes on unwatched. A visitor who changes another setting asks for it again at once.
KEPT_BYTES, MOST_KEPT = 250e6, 512  # of the finished results together

Result = TypeVar("Result")

_JOBS: OrderedDict[Hashable, "_Job"] = OrderedDict()  # the least recently asked for first
_LOCK = threading.Lock()


class _Job(Watcher):
    """It watches its own passes, on behalf of those who wait for it."""

    def __init__(self) -> None:
        super().__init__()
        self.result: Future[Any] = Future()
        self.waiting, self.left_at, self.size = 0, 0.0, 0.0

    def is_cancelled(self) -> bool:
        with _LOCK:
            if not self.waiting and time.monotonic() - self.left_at > GRACE:
                self.cancel()
        return super().is_cancelled()

    @property
    def can_be_joined(self) -> bool:
        return not self.result.exception() if self.result.done() else not super().is_cancelled()

    def run(self, compute: Callable[[], Any], size: Callable[[Any], float]) -> None:
        try:
            with watched_by(self):
                result = compute()
            self.size = size(result)
            self.result.set_result(result)
        except BaseException as error:
            self.result.set_exception(error)
        _forget_the_oldest()


def shared(key: Hashable, compute: Callable[[], Result], size: Callable[[Result], float]) -> Result:
    """What `compute` gives, or gave for this key not long ago. `size` tells about how many bytes that holds."""
    with _LOCK:
        job = _JOBS.get(key)
        if job is None or not job.can_be_joined:
            job = _JOBS[key] = _Job()
            threading.Thread(target=job.run, args=(compute, size), name="kdeviz-pass", daemon=True).start()
        _JOBS.move_to_end(key)
        job.waiting += 1
    try:
        watcher = current_watcher()
        while wait([job.result], POLL).not_done:
            watcher.hear(job.progress)
        return job.result.result()
    finally:
        with _LOCK:
            job.waiting, job.left_at = job.waiting - 1, time.monotonic()


def _forget_the_oldest() -> None:
    """And every failure. The newest result stays, even if it alone is too large."""
    with _LOCK:
        for key in [key for key, job in _JOBS.items() if job.result.done() and job.result.exception()]:
            del _JOBS[key]
        for key in [key for key, job in _JOBS.items() if job.result.done()][:-1]:
            if len(_JOBS) > MOST_KEPT or sum(job.size for job in _JOBS.values()) > KEPT_BYTES:
                del _JOBS[key]
