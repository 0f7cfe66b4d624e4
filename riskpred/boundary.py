"""An optional folder outside which no config or table is read. Only the app sets one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from riskpred.errors import InputError
from riskpred.notices import Place

VARIABLE = "RISKPRED_BOUNDARY"  # in the environment, so that worker processes inherit it
_folder: ContextVar[Path | None] = ContextVar("boundary", default=None)


class OutsideError(InputError):
    """A path leads out of the folder."""


@contextmanager
def within(folder: Path) -> Iterator[None]:
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def lies_in(path: Path, folder: Path) -> bool:
    """Whether the path lies in the folder, once every link is followed."""
    root = Path(os.path.realpath(folder))
    drives = {"", root.drive.lower(), folder.drive.lower()}
    if "\0" in str(path) or path.drive.lower() not in drives:
        return False  # Windows would go to the network to resolve \\server\share
    return Path(os.path.realpath(path)).is_relative_to(root)


def require_inside(path: Path, place: Place) -> None:
    folder = _folder.get() or os.environ.get(VARIABLE)
    if folder and not lies_in(path, Path(folder)):
        raise OutsideError.about(
            place,
            f"{path} lies outside the projects folder, {folder}, and the app reads nothing there.",
            "Copy the file into the project, and give its name alone.",
        )
