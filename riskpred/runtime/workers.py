"""The one runner for repeated work: in this process, on local cores, or on a Dask cluster."""

import os
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from riskpred.errors import InputError, RiskpredError
from riskpred.notices import NOWHERE, quoted
from riskpred.runtime.cluster import on_cluster
from riskpred.runtime.interrupts import hidden_from_children, postponed
from riskpred.runtime.process import end_with, tune_process
from riskpred.version import __version__

Value = TypeVar("Value")
Task = Callable[[], Value]  # must be picklable, and must not refer to the user's files
RESTARTS = 3  # in a row, with no task finished between them
QUEUED = 2  # tasks for each worker, so that memory does not grow with their number
WARMED = 4  # more workers than this start only when it is known how many are needed
STOP_SECONDS = 5
WAKE_SECONDS = 0.5  # on Windows, Ctrl-C does not break into a wait
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@dataclass(frozen=True)
class Runner:
    jobs: int | None = None  # None: all cores
    scheduler: str | None = None
    _started: list[Any] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.jobs is not None and (not isinstance(self.jobs, int) or self.jobs < 1):
            raise InputError.about(
                NOWHERE,
                f"jobs is {quoted(self.jobs)}.",
                "Give a whole number from 1 up, or leave it out to use all cores.",
            )

    @property
    def cores(self) -> int:
        from joblib import cpu_count

        return int(self.jobs or cpu_count())

    @contextmanager
    def warming_up(self, load: Callable[[], object]) -> Iterator[None]:
        """Let a few workers import what they will need while this process reads its input."""
        try:
            if not self.scheduler and self.jobs != 1 and 1 < self.cores <= WARMED:
                _start_workers(self._started, self.cores, load)
            yield
        finally:
            while self._started:
                _stop(self._started.pop())

    def each(
        self, make: Callable[[int], Task[Value]], indices: Iterable[int]
    ) -> Iterator[tuple[int, Value]]:
        """Run the task that `make` gives for each index. Results come in any order."""
        left = dict.fromkeys(indices)
        if self.scheduler:
            tasks = (partial(_perform, index, make(index), __version__) for index in left)
            yield from on_cluster(self.scheduler, tasks, QUEUED)
        elif self.jobs == 1 or len(left) <= 1 or self.cores == 1:
            yield from (_perform(index, make(index), __version__) for index in left)
        else:
            yield from _on_cores(self.cores, self._take_started(), make, left)

    def _take_started(self) -> list[Any]:
        return [self._started.pop()] if self._started else []

    def all(
        self, make: Callable[[int], Task[Value]], size: int, advance: Callable[[float], None]
    ) -> list[Value]:
        """The results of tasks 0 to size - 1, in that order."""
        found = {}
        for index, value in self.each(make, range(size)):
            found[index] = value
            advance(1 / size)
        return [found[index] for index in range(size)]


def _perform(index: int, task: Task[Value], version: str) -> tuple[int, Value]:
    from riskpred.runtime.process import one_thread

    if version != __version__:
        raise InputError.about(
            NOWHERE, f"A worker has riskpred {__version__}.", f"Install {version} on all workers."
        )
    with one_thread():
        return index, task()


def _prepare_worker(parent: int, load: Callable[[], object] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    end_with(parent)
    tune_process()
    if load:
        load()


def _start_workers(pools: list[Any], size: int, load: Callable[[], object] | None = None) -> None:
    """joblib's own pool. Its `Parallel` polls for results, which takes time from the workers."""
    from joblib.externals.loky import ProcessPoolExecutor

    with postponed():  # until the pool is where its owner will find it, to stop it
        pool = ProcessPoolExecutor(
            size, initializer=_prepare_worker, initargs=(os.getpid(), load), env=ONE_THREAD
        )
        pools.append(pool)
        with hidden_from_children():
            pool.submit(int)  # the workers start with the first task


def _submit(pool: Any, index: int, task: Task[Value]) -> Any:
    with postponed():  # or the pool could be left with half a task
        return pool.submit(_perform, index, task, __version__)


def _stop(pool: Any) -> None:
    """The pool prints a traceback if it is killed with a task that it has not yet handed on.

    It hands them on in order, so we wait for one more.
    """
    with postponed():
        with suppress(BrokenExecutor):
            last, deadline = pool.submit(int), time.monotonic() + STOP_SECONDS
            while not (last.running() or last.done()) and time.monotonic() < deadline:
                time.sleep(0.002)
        pool.shutdown(kill_workers=True)


def _on_cores(
    size: int, pools: list[Any], make: Callable[[int], Task[Value]], left: dict[int, None]
) -> Iterator[tuple[int, Value]]:
    restarts = 0
    while left:
        waiting: set[Any] = set()
        try:
            if not pools:
                _start_workers(pools, min(size, len(left)))
            futures = (_submit(pools[-1], index, make(index)) for index in list(left))
            waiting.update(islice(futures, QUEUED * size))
            while waiting:
                finished, waiting = wait(waiting, WAKE_SECONDS, return_when=FIRST_COMPLETED)
                for index, value in (future.result() for future in finished):
                    del left[index]
                    restarts = 0
                    yield index, value
                waiting.update(islice(futures, len(finished)))
        except BrokenExecutor:  # one killed worker fails all that were waiting
            restarts += 1
            if restarts > RESTARTS:
                raise RiskpredError(
                    "Workers keep being killed, perhaps for lack of memory. Use fewer --jobs."
                ) from None
        finally:
            if pools:
                _stop(pools.pop())
