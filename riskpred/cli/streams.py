"""Standard output and error that never stop a run: not when full, closed, or short of letters."""

import errno
import io
import os
import sys


class Stream(io.TextIOWrapper):
    """An output stream that drops what is written after its first failure, and keeps that error."""

    failure: OSError | None = None

    def write(self, text: str) -> int:
        try:
            return super().write(text)
        except OSError as error:
            self._give_up(error)
            return len(text)

    def flush(self) -> None:
        try:
            super().flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.failure = self.failure or error
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, self.fileno())  # or Python would fail again as it ends
        os.close(nowhere)


def guard_streams() -> None:
    for name in ("stdout", "stderr"):
        old = getattr(sys, name)
        if isinstance(old, io.TextIOWrapper) and old is getattr(sys, f"__{name}__"):
            old.flush()
            new = Stream(
                old.buffer,
                old.encoding,
                errors="backslashreplace",  # "?" would make two names look the same
                line_buffering=bool(old.line_buffering),
                write_through=old.write_through,
            )
            setattr(sys, name, new)


def output_failure() -> OSError | None:
    """Why standard output is incomplete, unless its reader left on purpose, as `head` does."""
    if not isinstance(sys.stdout, Stream):
        return None
    sys.stdout.flush()
    failure = sys.stdout.failure
    closed_pipe = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
    return None if failure is None or failure.errno in closed_pipe else failure
