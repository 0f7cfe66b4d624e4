"""Running tasks on a Dask cluster, and saying plainly what went wrong with it."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from riskpred.errors import InputError, RiskpredError
from riskpred.notices import NOWHERE, quoted

Value = TypeVar("Value")
CONNECT_SECONDS = 10
WORKER_SECONDS = 120  # for the first worker to join
RETURN_SECONDS = 30  # for one to come back, once all are gone
FETCH_SECONDS = 60
CHECK_SECONDS = 1
POLL_SECONDS = 0.01


def on_cluster(address: str, tasks: Iterator[Callable[[], Value]], queued: int) -> Iterator[Value]:
    """The results in any order, with `queued` tasks sent ahead for each worker's thread."""
    with _connect(address) as client:
        workers = _Workers(client, address)
        with _faults(address):
            try:
                client.wait_for_workers(1, timeout=WORKER_SECONDS)
            except TimeoutError:
                raise InputError.about(
                    NOWHERE,
                    f"The scheduler at {quoted(address)} has no workers.",
                    "Start some with `dask worker`.",
                ) from None
        waiting: set[Any] = set()
        while True:
            with _faults(address):
                workers.check()
            for task in islice(tasks, max(queued * workers.threads + 16 - len(waiting), 0)):
                with _faults(address):
                    waiting.add(client.submit(_call, task, pure=False))
            if not waiting:
                return
            # Dask's own `as_completed` waits for ever once the last worker is gone.
            finished = {future for future in waiting if future.done()}
            waiting -= finished
            for future in finished:
                with _faults(address):
                    value = workers.fetch(future)
                yield value
            if not finished:
                time.sleep(POLL_SECONDS)


def _call(task: Callable[[], Value]) -> Value:
    return task()


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError.about(
            NOWHERE,
            "--scheduler needs Dask.",
            'Install riskpred with its extra: pip install ".[cluster]".',
        ) from None
    dask: Any = distributed
    try:
        return dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, ImportError) as error:
        raise InputError.about(
            NOWHERE,
            f"No Dask scheduler answers at {quoted(address)} ({error}).",
            "Start one with `dask scheduler`, and give the address that it prints.",
        ) from None


@contextmanager
def _faults(address: str) -> Iterator[None]:
    try:
        yield
    except RiskpredError:
        raise
    except Exception as error:  # Dask's come in many types, even the plain one
        raise RiskpredError(
            f"The cluster at {quoted(address)} could not finish a task ({type(error).__name__}: "
            f"{error}). Check that it is still running, and that its scheduler and workers have "
            "this version of riskpred."
        ) from error


class _Workers:
    """Watches that the cluster still has workers, and that they can run what we send."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._known: set[str] = set()
        self._next_check = self._last_seen = time.monotonic()
        self.threads = 0

    def check(self) -> None:
        now = time.monotonic()
        if now < self._next_check:
            return
        self._next_check = now + CHECK_SECONDS
        threads = self._client.nthreads()
        self.threads = sum(threads.values())
        if threads.keys() - self._known:
            self._check_python()
            self._known = set(threads)
        if threads:
            self._last_seen = now
        elif now > self._last_seen + RETURN_SECONDS:
            raise RiskpredError(
                f"The cluster at {quoted(self._address)} has lost its last worker. Start some with "
                "`dask worker`, and run the same command again."
            )

    def fetch(self, future: Any) -> Any:
        """A finished task's result can still be lost with its worker, and be waited for anew."""
        while True:
            if future.done():
                try:
                    # Called in Dask's own loop, since only there can it be given a time limit.
                    return self._client.sync(self._gather, future, callback_timeout=FETCH_SECONDS)
                except TimeoutError:
                    if future.status == "error":
                        raise
            self.check()
            time.sleep(POLL_SECONDS)

    async def _gather(self, future: Any) -> Any:
        return await self._client.gather(future, asynchronous=True)

    def _check_python(self) -> None:
        """Functions travel as bytecode, which crashes another version of Python."""
        ours = f"{sys.version_info.major}.{sys.version_info.minor}"
        for name, versions in self._client.get_versions()["workers"].items():
            theirs = ".".join(versions["host"]["python"].split(".")[:2])
            if theirs != ours:
                raise InputError.about(
                    NOWHERE,
                    f"The worker at {quoted(name)} runs Python {theirs}, and this is Python "
                    f"{ours}.",
                    f"Start every worker with Python {ours}.",
                )
