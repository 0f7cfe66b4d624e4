"""The Assumptions step: the forms, and the YAML view that reaches every key."""

import hashlib
import json
import os
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from riskpred import boundary
from riskpred.app import config_file, projects, web
from riskpred.app.assumptions import saving
from riskpred.app.assumptions.choices import Choices
from riskpred.app.assumptions.fields import REMOVE, Form, schema_of
from riskpred.app.assumptions.pictures import pictures
from riskpred.app.assumptions.problems import placed
from riskpred.app.assumptions.saving import as_suggested, effective
from riskpred.app.projects import Project
from riskpred.app.runs import step_of
from riskpred.config.base import validate
from riskpred.config.messages import open_questions, refuse_unconfirmed
from riskpred.errors import InputError
from riskpred.notices import Notice, Place

FORMS, YAML = "assumptions", "assumptions/yaml"
WAS = "was:"  # before a field's name: the text that the page was drawn with
CONFIRM = "confirm:"


@dataclass
class Draft:
    """What was typed and refused. It is shown again until it is saved or discarded."""

    typed: dict[str, str] = field(default_factory=dict)
    problems: list[Notice] = field(default_factory=list)


@asynccontextmanager
async def lifespan(app: Starlette) -> AsyncIterator[None]:
    app.state.assumption_drafts = {}
    app.state.saving, app.state.last_save = threading.Lock(), (None, False)
    yield


def _drafts(request: Request) -> dict[tuple[Path, str], Draft]:
    drafts: dict[tuple[Path, str], Draft] = request.app.state.assumption_drafts
    return drafts


def _store(project: Project, view: str) -> str:
    """The name under which the browser keeps what is typed and not saved."""
    return "unsaved-" + hashlib.sha256(os.fsencode(project.folder / view)).hexdigest()[:16]


def show_forms(request: Request) -> Response:
    project = web.project_of(request)
    if project.kind is None:
        return web.render(request, "assumptions.html", view=FORMS)
    draft = _drafts(request).get((project.folder, FORMS), Draft())
    try:
        projects.check_confined(project)
        written = config_file.text(project)
        marked = effective(project, written)
        form = Form(as_suggested(marked))
        ready = saving.checked(form.tree, fit="kept" in request.query_params)
    except InputError:
        return web.redirect(web.url(project, YAML))  # which says what is wrong
    drawn = {}
    with suppress(InputError):
        drawn = pictures(form.validated())
    in_tables = [x for x in ready.problems if step_of(x) == "data" and not _is_in_config(x)]
    problems = draft.problems or [x for x in ready.problems if x not in in_tables]
    tried = saving.tried(project, written, form, draft.typed) if draft.typed else None
    return web.render(
        request,
        "assumptions.html",
        view=FORMS,
        store=_store(project, FORMS),
        form=form,
        choices=Choices.of(project, ready),
        draft=draft,
        typed=draft.typed,
        data_need_mending=bool(in_tables),
        problems=placed(problems, form, draft.typed, tried),
        questions={x.place.key: x for x in open_questions(marked, form.name_of)},
        pictures=drawn,
    )


def _is_in_config(problem: Notice) -> bool:
    return (problem.place.file or "").endswith((".yaml", ".yml"))


async def save_forms(request: Request) -> Response:
    posted = await _posted(request)
    posted |= typed_by_remedy(posted.pop("remedy", "{}"))
    typed = {
        name: text.strip()
        for name, text in posted.items()
        if name.startswith((REMOVE, CONFIRM))
        or CONFIRM + name in posted
        or text.strip() != posted.get(WAS + name, text).strip()
    }
    return await run_in_threadpool(_save, request, FORMS, typed, posted.get("then", ""))


def typed_by_remedy(button: str) -> dict[str, str]:
    """The text that a remedy's button puts in each field."""
    try:
        return {name: str(text) for name, text in json.loads(button).items()}
    except (ValueError, AttributeError):
        raise HTTPException(400, "This is not a remedy that the form offers.") from None


def show_yaml(request: Request) -> Response:
    project = web.project_of(request)
    written = config_file.text(project)
    draft = _drafts(request).get((project.folder, YAML), Draft())
    problems = draft.problems
    if written and not problems:
        try:
            with boundary.within(project.folder.parent):
                tree = effective(project, written)
                refuse_unconfirmed(tree)
                validate(schema_of(tree), tree, "config.yaml")
        except InputError as error:
            problems = list(error.problems)
    return web.render(
        request,
        "assumptions_yaml.html",
        view=YAML,
        store=_store(project, YAML),
        written=written,
        draft=draft,
        problems=problems,
    )


async def save_yaml(request: Request) -> Response:
    posted = await _posted(request)
    typed = {name: posted.get(name, "") for name in ("text", f"{WAS}text")}
    return await run_in_threadpool(_save, request, YAML, typed, posted.get("then", ""))


async def _posted(request: Request) -> dict[str, str]:
    posted = await web.form(request)
    return {name: str(value).replace("\r\n", "\n") for name, value in posted.items()}


def _save(request: Request, view: str, typed: dict[str, str], then: str) -> Response:
    project = web.project_of(request)
    with request.app.state.saving:
        response = web.redirect(web.url(project, _next_page(request, view, typed, then)))
    for name in request.cookies:
        if name.startswith(_store(project, view)):
            response.delete_cookie(name, path=web.url(project, view))
    return response


def _next_page(request: Request, view: str, typed: dict[str, str], then: str) -> str:
    """Save what was typed, or keep it as a draft, and say where to go."""
    project, state = web.project_of(request), request.app.state
    _drafts(request).pop((project.folder, view), None)
    if then == "discard":
        return view
    # The second half of a double click finds the config as the first half left it.
    last, will_run = state.last_save
    if not typed or last != (project, typed, config_file.text(project)):
        try:
            will_run = _write(project, view, typed)
        except InputError as error:
            _drafts(request)[project.folder, view] = Draft(typed, list(error.problems))
            return view
        state.last_save = (project, typed, config_file.text(project)), will_run
    if not will_run:
        return f"{view}?kept"
    return "results" if then == "results" else f"{view}?saved"


def _write(project: Project, view: str, typed: dict[str, str]) -> bool:
    """Save the change, and say whether the config will run. A refusal is an InputError."""
    if view == FORMS:
        return saving.save_typed(project, typed)
    with boundary.within(project.folder.parent), config_file.EDITING:
        old = config_file.text(project)
        if typed[f"{WAS}text"].strip() != old.strip():
            typed[f"{WAS}text"] = old  # so that the next save goes through
            raise InputError.about(
                Place(),
                "The config was changed elsewhere while you edited it.",
                "Save again to replace it with this text, or discard your changes to see it.",
            )
        return saving.save(project, old, typed["text"], in_labels=False)


routes = [
    Route("/p/{name}/assumptions", show_forms),
    Route("/p/{name}/assumptions", save_forms, methods=["POST"]),
    Route("/p/{name}/assumptions/yaml", show_yaml),
    Route("/p/{name}/assumptions/yaml", save_yaml, methods=["POST"]),
]
