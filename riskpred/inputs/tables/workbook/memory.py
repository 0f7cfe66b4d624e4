"""The cells of workbooks that were read a moment ago, for a caller that reads them again and again.

Each reading costs a process of its own, and one page of the app would make eight.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

MOST_BYTES = 200_000_000


class Memory:
    """What the child process gave for each workbook and request. The oldest is dropped first."""

    def __init__(self) -> None:
        self._answers: dict[tuple[bytes, str], bytes] = {}
        self._lock = threading.Lock()

    def get(self, key: tuple[bytes, str]) -> bytes | None:
        return self._answers.get(key)

    def keep(self, key: tuple[bytes, str], answer: bytes) -> None:
        with self._lock:
            self._answers[key] = answer
            while sum(map(len, self._answers.values())) > MOST_BYTES:
                del self._answers[next(iter(self._answers))]

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = CURRENT.set(self)
        try:
            yield
        finally:
            CURRENT.reset(token)


CURRENT: ContextVar[Memory | None] = ContextVar("workbook_memory", default=None)
