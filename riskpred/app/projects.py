"""A project is an ordinary folder with config.yaml, its data and reports/."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

from pathvalidate import ErrorReason, ValidationError, validate_filename

from riskpred import boundary
from riskpred.app import config_file
from riskpred.config.field import FieldConfig
from riskpred.config.layers import TABLES, is_of_strengths, read_tree
from riskpred.config.messages import MARK
from riskpred.config.tail import TailConfig, TailStudyConfig
from riskpred.config.yaml_io import stated_path
from riskpred.errors import InputError
from riskpred.files import move, remove_folder
from riskpred.notices import Place, quoted

MARKER = ".riskpred-project"  # an empty file in each folder that the app made
WAITING = "incoming"  # the folder of the files that were dropped in, until they are taken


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
        return Project(folder) if not linked and _is_ours(Project(folder)) else None

    def free_name(self, wanted: str) -> str:
        wanted = wanted[: LONGEST - 5].strip()
        name, number, taken = wanted, 1, self._taken()
        while name.casefold() in taken:
            number += 1
            name = f"{wanted} {number}"
        return name

    def create(self, name: str) -> Project:
        folder = self._new_folder(name)
        folder.mkdir(exist_ok=True)
        (folder / MARKER).touch()
        return Project(folder)

    def copy(self, project: Project, name: str) -> Project:
        """A new project with this one's data and settings, but not its reports."""
        copy = self.create(name)

        def left_out(parent: str, held: list[str]) -> list[str]:
            # Excel keeps a ~$ file beside each open workbook, and lets nobody read it.
            own = ["reports"] if Path(parent) == project.folder else []
            return [x for x in held if x in own or x.startswith("~$")]

        try:
            shutil.copytree(
                project.folder, copy.folder, symlinks=True, ignore=left_out, dirs_exist_ok=True
            )
        except OSError as error:
            remove_folder(copy.folder, ignore_errors=True)
            if not isinstance(error, shutil.Error):
                raise
            source = Path(error.args[0][0][0])  # the first of those that failed
            raise InputError.about(
                Place(),
                f"{source.name} cannot be copied, so no copy was made.",
                "If it is open in Excel or another program, close it. Check that there is space.",
            ) from None
        os.utime(copy.folder)
        return _retitled(copy, project.name)

    def rename(self, project: Project, name: str) -> Project:
        if name.strip() == project.name:
            return project
        folder = self._new_folder(name, replacing=project.name)
        _move(project, folder)
        return _retitled(Project(folder), project.name)

    def delete(self, project: Project) -> None:
        # Windows refuses the move if a file is open, and then nothing has been lost.
        doomed = self.root / self.free_name(".deleted")
        _move(project, doomed)
        remove_folder(doomed)

    def _taken(self, but: str = "") -> set[str]:
        return {path.name.casefold() for path in self.root.iterdir() if path.name != but}

    def _new_folder(self, name: str, replacing: str = "") -> Path:
        name = checked_name(name)
        folder = self.root / name
        is_empty = folder.is_dir() and not folder.is_symlink() and not any(folder.iterdir())
        if name.casefold() in self._taken(but=replacing) and (replacing or not is_empty):
            raise InputError.about(
                Place(), f"A folder named {quoted(name)} exists already.", "Choose another name."
            )
        return folder


def held_open(name: str) -> InputError:
    """The error for a file that Windows will not let us change, as when Excel has it open."""
    return InputError.about(
        Place(),
        f"{name} seems to be open in Excel or another program, or you may not change it.",
        "Close it, and try again.",
    )


def _move(project: Project, folder: Path) -> None:
    try:
        move(project.folder, folder)
    except PermissionError:
        raise held_open(f"A file of {project.name}") from None


def _retitled(project: Project, old_name: str) -> Project:
    """The project, with its new name as its reports' title if the old one was."""
    with suppress(InputError):
        if config_file.read(project).get("title") == old_name:
            config_file.edit(project, {("title",): project.name})
    return project


# --------------------------------------------------------------------------------------------------
# Telling a project from any other folder. Other programs keep a config.yaml too.

TOP_KEYS = {"extends"}.union(*(x.model_fields for x in (FieldConfig, TailConfig, TailStudyConfig)))
TELLING_KEYS = {"time_unit", "forecast", "population", "extends"}
TABLE_KEYS = {"file", "batches", "life_table", "nevada"}  # in `data`


def _is_ours(project: Project) -> bool:
    """Whether the app made the folder, or it has a config for riskpred, even a faulty one."""
    try:
        held = [path.name for path in project.folder.iterdir()]
        if MARKER in held or held == [WAITING]:  # the first release left no marker
            return True
        written = config_file.text(project)
    except (OSError, InputError):
        return False
    try:
        tree = config_file.parsed(project, written)
    except InputError:
        tree = dict.fromkeys(re.findall(r"(?m)^(\w[\w ]*):", written))
    keys, data = {key.removeprefix(f"{MARK} ") for key in tree}, tree.get("data")
    has_table = isinstance(data, str) and "." in data
    if isinstance(data, dict):
        has_table = any(key.removeprefix(f"{MARK} ") in TABLE_KEYS for key in data)
    mostly_known = len(keys - TOP_KEYS) < len(keys & TOP_KEYS)
    return mostly_known and (has_table or bool(keys & TELLING_KEYS))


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
