"""The Data screen: files come in, and the user sees and corrects how they are read.

It is one form, so whichever button is pressed, no other change is lost.
"""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from riskpred.app import config_file, web
from riskpred.app.assumptions.fields import Field, Form
from riskpred.app.assumptions.saving import as_suggested, effective
from riskpred.app.config_file import value_at
from riskpred.app.data import arranging, sheets, uploads
from riskpred.app.data.answers import Control, Controls, edits_of
from riskpred.app.data.findings import (
    Finding,
    Way,
    answers_given,
    button_value,
    findings_of,
    remedy_edits,
)
from riskpred.app.data.posted import Posted, name_of
from riskpred.app.data.reading import checked, previews_of
from riskpred.app.data.sheets import Entry, Uses
from riskpred.app.data.slots import config_tree, filled_slots, open_keys, slots_of
from riskpred.app.offers import offers_of
from riskpred.app.projects import Project, held_open
from riskpred.app.results_screen import start_run
from riskpred.app.runs import runs_of
from riskpred.config.layers import Tree
from riskpred.errors import InputError
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.questions import FREEZE
from riskpred.notices import NOWHERE, Notice, Remedy

Context = dict[str, Any]


def show(request: Request, posted: Posted | None = None, faults: Sequence[Notice] = ()) -> Response:
    """The screen. After a refusal it has what was posted, and each fault at its control."""
    project = web.project_of(request)
    marked, unreadable = _config(project)
    if uploads.waiting(project):
        template, context = "data_new.html", _of_new_files(project, marked)
    else:
        template, context = "data.html", _of_tables(project, marked) if marked else {}
    shown = {x.name: x.shown for x in context.get("controls", [])}
    typed = posted.changed if posted else dict(request.query_params)
    form = Form(as_suggested(marked))
    said = [(x.place.key, _said(x, form)) for x in faults]
    return web.render(
        request,
        template,
        422 if faults else 200,
        shown=shown,
        typed=shown | {name: text for name, text in typed.items() if name in shown},
        faults={name: text for name, text in said if name in shown},
        refusals=[text for name, text in said if name not in shown],
        unreadable=unreadable,
        started=project.config_path.exists(),
        **context,
    )


def _config(project: Project) -> tuple[Tree, list[Notice]]:
    """The config with its marks, or else why it cannot be read."""
    try:
        return config_tree(project), []
    except InputError as error:
        return {}, list(error.problems)


def _said(notice: Notice, form: Form) -> str:
    return form.in_labels(" ".join([notice.finding, *(x.label for x in notice.remedies)]))


def _use_name(project: Project, entry: Entry) -> str:
    return name_of(
        "use", Path(os.path.relpath(entry.path, project.folder)).as_posix(), entry.title or ""
    )


def _pickers(project: Project, tree: Tree, uses: Uses) -> dict[Entry, Control]:
    options = {"": "Not used"} | {slot.name: slot.title for slot in slots_of(tree)}
    return {
        entry: Control(_use_name(project, entry), entry.label, slot.name if slot else "", options)
        for entry, slot in uses.items()
    }


def _of_tables(project: Project, marked: Tree) -> Context:
    tree = as_suggested(marked)
    reading = checked(tree)
    previews = previews_of(tree, reading.document)
    controls = Controls(marked, previews)
    pickers = _pickers(project, tree, sheets.present_uses(sheets.present_tables(tree, previews)))
    for table in previews.values():
        table.summary = [controls.form.in_labels(line) for line in table.summary]
    asked = {".".join(key) for key in controls.open}
    notices = [x for x in reading.notices if not _only_asks_for(x, asked)]
    return {
        "reading": reading,
        "findings": findings_of(notices, tree, previews, controls.by_key),
        "given": [(text, button_value(remedy)) for text, remedy in answers_given(tree)],
        "filters": _stated(
            controls.form,
            [x for x in controls.form.fields if x.startswith("data.") and x.endswith(".where")],
        ),
        "from_freeze": _counted_from_freeze(controls.form) if FREEZE in controls.open else [],
        "slots": filled_slots(tree),
        "previews": previews,
        "answers": controls,
        "pickers": pickers,
        "spare": uploads.spare(project, {entry.path for entry in pickers}),
        "controls": [*controls.all, *pickers.values()],
    }


