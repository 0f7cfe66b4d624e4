"""The one runner for repeated work: in this process, on local cores, or on a Dask cluster."""

import signal
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from riskpred.analyses.arithmetic import steady_arithmetic
from riskpred.errors import InputError, RiskpredError
from riskpred.problems import quoted
from riskpred.process import tune_process
from riskpred.version import __version__

Value = TypeVar("Value")
Task = Callable[[], Value]  # must be picklable, and must not refer to the user's files
RESTARTS = 3  # in a row, with no task finished between them
CONNECT_SECONDS = 10
WORKER_SECONDS = 120


@dataclass(frozen=True)
class Runner:
    jobs: int | None = None  # None: all cores
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and (not isinstance(self.jobs, int) or self.jobs < 1):
            raise InputError(
                f"jobs is {quoted(self.jobs)}. Give a whole number from 1 up, or leave it out to "
                "use all cores."
            )

    def each(
        self, make: Callable[[int], Task[Value]], indices: Iterable[int]
    ) -> Iterator[tuple[int, Value]]:
        """Run the task that `make` gives for each index. Results come in any order."""
        left = dict.fromkeys(indices)
        if self.scheduler:
            yield from _on_cluster(self.scheduler, make, list(left))
        elif self.jobs == 1 or len(left) <= 1:
            yield from (_perform(index, make(index), __version__) for index in left)
        else:
            yield from _on_cores(self.jobs, make, left)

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
    if version != __version__:
        raise InputError(f"A worker has riskpred {__version__}. Install {version} on all workers.")
    with steady_arithmetic():
        return index, task()


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    tune_process()


def _on_cores(
    jobs: int | None, make: Callable[[int], Task[Value]], left: dict[int, None]
) -> Iterator[tuple[int, Value]]:
    import joblib

    restarts = 0
    while left:
        pool = joblib.Parallel(
            min(jobs or joblib.cpu_count(), len(left)),
            backend="loky",
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_prepare_worker,
        )
        calls = (joblib.delayed(_perform)(index, make(index), __version__) for index in list(left))
        try:
            with warnings.catch_warnings(), closing(pool(calls)) as results:
                warnings.filterwarnings("ignore", module="joblib")  # of tasks that were cancelled
                for index, value in results:
                    del left[index]
                    restarts = 0
                    yield index, value
        except BrokenExecutor:  # one killed worker fails joblib's whole call
            restarts += 1
            if restarts > RESTARTS:
                raise RiskpredError(
                    "Workers keep being killed, perhaps for lack of memory. Use fewer --jobs."
                ) from None


def _on_cluster(
    address: str, make: Callable[[int], Task[Value]], indices: list[int]
) -> Iterator[tuple[int, Value]]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install riskpred with its extra: pip install '.[cluster]'."
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {quoted(address)} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {quoted(address)} has no workers. Start some with `dask worker`."
            ) from None
        futures = (
            client.submit(_perform, index, make(index), __version__, pure=False)
            for index in indices
        )
        # Only a few tasks wait for each thread, so memory does not grow with their number.
        waiting = list(islice(futures, 4 * sum(client.nthreads().values()) + 16))
        finished = dask.as_completed(waiting, loop=client.loop)
        waiting.clear()
        for future in finished:
            try:
                outcome = future.result()
            except (dask.KilledWorker, dask.CancelledError, OSError, ImportError) as error:
                raise RiskpredError(
                    f"The cluster at {quoted(address)} could not finish a task ({error}). Check "
                    "that it is still running, and that its workers have riskpred."
                ) from None
            yield outcome
            finished.update(list(islice(futures, 1)))
