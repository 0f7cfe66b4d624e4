"""Files that were dropped in. They wait in a folder of their own until they are taken."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from pathvalidate import sanitize_filename

from riskpred.analyses.init import place_for, start_from
from riskpred.app import config_file
from riskpred.app.data import reading
from riskpred.app.data.reading import Edits, checked
from riskpred.app.projects import Project
from riskpred.config.layers import Tree, merge
from riskpred.inputs.inspection.found import FoundTable, Inspection, Kind, Stated
from riskpred.inputs.inspection.parts import where_is
from riskpred.inputs.inspection.questions import FREEZE
from riskpred.inputs.tables.headers import comparable
from riskpred.notices import Notice

WAITING = "incoming"
LONGEST_STEM = 80
Picks = Mapping[Kind, Sequence[FoundTable]]  # each table, in its parts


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
    names = sorted(path.name for path in project.inside(WAITING).glob("*") if path.is_file())
    return [project.inside(f"{WAITING}/{name}") for name in names]


def taken(project: Project) -> list[Path]:
    """The files in the project's own folder that may be tables, whether in use or not."""
    names = sorted(
        x.name for x in project.folder.iterdir() if x.is_file() and x.name[0] not in ".~"
    )
    return [project.inside(x) for x in names if not x.endswith((".yaml", ".yml", ".md"))]


def discard(project: Project, name: str | None = None) -> None:
    """Delete the waiting file of that name, or all of them."""
    for path in waiting(project):
        if name in (None, path.name):
            path.unlink()
    folder = project.inside(WAITING)
    if folder.is_dir() and not any(folder.iterdir()):
        folder.rmdir()


def start(project: Project, files: Sequence[Path] = (), stated: Stated | None = None) -> None:
    """Describe these files afresh, or the waiting ones. An earlier config gets another name."""
    config, earlier = project.config_path, None
    if config.exists():
        earlier = place_for(Path("config-earlier.yaml"), config.read_bytes(), project.folder, [])
        config.replace(earlier)
    try:
        start_from(files or waiting(project), project.folder, stated)
    except BaseException:
        if earlier:
            earlier.replace(config)
        raise
    discard(project)


def problems_of(found: Inspection, replacing: bool) -> list[Notice]:
    """The problems of the new files. A table that replaces another need not make sense alone."""
    read = {table.place.file for table in found.tables}
    return [x for x in found.problems if not (replacing and x.place.file in read)]


def likeliest(kind: Kind, found: list[FoundTable], headers: list[str]) -> FoundTable | None:
    """The new table with the old one's columns, or else one of its kind."""
    same = [x for x in found if [column.header for column in x.columns] == headers]
    of_kind = [x for x in [*same, *found] if x.kind == kind]
    return next(iter(of_kind or same), None)


def parts_of(pick: FoundTable, found: list[FoundTable], was_joined: bool) -> list[FoundTable]:
    """The new tables that belong with this one: by their columns, if the old one had parts too."""

    def headers(table: FoundTable) -> set[str]:
        return {comparable(column.header) for column in table.columns}

    alike = [x for x in found if headers(x) == headers(pick)]
    return [x for x in alike if x is pick or was_joined or (pick.kind and x.kind == pick.kind)]


def problems_with(tree: Tree, picks: Picks, freeze: str | None) -> list[Notice]:
    """The problems that the config would have with the new tables."""
    tree = reading.as_suggested(tree)
    paths = {x.path: str(x.path) for parts in picks.values() for x in parts}
    for key, value in _edits(picks, paths, freeze).items():
        for name in reversed(key):
            value = {name: value}
        tree = merge(tree, value)
    document, notices = checked(tree)
    return [] if document else notices


def take(project: Project, picks: Picks, freeze: str | None) -> None:
    """Point the config at the new tables. The old files stay where they are."""
    names: dict[Path, str] = {}
    for path in dict.fromkeys(table.path for parts in picks.values() for table in parts):
        content = path.read_bytes()
        target = place_for(path, content, project.folder, [project.config_path.name])
        if not target.exists():
            target.write_bytes(content)
        names[path] = target.name
    config_file.edit(project, _edits(picks, names, freeze))
    discard(project)


def _edits(picks: Picks, names: Mapping[Path, str], freeze: str | None) -> Edits:
    edits: Edits = {FREEZE: freeze} if freeze else {}
    for kind, parts in picks.items():
        block = reading.block_key(kind)
        where = {"sheet": None} | where_is([(names[x.path], x.place.sheet) for x in parts])
        edits |= {(*block, key): value for key, value in where.items()}
        if all(
            x.place.sheet for x in parts
        ):  # these are for text, which the old file may have been
            edits |= {(*block, "encoding"): None, (*block, "separator"): None}
    return edits
