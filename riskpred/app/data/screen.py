"""The Data screen: files come in, and the user sees and corrects how they are read."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from riskpred.app import config_file, web
from riskpred.app.data import answers, uploads, uses
from riskpred.app.data.answers import Field
from riskpred.app.data.reading import (
    TITLES,
    Edits,
    Preview,
    as_suggested,
    block_key,
    checked,
    config_tree,
    read_tables,
    sources_of,
    tables,
)
from riskpred.app.projects import Project
from riskpred.config.layers import Tree
from riskpred.errors import InputError
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.found import FoundTable, Inspection, asked_key, suggested_answer
from riskpred.inputs.inspection.questions import FREEZE, LAST_DAY
from riskpred.inputs.inspection.sheets import read_sources
from riskpred.notices import NOWHERE

Context = dict[str, Any]
# It returns what the screen must show again if the form was refused, and otherwise None.
Action = Callable[[Project, FormData], Context | None]
READ_AS = {
    "date_order": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "decimal": {".": "Decimal point", ",": "Decimal comma"},
}
web.templates.globals.update(button_value=answers.button_value)


def show(request: Request, refused: Context | None = None) -> Response:
    project = web.project_of(request)
    context: Context = {"titles": TITLES, "choices": READ_AS}
    tree: Tree = {}
    previews = []
    if project.config_path.exists():
        try:
            tree = config_tree(project)
        except InputError as error:
            context["errors"] = error.problems
    if tree:
        reading = read_tables(tree)
        context |= {"reading": reading, "fields": _fields(tree), "has_tables": "data" in tree}
        previews = reading.previews
        context["other_sheets"] = _other_sheets(previews)
    if files := uploads.waiting(project):
        found = inspect_files(files)
        headers = {x.kind: x.headers for x in previews}
        picks = {
            kind: uploads.likeliest(kind, found.tables, headers.get(kind, []))
            for kind in tables(tree)
        }
        context |= {"files": files, "found": found, "picks": picks, "freeze": _freeze(tree, found)}
        context["file_problems"] = uploads.problems_of(found, replacing=bool(picks))
    context |= {"here": web.url(project, "data"), "started": project.config_path.exists()}
    return web.render(request, "data.html", 422 if refused else 200, **context | (refused or {}))


def _fields(tree: Tree) -> list[Field]:
    read = {x: kind for kind, block in tables(tree).items() for x in sources_of(block)}
    return answers.fields(tree, read)


def _other_sheets(previews: list[Preview]) -> dict[Path, list[str]]:
    books = {x.path for x in previews if x.sheet.place.sheet and not x.sheet.joined}
    return {path: [x.sheet.place.sheet or "" for x in read_sources(path)[0]] for path in books}


def _freeze(tree: Tree, found: Inspection) -> Field | None:
    """The field for the new freeze date.

    Last month's is never offered: it would cut the new data.
    """
    old = config_file.value_at(as_suggested(tree), FREEZE)
    if not old:
        return None
    new = [day for x in found.questions if asked_key(x) == FREEZE and (day := suggested_answer(x))]
    hint = f"It was {old}." + "".join(f" The new files reach {day}." for day in new)
    return Field(FREEZE, LAST_DAY, new, {}, True, hint)


def _typed(form: FormData, name: str) -> list[str]:
    return [x for x in form.getlist(name) if isinstance(x, str)]


def upload(project: Project, form: FormData) -> Context | None:
    files = [x for x in form.getlist("files") if isinstance(x, UploadFile) and x.filename]
    if not files:
        raise InputError.about(NOWHERE, "No file was chosen.", "Choose a workbook or a CSV file.")
    for file in files:
        uploads.keep(project, file.filename or "", file.file)
    _start_if_new(project)
    return None


def _start_if_new(project: Project) -> None:
    if not project.config_path.exists() and uploads.waiting(project):
        with suppress(InputError):  # the files go on waiting, and the screen says why
            uploads.start(project)


def discard(project: Project, form: FormData) -> Context | None:
    uploads.discard(project, next(iter(_typed(form, "file")), None))
    _start_if_new(project)
    return None


def start(project: Project, form: FormData) -> Context | None:
    if uploads.waiting(project):
        uploads.start(project)
    return None


def replace(project: Project, form: FormData) -> Context | None:
    tree, found = config_tree(project), inspect_files(uploads.waiting(project))
    by_name: dict[str, FoundTable] = {str(table.place): table for table in found.tables}
    names = {kind: str(form.get(kind, "")) for kind in tables(tree)}
    picks = {kind: by_name[name] for kind, name in names.items() if name in by_name}
    if not picks:
        raise InputError.about(
            NOWHERE, "No new table was chosen.", "Choose one, or discard the new files."
        )
    field = _freeze(tree, found)
    freeze = field.answer(_typed(form, field.name)) if field else None
    again = {"freeze": field, "picks": {kind: picks.get(kind) for kind in names}}
    if field and field.error:
        return again
    parts = {
        kind: uploads.parts_of(pick, found.tables, len(sources_of(tables(tree)[kind])) > 1)
        for kind, pick in picks.items()
    }
    if "anyway" not in form and (problems := uploads.problems_with(tree, parts, freeze)):
        return again | {"new_problems": problems}
    uploads.take(project, parts, freeze)
    return None


def answer(project: Project, form: FormData) -> Context | None:
    fields = _fields(config_tree(project))
    edits = {field.key: field.answer(_typed(form, field.name)) for field in fields}
    if any(field.error for field in fields):
        return {"fields": fields}
    config_file.edit(project, edits)
    return None


def columns(project: Project, form: FormData) -> Context | None:
    for preview in read_tables(config_tree(project)).previews:
        if preview.kind == form.get("table"):
            sent = {i: form.get(f"column{i}") for i in range(len(preview.headers))}
            wanted = {i: str(x) for i, x in sent.items() if x in ("", *preview.choices)}
            config_file.edit(project, preview.with_roles(wanted))
    return None


def read_as(project: Project, form: FormData) -> Context | None:
    for kind, block in tables(config_tree(project)).items():
        if kind != form.get("table"):
            continue
        row = str(form.get("header_row", "")).strip()
        if row and not (row.isdecimal() and len(row) < 5 and 1 <= int(row) <= 1000):
            raise InputError.about(
                NOWHERE, "The header’s row must be from 1 to 1000.", "Leave it empty to find it."
            )
        wanted: Context = {x: form.get(x) if form.get(x) in READ_AS[x] else None for x in READ_AS}
        wanted["header_row"] = int(row) if row else None
        if "sheet" in form:
            wanted["sheet"] = str(form["sheet"])
        key = block_key(kind)
        edits: Edits = {(*key, name): x for name, x in wanted.items() if x != block.get(name)}
        config_file.edit(project, edits)
    return None


def remedy(project: Project, form: FormData) -> Context | None:
    _, notices = checked(config_tree(project))
    config_file.edit(project, answers.edits_for(str(form.get("remedy", "")), notices))
    return None


def _posted(action: Action) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        project, form = web.project_of(request), await web.form(request)
        try:
            refused = await run_in_threadpool(action, project, form)
        except InputError as error:
            refused = {"errors": error.problems}
        if refused:
            return await run_in_threadpool(show, request, refused)
        return web.redirect(web.url(project, "data"))

    return endpoint


routes = [
    Route("/p/{name}/data", show),
    Route("/p/{name}/data/uses", uses.page, methods=["GET", "POST"]),
    *(
        Route(f"/p/{{name}}/data/{action.__name__}", _posted(action), methods=["POST"])
        for action in (upload, discard, start, replace, answer, columns, read_as, remedy)
    ),
]