def _only_asks_for(notice: Notice, asked: set[str]) -> bool:
    """Whether the notice goes away with the answers that the form asks for anyway."""
    keys = {key for x in notice.remedies for key in (*x.settings, *x.keys)}
    return notice.kind == "error" and bool(asked & {notice.place.key, *keys})


def _stated(form: Form, names: Iterable[str]) -> list[Field]:
    return [
        form.fields[x]
        for x in names
        if x in form.fields and value_at(form.tree, form.fields[x].key)
    ]


def _counted_from_freeze(form: Form) -> list[Field]:
    """The fields that hold times from the freeze, which go stale when it moves."""
    starts = _stated(form, [f"recall.{plan}.start" for plan in form.plans])
    numbers = [x for x in starts if isinstance(value_at(form.tree, x.key), int | float)]
    return [*_stated(form, ["forecast.future_units"]), *numbers]


def _of_new_files(project: Project, marked: Tree) -> Context:
    tree, files = as_suggested(marked), uploads.waiting(project)
    previews = previews_of(tree)
    old = sheets.present_uses(sheets.present_tables(tree, previews), with_cells=True)
    new, problems = sheets.entries_in(files)
    uses = sheets.likely_uses(old, new, previews)
    if not old and not problems and not any(map(sheets.lists_remedies, new)):
        problems = inspect_files(files).problems
    pickers = _pickers(project, tree, uses)
    for entry in old:  # a new file may have the same name
        pickers[entry].label += " (present)"
    return {
        "files": files,
        "new": new,
        "old": old,
        "problems": findings_of([x for x in problems if x.code != "unknown_table"], tree, {}),
        "is_unknown": not any(uses[x] for x in new) and any(x.source for x in new),
        "pickers": pickers,
        "controls": list(pickers.values()),
    }


# --------------------------------------------------------------------------------------------------
# What the form's buttons do.


async def post(request: Request) -> Response:
    project, form = web.project_of(request), await web.form(request)
    files = [x for x in form.getlist("files") if isinstance(x, UploadFile) and x.filename]
    posted = Posted.of(form)
    try:
        query = await run_in_threadpool(_act, project, posted, files)
    except InputError as error:
        return await run_in_threadpool(show, request, posted, error.problems)
    except PermissionError as error:
        faults = held_open(Path(error.filename or "A file").name).problems
        return await run_in_threadpool(show, request, posted, faults)
    return web.redirect(web.url(project, "data") + (f"?{urlencode(query)}" if query else ""))


def _act(project: Project, posted: Posted, files: list[UploadFile]) -> dict[str, str]:
    """Gives the query of the address to go on to: what to say there, or the uses picked so far."""
    action = posted.now.get("do")
    if action == "upload" and not files:
        raise InputError.about(NOWHERE, "No file was chosen.", "Choose a workbook or a CSV file.")
    with config_file.EDITING:
        was_waiting = bool(uploads.waiting(project))
        if action == "take":
            return _take(project, posted) if was_waiting else {}
        if not was_waiting and project.config_path.exists() and not _config(project)[1]:
            _save(project, posted, confirms=action == "confirm")
        _change_waiting_files(project, posted, files)
        picked = posted.changed if was_waiting else {}
        if not picked and not project.config_path.exists():
            _start_if_plain(project)
    if uploads.waiting(project):
        return picked
    return {} if files or was_waiting else {"saved": ""}


def _change_waiting_files(project: Project, posted: Posted, files: list[UploadFile]) -> None:
    if "discard" in posted.now:
        uploads.discard(project, posted.now["discard"] or None)
    for path in uploads.spare(project, ()):
        if path.name == posted.now.get("use"):
            with path.open("rb") as content:
                uploads.keep(project, path.name, content)
    for file in files:
        uploads.keep(project, file.filename or "", file.file)


def _start_if_plain(project: Project) -> None:
    """Take the first files at once, if their form is found. Else the user says what they are."""
    if files := uploads.waiting(project):
        found = inspect_files(files)
        if found.form and not any(map(sheets.lists_remedies, sheets.entries_in(files)[0])):
            arranging.start(project, found)


