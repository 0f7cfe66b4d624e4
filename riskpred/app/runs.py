"""A project's runs. Each is a folder in reports/, which holds a note of how it ended."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from riskpred.analyses.result import load
from riskpred.app.projects import Project
from riskpred.commands import BY_NAME
from riskpred.errors import InputError
from riskpred.files import write_whole
from riskpred.notices import NOWHERE, Notice, Place
from riskpred.report.main_figures import lines_of
from riskpred.report.pages import report_pages
from riskpred.results import wording
from riskpred.results.document import SavedDocument, is_of_field_data
from riskpred.runtime import journal, lock
from riskpred.runtime.output_folder import MANIFEST, owned_files

NOTE = "run.json"
LONGEST_HEADLINE = 200
State = Literal["unfinished", "done", "failed", "cancelled"]


STOPPED = "run_stopped"  # the code of a failure that no screen can mend


def stopped(finding: str, *remedies: str) -> Notice:
    return Notice.about(NOWHERE, finding, *remedies, code=STOPPED)


def step_of(notice: Notice) -> str | None:
    """The screen on which a notice's cause can be mended."""
    place = notice.place
    if notice.code == STOPPED:
        return None
    if place.key:
        return "data" if place.key.partition(".")[0] == "data" else "assumptions"
    in_table = place.file and not place.file.endswith((".yaml", ".yml"))
    return "data" if in_table else "assumptions"


@dataclass(frozen=True)
class Note:
    command: str
    started: float
    state: State = "unfinished"
    faults: list[Notice] = field(default_factory=list)
    part: str | None = None  # the one part of a book that is assessed
    name: str = ""  # if the user gave it one
    left_out: list[str] = field(default_factory=list)  # labels of settings that it has no use for


NOTES = TypeAdapter(Note)


class Outline(NamedTuple):
    """What the list of runs says of a result."""

    freeze_date: str | None
    headline: str


@dataclass(frozen=True)
class Run:
    folder: Path
    note: Note

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def path(self) -> str:
        """Its folder, as the project's config names it."""
        return f"{self.folder.parent.name}/{self.id}"

    @property
    def kind(self) -> str:
        title = BY_NAME[self.note.command].title
        return f"{title} of {self.note.part}" if self.note.part else title

    @property
    def title(self) -> str:
        return self.note.name or self.kind

    @property
    def label(self) -> str:
        """Enough to tell it from the others in a menu."""
        freeze = self.outline.freeze_date
        return ", ".join(
            filter(None, [self.title, freeze and f"data to {freeze}", f"run {self.when}"])
        )

    @property
    def outline(self) -> Outline:
        with suppress(OSError):
            return _outline(self.folder, (self.folder / "results.json").stat().st_mtime_ns)
        return Outline(None, "")

    @property
    def when(self) -> str:
        return f"{datetime.fromtimestamp(self.note.started):%Y-%m-%d %H:%M:%S}"

    @property
    def can_resume(self) -> bool:
        """Whether it stopped with its finished cells or parts on disk."""
        kept = self.folder / journal.NAME
        return (
            self.note.state in ("cancelled", "unfinished")
            and kept.is_file()
            and not kept.is_symlink()
        )

    def files(self) -> list[str]:
        """What may be downloaded. A link could lead out of the project, so none is offered."""
        paths = [x for x in self.folder.iterdir() if x.is_file() and not x.is_symlink()]
        hidden = (NOTE, MANIFEST)
        return sorted(x.name for x in paths if x.name not in hidden and x.name[0] != ".")


@lru_cache(maxsize=1024)
def _outline(folder: Path, written: int) -> Outline:
    try:
        document = load(folder).to_dict()
    except InputError:
        return Outline(None, "Its result cannot be read.")
    freeze = document["freeze_date"] if is_of_field_data(document) else None
    return Outline(freeze, _headline(document))


def _headline(document: SavedDocument) -> str:
    """A result's leading figures, or else its report's first sentences."""
    leading = [
        f"{label}: {x.interval if x.said == wording.NONE else x.said}"
        for label, x in lines_of(document).items()
        if x.leads
    ]
    if leading:
        return " · ".join(leading)
    lead = next((x["text"] for x in report_pages(document).summary if x["kind"] == "lead"), "")
    return wording.shortened(lead, LONGEST_HEADLINE)


def write_note(folder: Path, note: Note) -> None:
    write_whole(folder / NOTE, json.dumps(asdict(note), indent=1, default=str).encode())


def new_run(
    project: Project, command: str, part: str | None = None, left_out: Sequence[str] = ()
) -> Run:
    now, reports = datetime.now(), project.inside("reports")
    name = f"{now:%Y-%m-%d_%H%M%S}_{command}"
    note = Note(command, now.timestamp(), part=part, left_out=list(left_out))
    folders = (reports / (name if n == 1 else f"{name}_{n}") for n in count(1))
    folder = next(path for path in folders if not os.path.lexists(path))
    try:
        folder.mkdir(parents=True)
        write_note(folder, note)
    except OSError as error:
        raise InputError.about(
            NOWHERE,
            f"{reports} cannot be written: {error.strerror}.",
            "Check that it is a folder which you may write to, and that the disk has space.",
        ) from None
    return Run(folder, note)


def runs_of(project: Project) -> list[Run]:
    """A project's runs, the newest first, with those that the command line saved in reports/."""
    reports = project.inside("reports")
    folders = [x for x in reports.iterdir() if not x.is_symlink()] if reports.is_dir() else []
    runs = [Run(folder, note) for folder in folders if (note := _note_in(folder))]
    return sorted(runs, key=lambda run: -run.note.started)


def closable_runs(project: Project) -> list[Run]:
    """The finished portfolios, which a close can start from. The latest freeze comes first."""
    runs = [x for x in runs_of(project) if (x.note.command, x.note.state) == ("portfolio", "done")]
    return sorted(runs, key=lambda run: run.outline.freeze_date or "", reverse=True)


def delete_run(run: Run) -> None:
    """Delete what riskpred wrote in a run's folder. Files that the user put there stay."""
    # It is listed until these go, so the user can try again after a failure.
    last = ["results.json", MANIFEST, NOTE]
    for name in [*sorted(owned_files(run.folder).difference(last)), journal.NAME, lock.NAME, *last]:
        (run.folder / name).unlink(missing_ok=True)
    for parent, _, _ in os.walk(run.folder, topdown=False):
        with suppress(OSError):
            Path(parent).rmdir()  # only if it is empty now


def _upgraded(fault: dict[str, Any]) -> dict[str, Any] | Notice:
    """A stored fault as a notice. Version 0.1 stored its text, and the screen that mends it."""
    if "text" not in fault:
        return fault
    key = {"data": "data", "assumptions": "model"}.get(fault.get("step", ""))
    return Notice.about(Place(key=key), fault["text"]) if key else stopped(fault["text"])


def _note_in(folder: Path) -> Note | None:
    results = folder / "results.json"
    if results.is_symlink() or (folder / NOTE).is_symlink():
        return None
    with suppress(OSError, ValueError, KeyError, TypeError):
        if (folder / NOTE).exists():
            saved = json.loads((folder / NOTE).read_bytes())
            note = NOTES.validate_python(saved | {"faults": list(map(_upgraded, saved["faults"]))})
        else:
            note = Note(
                json.loads(results.read_bytes())["command"], results.stat().st_mtime, "done"
            )
        if note.state == "unfinished" and results.exists():  # the note could not be replaced
            note = replace(note, state="done")
        if note.command in BY_NAME:
            return note
    return None
