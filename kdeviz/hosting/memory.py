"""Gives the memory of visitors who have left back to the system. The allocators would keep it for later."""

import ctypes
import threading
import time
from contextlib import suppress

import pyarrow

PAUSE = 10  # seconds


def keep_releasing_memory() -> None:
    def release_for_ever() -> None:
        while True:
            time.sleep(PAUSE)
            pyarrow.default_memory_pool().release_unused()
            with suppress(AttributeError, OSError, TypeError):  # only the GNU C library has it
                ctypes.CDLL(None).malloc_trim(0)

    threading.Thread(target=release_for_ever, name="kdeviz-memory", daemon=True).start()