def _save(project: Project, posted: Posted, confirms: bool) -> None:
    marked = config_tree(project)
    written = old = config_file.text(project)
    if "remedy" in posted.now:
        tree = as_suggested(marked)
        edits = remedy_edits(posted.now["remedy"], checked(tree).notices, tree)
        written = config_file.edited(project, written, edits)
        marked = effective(project, written)
    moves_sheets = any(was != now for _, was, now in posted.group("use"))
    edits = edits_of(marked, posted, confirms and not moves_sheets)
    written = config_file.edited(project, written, edits)
    _refuse_bad_values(
        effective(project, written), {name_of(".".join(key)) for key in edits} & posted.was.keys()
    )
    if moves_sheets:
        _arrange(project, written, posted, [])
    elif written != old:
        config_file.replace(project, written)


def _refuse_bad_values(marked: Tree, names: set[str]) -> None:
    """Refuse a value that the schema does not take, if it came from one of these controls."""
    try:
        Form(as_suggested(marked)).validated()
    except InputError as error:
        placed = [replace(x, place=x.place.at_key(name_of(x.place.key))) for x in error.problems]
        if own := [x for x in placed if x.place.key in names]:
            raise InputError.of(str(error), own) from None


def _take(project: Project, posted: Posted) -> dict[str, str]:
    before = _config(project)[0]
    written = config_file.text(project) if before else ""
    _arrange(project, written, posted, sheets.entries_in(uploads.waiting(project))[0])
    after = config_tree(project)
    is_kept = value_at(after, FREEZE) and FREEZE not in open_keys(after)
    return {"kept": ""} if is_kept else {}


def _arrange(project: Project, written: str, posted: Posted, new: list[Entry]) -> None:
    tree = as_suggested(effective(project, written))
    present = sheets.present_tables(tree, previews_of(tree))
    before, slots = sheets.present_uses(present), {slot.name: slot for slot in slots_of(tree)}
    names = {entry: _use_name(project, entry) for entry in (*before, *new)}
    after = {x: slots.get(posted.now[name]) for x, name in names.items() if name in posted.now}
    tables = sheets.tables_with(present, before, after)
    arranging.arrange(project, written, tables, afresh="afresh" in posted.now)


# --------------------------------------------------------------------------------------------------
# The notices that stopped a run, or would stop one, with their rows and buttons.


def findings_for(project: Project, notices: Sequence[Notice], sets: bool = True) -> list[Finding]:
    """Without `sets`, a remedy's button leads to its field and changes nothing."""
    tree = as_suggested(_config(project)[0])
    if keys := [x.place.key or "" for x in notices if x.code == "unconfirmed"]:
        form = Form(tree)  # what else was found rests on guesses, so it is left out
        labels = dict.fromkeys(f"“{field.label}”" for x in keys if (field := form.holder_of(x)))
        text = f"Not confirmed yet: {', '.join(labels)}."
        return [Finding("question", [text], [Way("Confirm it under Data.", address="data")])]
    if not sets:
        notices = [replace(x, remedies=tuple(map(_as_pointer, x.remedies))) for x in notices]
    in_tables = any(x.place.row or x.place.column for x in notices)
    return findings_of(notices, tree, previews_of(tree) if in_tables else {})


def _as_pointer(remedy: Remedy) -> Remedy:
    return Remedy(remedy.label, keys=(*remedy.keys, *remedy.settings))


async def answer_for_run(request: Request) -> Response:
    form = await web.form(request)
    remedy, run = str(form.get("remedy", "")), str(form.get("run", ""))
    return await run_in_threadpool(_answer_for_run, request, remedy, run)


def _answer_for_run(request: Request, remedy: str, run_id: str) -> Response:
    """Apply a remedy, and start again the run that it stopped, if there is one."""
    project = web.project_of(request)
    note = next((x.note for x in runs_of(project) if x.id == run_id), None)
    notices = note.faults if note else offers_of(project).faults
    with config_file.EDITING:
        edits = remedy_edits(remedy, notices, as_suggested(config_tree(project)))
        config_file.replace(project, config_file.edited(project, config_file.text(project), edits))
    if note is None:
        return web.redirect(web.url(project, "results"))
    return start_run(request, project, note.command, note.part)


web.templates.globals.update(findings_for=findings_for)
routes = [
    Route("/p/{name}/data", show),
    Route("/p/{name}/data", post, methods=["POST"]),
    Route("/p/{name}/data/remedy", answer_for_run, methods=["POST"]),
]
