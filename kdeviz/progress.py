"""How long work tells whoever waits for it how far it has come, and learns that they no longer wait."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from kdeviz.errors import KdevizError


class Progress(NamedTuple):
    task: str  # such as "Reading 'latency', pass 1 of 2"
    share: float


class Interrupted(KdevizError):
    """The work was cancelled, or lost its cluster or a file. The same request may succeed later."""


class Watcher:
    """One who waits for it. `cancel` may be called from any thread."""

    def __init__(self, show: Callable[[Progress], None] = lambda _: None) -> None:
        self._show, self._is_cancelled = show, False
        self.progress: Progress | None = None

    def cancel(self) -> None:
        self._is_cancelled = True

    def is_cancelled(self) -> bool:
        return self._is_cancelled

    def stop_if_cancelled(self) -> None:
        if self.is_cancelled():
            raise Interrupted("Cancelled.")

    def hear(self, progress: Progress | None) -> None:
        """Long work calls this often, and so also stops in good time."""
        self.stop_if_cancelled()
        if progress and progress != self.progress:
            self.progress = progress
            self._show(progress)


_WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """The watcher hears of all that this thread does or waits for meanwhile."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


def current_watcher() -> Watcher:
    return _WATCHER.get() or Watcher()
