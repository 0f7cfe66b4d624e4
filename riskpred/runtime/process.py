"""Settings for the processes that are wholly ours: the command's, and its workers'."""

import ctypes
import gc
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
PARENT_SECONDS = 0.5


def tune_process() -> None:
    # Imports and figures make many lasting objects, which the collector would scan over and over.
    gc.set_threshold(200_000, 30, 30)
    if sys.platform == "linux":
        # glibc hands large arrays back to the system, so that each new one faults its pages in.
        with suppress(OSError, AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(M_MMAP_THRESHOLD, 32 << 20)
            mallopt(M_TRIM_THRESHOLD, 128 << 20)


@contextmanager
def lasting() -> Iterator[None]:
    """For imports: the collector never looks at what exists by the end of this block."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def end_with(parent: int) -> None:
    """End this process when its parent does. A killed parent cannot stop its workers itself."""

    def watch() -> None:
        _wait_for_end(parent)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _wait_for_end(parent: int) -> None:
    if sys.platform == "win32":  # where an orphan keeps its parent's id
        import _winapi

        with suppress(OSError):  # it has gone already
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(PARENT_SECONDS)


# --------------------------------------------------------------------------------------------------
# Keeping results the same to the last digit, wherever they are computed.

# The BLAS limit is the whole process's, so it must stay until the last thread is done with it.
_lock, _limit, _users = threading.Lock(), ExitStack(), 0


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """One BLAS thread, since the last digits depend on the count; and no floating-point chatter."""
    global _users
    with _lock:
        if not _users:
            _limit.enter_context(_thread_pools().limit(limits=1))
        _users += 1
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
