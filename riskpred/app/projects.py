"""A project is an ordinary folder with config.yaml, its data and reports/."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

from pathvalidate import ErrorReason, ValidationError, validate_filename

from riskpred import boundary
from riskpred.config.layers import TABLES, is_of_strengths, read_tree
from riskpred.config.yaml_io import stated_path
from riskpred.errors import InputError
from riskpred.notices import Place, quoted


@dataclass(frozen=True)
class Project:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def config_path(self) -> Path:
        return self.inside("config.yaml")

    @property
    def kind(self) -> str | None:
        """Whether the project is of field data or of strengths.

        None with no config. One that cannot be read counts as "field", so it can be mended.
        """
        if not os.path.lexists(self.folder / "config.yaml"):
            return None
        try:
            with boundary.within(self.folder.parent):
                tree = read_tree(self.config_path)
        except InputError:
            return "field"
        if "population" in tree:
            return "tail-study"
        return "tail" if is_of_strengths(tree) else "field"

    @property
    def changed(self) -> datetime:
        paths = [self.folder, self.folder / "config.yaml", self.folder / "reports"]
        return datetime.fromtimestamp(max(x.lstat().st_mtime for x in paths if os.path.lexists(x)))

    def inside(self, relative: str | os.PathLike[str]) -> Path:
        """A path in this project, which need not exist. Any other is an InputError."""
        path = self.folder / relative
        if not boundary.lies_in(path, self.folder):
            raise boundary.OutsideError.about(
                Place(),
                f"{quoted(str(relative))} lies outside the project.",
                "Copy the file into the project, and give its name alone.",
            )
        for part in Path(relative).parts:
            if part not in self.folder.parts and (reason := name_fault(part)):
                raise InputError.about(Place(), f"The name {quoted(part)} {reason}.", "Rename it.")
        return path


@dataclass(frozen=True)
class Projects:
    """The folder that holds every project."""

    root: Path

    def all(self) -> list[Project]:
        """Every project, the latest first."""
        found = filter(None, (self.find(path.name) for path in self.root.iterdir()))
        return sorted(found, key=lambda project: project.changed, reverse=True)

    def find(self, name: str) -> Project | None:
        if name_fault(name) or name.startswith("."):
            return None
        folder = self.root / name
        linked = Path(os.path.realpath(folder)).parent != self.root or folder.is_symlink()
        return Project(folder) if not linked and folder.is_dir() else None

    def free_name(self, wanted: str) -> str:
        wanted = wanted[: LONGEST - 5].strip()
        name, number, taken = wanted, 1, self._taken()
        while name.casefold() in taken:
            number += 1
            name = f"{wanted} {number}"
        return name

    def create(self, name: str) -> Project:
        folder = self._new_folder(name)
        folder.mkdir()
        return Project(folder)

    def copy(self, project: Project, name: str) -> Project:
        """A new project with this one's data and settings, but not its reports."""
        copy = self.create(name)

        def left_out(parent: str, held: list[str]) -> list[str]:
            return [x for x in held if x == "reports" and Path(parent) == project.folder]

        try:
            shutil.copytree(
                project.folder, copy.folder, symlinks=True, ignore=left_out, dirs_exist_ok=True
            )
        except OSError:
            shutil.rmtree(copy.folder, ignore_errors=True)
            raise
        os.utime(copy.folder)
        return copy

    def rename(self, project: Project, name: str) -> Project:
        if name.strip() == project.name:
            return project
        return Project(project.folder.rename(self._new_folder(name, replacing=project.name)))

    def delete(self, project: Project) -> None:
        # Windows refuses the move if a file is open, and then nothing has been lost.
        doomed = project.folder.rename(self.root / self.free_name(".deleted"))
        shutil.rmtree(doomed)

    def _taken(self, but: str = "") -> set[str]:
        return {path.name.casefold() for path in self.root.iterdir() if path.name != but}

    def _new_folder(self, name: str, replacing: str = "") -> Path:
        name = checked_name(name)
        if name.casefold() in self._taken(but=replacing):
            raise InputError.about(
                Place(), f"{quoted(name)} exists already.", "Choose another name."
            )
        return self.root / name


# --------------------------------------------------------------------------------------------------
# Names of projects and files that are safe on every system, Windows included.

LONGEST = 80  # Windows allows 260 characters for the whole path
REASONS = {
    ErrorReason.NULL_NAME: "is empty",
    ErrorReason.RESERVED_NAME: "is kept by Windows for a device",
    ErrorReason.INVALID_LENGTH: "is too long",
}
UNUSABLE = 'holds a control character or one of <>:"/\\|?*, or has a space or dot at an end'


def name_fault(name: str) -> str:
    """Why no file or folder can have this name; '' if one can."""
    if name in (".", ".."):  # the library lets these stand for folders
        return "is only dots"
    try:
        validate_filename(name, platform="universal", max_len=255, fs_encoding="utf-8")
    except ValidationError as error:
        return REASONS.get(error.reason, UNUSABLE)
    except UnicodeError:
        return UNUSABLE
    return ""


def checked_name(name: str) -> str:
    """The name without the spaces around it. One that no file can have is an InputError."""
    name = name.strip()
    reason = name_fault(name)
    if name.startswith("."):
        reason = "starts with a dot"
    elif len(name) > LONGEST:
        reason = f"is over {LONGEST} characters long"
    if reason:
        raise InputError.about(
            Place(),
            f"The name {quoted(name)} {reason}.",
            "Choose another, with letters, digits, spaces and hyphens.",
        )
    return name


# --------------------------------------------------------------------------------------------------
# Refusing a project that reaches outside the projects folder, before any work starts.
#
# riskpred.boundary refuses each path again where it is resolved and read, whatever its key.

PATH_KEYS = TABLES | {"file", "previous"}
USERS_KEYS = {"where", "columns"}  # what lies below these is named by the user
NAMED = {"recall", "scenarios", "models"}  # these hold blocks under names of the user's


def check_confined(project: Project) -> None:
    """Refuse a project that reads outside the folder. Other faults are left to its readers."""
    with boundary.within(project.folder.parent):
        for parent, folders, files in os.walk(project.folder):
            for path in (Path(parent, name) for name in folders + files):
                if path.is_symlink():
                    boundary.require_inside(path, Place(str(path)))
        try:
            tree = read_tree(project.config_path)
        except boundary.OutsideError:
            raise
        except InputError:
            return
        for written in _paths(tree):
            stated_path(written)


def names_a_file(settings: dict[str, Any]) -> bool:
    """Whether any of these dotted keys would make the config read another file."""
    return "extends" in settings or any(_paths(settings))


def _paths(value: Any, keys: tuple[str, ...] = ("",)) -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in value.items():
            inner = (*keys, *str(name).split("."))  # a sweep's keys are dotted
            # A plan, a scenario or a part may itself be called "where".
            if not any(x in USERS_KEYS and above not in NAMED for above, x in pairwise(inner)):
                yield from _paths(item, inner)
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, keys)
    elif isinstance(value, str) and keys[-1] in PATH_KEYS:
        yield value
