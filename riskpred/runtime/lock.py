"""One run at a time in an output folder. The system frees the lock when its holder dies."""

import errno
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from riskpred.errors import InputError
from riskpred.notices import NOWHERE

NAME = ".riskpred.lock"
NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EINVAL}  # as on some network drives

_held: ContextVar[tuple[Path, ...]] = ContextVar("held", default=())


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and hold it, or refuse. The thread that holds it may enter again.

    Neither the lock's file nor a new folder that stayed empty is left behind.
    """
    root = folder.resolve()
    if root in _held.get():
        yield
        return
    with ExitStack() as stack:
        try:
            stack.callback(_remove_empty, [p for p in (root, *root.parents) if not p.exists()])
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(_holding(root / NAME, folder))
        except OSError as error:
            raise InputError.about(
                NOWHERE,
                f"{folder} cannot be written: {error.strerror}.",
                "Choose another output folder.",
            ) from None
        stack.callback(_held.reset, _held.set((*_held.get(), root)))
        yield


@contextmanager
def _holding(path: Path, folder: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    # Anyone may write to the file, so that one left by a colleague's dead run blocks nobody.
    lock = FileLock(path, blocking=False, mode=0o666, fallback_to_soft=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError.about(
            NOWHERE,
            f"Another riskpred run is writing to {folder}.",
            "Wait until it ends, or choose another output folder.",
        ) from None
    except OSError as error:
        if error.errno not in NO_LOCKS:
            raise
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses, and there the library removes it
            path.unlink()  # while it is still ours
        lock.release()


def _remove_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
