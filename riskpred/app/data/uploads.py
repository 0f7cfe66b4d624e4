"""Files that were dropped in. They wait in a folder of their own until they are taken."""

import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from pathvalidate import sanitize_filename

from riskpred.analyses.init import place_for
from riskpred.app.projects import WAITING, Project
from riskpred.config.yaml_io import TABLE_SUFFIXES
from riskpred.files import move

LONGEST_STEM = 80


def safe_name(given: str) -> str:
    """A file's own name, without folders or what some system would refuse."""
    path = PureWindowsPath(PureWindowsPath(given).name.strip(" .~"))
    name = path.stem[:LONGEST_STEM].encode()[:200].decode(errors="ignore") + path.suffix[:10]
    return sanitize_filename(name, "_", platform="universal") or "table"


def keep(project: Project, name: str, content: BinaryIO) -> None:
    project.inside(WAITING).mkdir(exist_ok=True)
    with project.inside(f"{WAITING}/{safe_name(name)}").open("wb") as file:
        shutil.copyfileobj(content, file)


def waiting(project: Project) -> list[Path]:
    paths = project.inside(WAITING).glob("[!.~]*")
    return [project.inside(f"{WAITING}/{x.name}") for x in sorted(paths) if x.is_file()]


def spare(project: Project, in_use: Collection[Path]) -> list[Path]:
    """The tables in the project's folder that are not in use, the latest first."""
    paths = [x for x in project.folder.glob("[!.~]*") if _is_table(x) and x not in in_use]
    return sorted(paths, key=lambda path: -path.stat().st_mtime)


def _is_table(path: Path) -> bool:
    is_plain = path.is_file() and not path.is_symlink()
    return is_plain and path.suffix.lower() in (*TABLE_SUFFIXES, ".txt")


def discard(project: Project, name: str | None = None) -> None:
    """Delete the waiting file of that name, or all of them."""
    for path in waiting(project):
        if name in (None, path.name):
            path.unlink()
    folder = project.inside(WAITING)
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()


def places_for(project: Project, in_use: Collection[Path]) -> dict[Path, Path]:
    """Where each waiting file will lie, given the files that the config is to read.

    One that is to be read has its own name, unless a file that stays in use has that.
    """
    new = waiting(project)
    staying = {x.name.casefold() for x in in_use if x not in new}
    places: dict[Path, Path] = {}
    for path in sorted(new, key=lambda path: path not in in_use):
        own, taken = project.folder / path.name, [x.name for x in places.values()]
        is_free = path.name.casefold() not in {*staying, *map(str.casefold, taken)}
        if path in in_use and is_free and _is_table(own):
            places[path] = own
        else:
            taken.append(project.config_path.name)
            places[path] = place_for(path, path.read_bytes(), project.folder, taken)
    return places


@contextmanager
def moved(places: Mapping[Path, Path]) -> Iterator[None]:
    """Move the files, and move all back if anything fails. One that is in the way is renamed."""
    with ExitStack() as undo:
        for path, target in places.items():
            if target.exists():
                old = target.read_bytes()
                if old == path.read_bytes():
                    continue
                aside = Path(f"{target.stem} (earlier){target.suffix}")
                aside = place_for(aside, old, target.parent, [x.name for x in places.values()])
                move(target, aside)
                undo.callback(move, aside, target)
            move(path, target)
            undo.callback(move, target, path)
        yield
        undo.pop_all()
