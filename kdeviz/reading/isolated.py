"""Reads other people's files in a child process, which is ended if it takes too much memory or time.

Whatever a parser then does, the server loses nothing but that child. The child is watched from outside, since only
Linux holds a process to a limit on memory. It is a new interpreter, since a server with threads must not fork.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any

import pandas as pd
import psutil

from kdeviz.errors import KdevizError
from kdeviz.reading import limits
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.reader import read, read_with

POLL_SECONDS = 0.01  # between looks at a child, in which it can fill some 30 MB
CLOCK_TIME_FACTOR = 10  # times its processor time that a child may take by the clock, on a busy machine
SMALL_MB = 20  # a child that has grown by less is not ended for want of free memory
MAX_GROWTH_MB = 100  # a child that holds so much more than at its start is replaced, to give that back


@dataclass(frozen=True)
class Allowance:
    megabytes: float
    seconds: float  # of processor time

    @classmethod
    def for_size(cls, size: int) -> "Allowance":
        """More for a larger file."""
        further_mb = max(size / limits.MB - 1, 0)
        megabytes = limits.READING_MB + limits.EXPANSION * further_mb
        seconds = limits.READING_SECONDS + limits.READING_SECONDS_PER_MB * further_mb
        return cls(megabytes, min(seconds, limits.MAX_READING_SECONDS))


def read_isolated(content: bytes, **overrides: Any) -> pd.DataFrame:
    """What `read` gives for these bytes, attrs and all. Any number of threads may call it."""
    child = _take_child()
    try:
        return child.read(content, overrides)
    finally:
        _give_back(child)


def keep_a_child_ready() -> None:
    """So that no file waits for the imports. It returns at once."""
    with _lock, suppress(KdevizError):
        if not _idle:
            _idle.append(_Child())


class _Child:
    """Takes pickled questions on its standard input and answers on its standard output, until its input closes."""

    def __init__(self) -> None:
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        try:
            self._launched = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
                start_new_session=True,  # Ctrl+C is meant for the parent
            )
        except OSError as error:
            raise KdevizError(f"The server cannot start to read a file just now: {error.strerror}.") from error
        assert self._launched.stdin and self._launched.stdout
        self._questions, self._answers = self._launched.stdin, self._launched.stdout
        self._process: psutil.Process | None = None
        self._first_mb = 0.0
        self._why_ended = ""

    def read(self, content: bytes, overrides: dict[str, Any]) -> pd.DataFrame:
        allowance, answered = Allowance.for_size(len(content)), threading.Event()
        watch = threading.Thread(target=self._watch, args=(allowance, answered), daemon=True)
        try:
            self._wait_until_ready()
            watch.start()
            try:
                _send((content, overrides, allowance.seconds), self._questions)
                self._answers.peek(1)  # type: ignore[attr-defined]
            finally:
                answered.set()
                watch.join()
            answer = pickle.load(self._answers)
        except BaseException as error:
            self.end()
            if isinstance(error, EOFError | OSError | pickle.UnpicklingError | psutil.Error):
                cause = self._why_ended or "it is damaged, or needs more memory than the server has"
                raise KdevizError(f"The file cannot be read: {cause}. {_ADVICE}") from None
            raise
        if isinstance(answer, Exception):
            raise answer
        return answer

    @property
    def is_reusable(self) -> bool:
        """Whether it is alive, and has not grown."""
        if self._why_ended or self._launched.poll() is not None:
            return False
        with suppress(psutil.Error):  # one that is just dying holds no memory
            return self._process is None or 0 < self._megabytes() < self._first_mb + MAX_GROWTH_MB
        return False

    def end(self) -> None:
        with suppress(psutil.Error):
            if self._process:
                self._process.kill()
        self._launched.kill()
        self._launched.wait()
        for pipe in (self._questions, self._answers):
            with suppress(OSError):
                pipe.close()

    def _wait_until_ready(self) -> None:
        """It tells its own id, since on Windows what we started is only a launcher."""
        if self._process is None:
            while not (line := self._answers.readline()).startswith(_GREETING):  # a site's start-up may print
                if not line:
                    raise RuntimeError("The process that reads files did not start.")
            self._process = psutil.Process(int(line.removeprefix(_GREETING)))
            self._first_mb = self._megabytes()

    def _watch(self, allowance: Allowance, answered: threading.Event) -> None:
        assert self._process
        with suppress(psutil.Error):
            last_second = self._seconds() + allowance.seconds
            deadline = time.monotonic() + CLOCK_TIME_FACTOR * allowance.seconds
            while not answered.wait(POLL_SECONDS):
                if (megabytes := self._megabytes()) > allowance.megabytes:
                    excess = f"{allowance.megabytes:,.0f} MB of memory that a file of its size is given"
                elif megabytes > self._first_mb + SMALL_MB and limits.free_memory_mb() < limits.RESERVED_MB:
                    excess = "memory that the server has free just now"
                elif self._seconds() > last_second or time.monotonic() > deadline:
                    excess = f"{allowance.seconds:.3g} seconds that a file of its size is given"
                else:
                    continue
                self._why_ended = f"it takes more than the {excess}"
                self._process.kill()
                return

    def _megabytes(self) -> float:
        return self._process.memory_info().rss / limits.MB if self._process else 0

    def _seconds(self) -> float:
        return (times := self._process.cpu_times()).user + times.system if self._process else 0


_GREETING = b"kdeviz reader "
_ADVICE = "Look for a stray cell far from the table, or save only the part that you need as CSV."
_idle: list[_Child] = []  # one at most
_lock = threading.Lock()


def _take_child() -> _Child:
    with _lock:
        child = _idle.pop() if _idle else None
    if child and child.is_reusable:
        return child
    if child:
        child.end()
    return _Child()


def _give_back(child: _Child) -> None:
    with _lock:
        if child.is_reusable and not _idle:
            _idle.append(child)
            return
    child.end()
    keep_a_child_ready()


@atexit.register
def _end_idle_children() -> None:
    while _idle:
        _idle.pop().end()


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, protocol=5)  # which writes large arrays without copying them
    pipe.flush()


def _be_the_child() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    with open(os.devnull, "wb") as nowhere:  # for what parsers print, such as Rust's panics
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
        os.dup2(nowhere.fileno(), sys.stderr.fileno())
    with suppress(OSError), open("/proc/self/oom_score_adj", "w") as score:
        score.write("1000")  # where memory runs out, Linux ends this process and not the server
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    read(b"x\n1.5\n")  # what is set up on first use
    answers.write(b"\n%s%d\n" % (_GREETING, os.getpid()))
    answers.flush()
    with suppress(EOFError):
        while True:
            _send(_answer(*pickle.load(sys.stdin.buffer)), answers)


def _answer(content: bytes, overrides: dict[str, Any], seconds: float) -> pd.DataFrame | Exception:
    _limit_self(seconds)
    try:
        frame = read_with(content, Overrides(**overrides))
        # The server will hold the table, and take any column of it as floats.
        size = max(int(frame.memory_usage(deep=True).sum()), 8 * frame.size)
        limits.check_expansion(size, len(content), limits.SERVED_TABLE_MB)
        return frame
    except KdevizError as error:
        return KdevizError(str(error))
    except Exception:
        return RuntimeError(traceback.format_exc())


def _limit_self(seconds: float) -> None:
    """Where the system can: end even if the parent is gone, and leave no copy of the file in a core dump."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        last_second = int(time.process_time() + 2 * seconds) + 2
        resource.setrlimit(resource.RLIMIT_CPU, (last_second, resource.getrlimit(resource.RLIMIT_CPU)[1]))


if __name__ == "__main__":
    _be_the_child()
