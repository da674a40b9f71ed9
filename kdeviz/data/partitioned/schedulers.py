"""Where the tasks of a pass run: on threads of this process, or on a Dask cluster."""

import importlib.util
import logging
import operator
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import cache, partial
from typing import Any, Protocol

from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.partitions import reduction
from kdeviz.progress import Interrupted, Progress, current_watcher

VARIABLE = "KDEVIZ_SCHEDULER"
MOST_THREADS = 8  # each holds a batch of rows, so this bounds the memory
POLL = 0.1  # seconds between two looks at a cluster's tasks
ANSWER_WITHIN = 10.0  # seconds, or the scheduler counts as lost
ROLL_CALL = 2.0  # seconds between two counts of the workers
WORKER_WITHIN = 60.0  # seconds, in which a cluster may start one or replace its last

Task = Callable[[], Any]
Merge = Callable[[list[Any]], Any]

_log = logging.getLogger("kdeviz")


class DaskScheduler(Protocol):
    def run(self, tasks: Sequence[Task], merge: Merge, label: str) -> Any:
        """The tasks' results merged into one. The current watcher hears of the progress, under this label."""


def default_scheduler() -> DaskScheduler:
    """The cluster that the environment names, or else local threads. There is one of each for the whole process."""
    require_dask()
    return _scheduler_at(os.environ.get(VARIABLE, "").strip())


@cache
def _scheduler_at(address: str) -> DaskScheduler:
    return Cluster(address, f"that {VARIABLE} names") if address else Threads()


def require_dask() -> None:
    if importlib.util.find_spec("dask") is None:
        raise KdevizError('A folder of Parquet files needs Dask. Install the extra: pip install ".[dask]"')


class Threads:
    """All passes share the threads, and take turns piece by piece."""

    def __init__(self) -> None:
        from dask.system import CPU_COUNT

        self._pool = ThreadPoolExecutor(min(CPU_COUNT, MOST_THREADS), "kdeviz-piece")

    def run(self, tasks: Sequence[Task], merge: Merge, label: str) -> Any:
        import dask.threaded

        (pieces, whole), watcher = reduction(operator.call, zip(tasks), merge), current_watcher()
        to_come = {piece.key for piece in pieces}

        def after_a_task(key: Any, *_: Any) -> None:
            to_come.discard(key)
            watcher.hear(Progress(label, 1 - len(to_come) / len(pieces)))

        watcher.hear(Progress(label, 0))
        callbacks = [(None, None, None, after_a_task, None)]  # start, start_state, pretask, posttask, finish
        return whole.compute(scheduler=partial(dask.threaded.get, pool=self._pool, callbacks=callbacks))


class Cluster:
    """It connects when first needed, and again after a loss. Dask itself runs again the tasks of a worker that dies."""

    def __init__(self, address: str, which: str) -> None:
        """`which` follows the word scheduler in messages. Visitors read those, and need not learn the address."""
        self._address, self._which = address, which
        self._client: Any = None
        self._connecting = threading.Lock()

    def run(self, tasks: Sequence[Task], merge: Merge, label: str) -> Any:
        import dask
        from distributed import KilledWorker

        current_watcher().hear(Progress(label, 0))
        client, (pieces, whole) = self._connected(), reduction(operator.call, zip(tasks), merge)
        try:
            # A future for a piece itself would keep its result on the workers until the end of the pass.
            futures = client.compute([whole, *map(dask.delayed(_nothing), pieces)], optimize_graph=False)
            try:
                return self._awaited(client, futures[0], futures[1:], label)
            finally:
                for future in futures:
                    future.release()
        except KdevizError:
            raise
        except KilledWorker as error:
            raise Interrupted(
                "One piece of the data ended every Dask worker that took it. They may have too little memory."
            ) from error
        except Exception as error:
            _log.error("The Dask cluster failed", exc_info=error)
            if isinstance(error, OSError | CancelledError) or client.status != "running":
                self._forget(client)
                raise Interrupted(
                    f"Lost the connection to the Dask scheduler {self._which}. Try again once it is running."
                ) from error
            raise Interrupted(
                f"The Dask cluster could not do the work ({type(error).__name__}). Its scheduler and workers need "
                "the same version of kdeviz, and the files at the same path."
            ) from error

    def close(self) -> None:
        if self._client is not None:
            self._client.close()

    def _awaited(self, client: Any, whole: Any, pieces: list[Any], label: str) -> Any:
        watcher, counted_at = current_watcher(), time.monotonic()
        staffed_at = counted_at
        while not whole.done():
            if (now := time.monotonic()) > counted_at + ROLL_CALL:
                counted_at, staffed_at = now, now if client.nthreads(callback_timeout=ANSWER_WITHIN) else staffed_at
            if counted_at > staffed_at + WORKER_WITHIN:
                raise Interrupted(f"The Dask scheduler {self._which} has no workers. Start some, and try again.")
            task = label if staffed_at == counted_at else "Waiting for a Dask worker"
            watcher.hear(Progress(task, sum(piece.done() for piece in pieces) / len(pieces)))
            time.sleep(POLL)
        return whole.result()

    def _connected(self) -> Any:
        import distributed

        with self._connecting:
            if self._client is not None and self._client.status != "running":
                self._forget(self._client)
            if self._client is None:
                try:
                    self._client = distributed.Client(self._address, timeout=ANSWER_WITHIN, set_as_default=False)
                except (OSError, ValueError) as error:
                    raise Interrupted(
                        f"Cannot reach the Dask scheduler {self._which}. Check that it is running, and its address."
                    ) from error
            return self._client

    def _forget(self, client: Any) -> None:
        """To close a client waits for its scheduler, so another thread does that."""
        if self._client is client:
            self._client = None
            threading.Thread(target=client.close, daemon=True).start()


def _nothing(_: Any) -> None:
    """Done as soon as its argument is."""
