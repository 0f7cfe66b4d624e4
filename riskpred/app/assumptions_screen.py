"""The Assumptions step: the forms, and the YAML view that reaches every key."""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from riskpred import boundary
from riskpred.app import assumptions_check, config_file, web
from riskpred.app.assumptions_form import REMOVE, as_suggested, effective, filled
from riskpred.app.assumptions_pictures import pictures
from riskpred.app.assumptions_problems import placed
from riskpred.app.assumptions_sections import Form, schema_of
from riskpred.app.projects import Project
from riskpred.config.base import validate
from riskpred.config.unconfirmed import open_questions, refuse_unconfirmed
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
    yield


def _drafts(request: Request) -> dict[tuple[Path, str], Draft]:
    drafts: dict[tuple[Path, str], Draft] = request.app.state.assumption_drafts
    return drafts


def show_forms(request: Request) -> Response:
    project = web.project_of(request)
    if project.kind is None:
        return web.render(request, "assumptions.html", view=FORMS)
    try:
        with boundary.within(project.folder.parent):
            marked = effective(project, config_file.text(project))
    except InputError:
        return web.redirect(web.url(project, YAML))  # which says what is wrong
    form = Form(as_suggested(marked))
    draft = _drafts(request).get((project.folder, FORMS), Draft())
    problems, drawn = draft.problems, {}
    try:
        with boundary.within(project.folder.parent):
            drawn = pictures(form.validated())
    except InputError as error:
        problems = problems or list(error.problems)
    return web.render(
        request,
        "assumptions.html",
        view=FORMS,
        form=form,
        draft=draft,
        typed=draft.typed,
        problems=placed({str(x): x for x in problems}.values(), form, draft.typed),
        questions={x.place.key: x for x in open_questions(marked, form.name_of)},
        pictures=drawn,
    )


async def save_forms(request: Request) -> Response:
    posted = await _posted(request)
    posted |= _typed_by_remedy(posted.pop("remedy", "{}"))
    typed = {
        name: text.strip()
        for name, text in posted.items()
        if name.startswith((REMOVE, CONFIRM))
        or CONFIRM + name in posted
        or text.strip() != posted.get(WAS + name, text).strip()
    }
    return await _save(request, FORMS, typed, posted.get("then", ""))


def _typed_by_remedy(button: str) -> dict[str, str]:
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
        request, "assumptions_yaml.html", view=YAML, written=written, draft=draft, problems=problems
    )


async def save_yaml(request: Request) -> Response:
    posted = await _posted(request)
    typed = {name: posted.get(name, "") for name in ("text", f"{WAS}text")}
    return await _save(request, YAML, typed, posted.get("then", ""))


async def _posted(request: Request) -> dict[str, str]:
    posted = await web.form(request)
    return {name: str(value).replace("\r\n", "\n") for name, value in posted.items()}


async def _save(request: Request, view: str, typed: dict[str, str], then: str) -> Response:
    project = web.project_of(request)
    _drafts(request).pop((project.folder, view), None)
    if then == "discard":
        return web.redirect(web.url(project, view))
    try:
        will_run = await run_in_threadpool(_write, project, view, typed)
    except InputError as error:
        _drafts(request)[project.folder, view] = Draft(typed, list(error.problems))
        return web.redirect(web.url(project, view))
    same_page = f"{view}?{'saved' if will_run else 'kept'}"
    return web.redirect(web.url(project, "results" if then == "results" else same_page))


def _write(project: Project, view: str, typed: dict[str, str]) -> bool:
    """Save the change, and say whether the config will run. A refusal is an InputError."""
    with boundary.within(project.folder.parent), config_file.EDITING:
        old = config_file.text(project)
        if view == FORMS:
            form = Form(as_suggested(effective(project, old)))
            return assumptions_check.save(project, old, filled(project, old, form, typed))
        if typed[f"{WAS}text"].strip() != old.strip():
            typed[f"{WAS}text"] = old  # so that the next save goes through
            raise InputError.about(
                Place(),
                "The config was changed elsewhere while you edited it.",
                "Save again to replace it with this text, or discard your changes to see it.",
            )
        return assumptions_check.save(project, old, typed["text"], in_labels=False)


routes = [
    Route("/p/{name}/assumptions", show_forms),
    Route("/p/{name}/assumptions", save_forms, methods=["POST"]),
    Route("/p/{name}/assumptions/yaml", show_yaml),
    Route("/p/{name}/assumptions/yaml", save_yaml, methods=["POST"]),
]
