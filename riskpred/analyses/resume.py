"""Many tasks whose finished work is kept in the output folder, so that a run can resume."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from riskpred.analyses.request import Request
from riskpred.runtime.journal import Journal, open_journal
from riskpred.runtime.workers import Task
from riskpred.version import __version__


@contextmanager
def finished_tasks(
    request: Request,
    stage: str,
    identity: object,
    make: Callable[[int], Task[object]],
    count: int,
    kinds: Sequence[type],
) -> Iterator[Journal]:
    """A journal with what each task gave: plain data, arrays, and dataclasses of these `kinds`.

    `identity` is all that the tasks depend on, as plain data. A journal of another is not resumed.
    """
    text = json.dumps([__version__, stage, identity])
    with open_journal(request.folder, hashlib.sha256(text.encode()).hexdigest(), kinds) as journal:
        left = [index for index in range(count) if index not in journal]
        done = count - len(left)
        advance = request.progress(f"{stage} (resuming after {done:,})" if done else stage)
        advance(done / count)
        for index, finished in request.runner.each(make, left):
            journal[index] = finished
            advance(1 / count)
        yield journal
