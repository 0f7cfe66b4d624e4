"""The Assumptions step: the forms, and the YAML view that reaches every key."""

from collections import defaultdict
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from riskpred import boundary
from riskpred.app import assumptions_form as form
from riskpred.app import config_file, web
from riskpred.app.assumptions_check import new_problems, validated
from riskpred.app.assumptions_pictures import pictures
from riskpred.app.assumptions_sections import Section
from riskpred.app.projects import Project
from riskpred.config.unconfirmed import refuse_unconfirmed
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
        return web.render(request, "assumptions.html", view=FORMS, sections=[])
    try:
        with boundary.within(project.folder.parent):
            marked = form.effective(project, config_file.text(project))
    except InputError:
        return web.redirect(web.url(project, YAML))  # which says what is wrong
    tree = form.as_suggested(marked)
    draft = _drafts(request).get((project.folder, FORMS), Draft())
    problems, drawn, questions = draft.problems, {}, {}
    try:
        with boundary.within(project.folder.parent):
            drawn = pictures(validated(tree))
    except InputError as error:
        problems = problems or list(error.problems)
    try:
        refuse_unconfirmed(marked)
    except InputError as error:
        questions = {problem.place.key: problem.finding for problem in error.problems}
    sections = form.sections(project.kind, tree)
    names = {each.name for section in sections for each in section.fields}
    return web.render(
        request,
        "assumptions.html",
        view=FORMS,
        sections=sections,
        tree=tree,
        unit=str(tree.get("time_unit") or "period"),
        draft=draft,
        problems=_placed(problems, sections, draft.typed),
        questions=questions,
        other_questions=[text for key, text in questions.items() if key not in names],
        pictures=drawn,
    )


def _placed(
    problems: Iterable[Notice], sections: list[Section], typed: dict[str, str]
) -> dict[str, list[str]]:
    """Each problem's text, under the name of the field that caused it, or under ''."""
    fields = [each for section in sections for each in section.fields]
    new_plan = typed.get(form.NEW_PLAN.name)
    placed: dict[str, list[str]] = defaultdict(list)
    for problem in problems:
        stated = problem.place.key or ""
        key = f"{stated}.".replace(f"recall.{new_plan}.", "recall..")
        if new_plan and stated == "recall":
            key = f"{form.NEW_PLAN.name}."
        at_fault = [x for x in fields if key.startswith(f"{x.name}.")]
        inside = [x for x in fields if f"{x.name}.".startswith(key)]
        message = problem.finding
        if at_fault:
            chosen = at_fault[-1:]
            if message.startswith(f"{stated} "):
                message = ("This" if stated == chosen[0].name else "It") + message[len(stated) :]
        else:  # a whole block is wrong, most likely by what was just typed in it
            chosen = [x for x in inside if x.name in typed] or inside
        text = " ".join(filter(None, (message, problem.advice, problem.note)))
        name = chosen[0].name if chosen else ""
        if text not in placed[name]:
            placed[name].append(text)
    return dict(placed)


async def save_forms(request: Request) -> Response:
    posted = await _posted(request)
    typed = {
        name: text.strip()
        for name, text in posted.items()
        if name.startswith((form.REMOVE, CONFIRM))
        or CONFIRM + name in posted
        or text.strip() != posted.get(WAS + name, text).strip()
    }
    return await _save(request, FORMS, typed, posted.get("then", ""))


def show_yaml(request: Request) -> Response:
    project = web.project_of(request)
    written = config_file.text(project)
    draft = _drafts(request).get((project.folder, YAML), Draft())
    problems = draft.problems
    if written and not problems:
        try:
            with boundary.within(project.folder.parent):
                tree = form.effective(project, written)
                refuse_unconfirmed(tree)
                validated(tree)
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
    if problems := await run_in_threadpool(_write, project, view, typed):
        _drafts(request)[project.folder, view] = Draft(typed, problems)
        return web.redirect(web.url(project, view))
    return web.redirect(web.url(project, "results" if then == "results" else f"{view}?saved"))


def _write(project: Project, view: str, typed: dict[str, str]) -> list[Notice]:
    """Save the change, or else say why not."""
    try:
        with boundary.within(project.folder.parent), config_file.EDITING:
            old = config_file.text(project)
            new = form.filled(project, old, typed) if view == FORMS else typed["text"]
            if view == YAML and typed[f"{WAS}text"].strip() != old.strip():
                typed[f"{WAS}text"] = old  # so that the next save goes through
                raise InputError.about(
                    Place(),
                    "The config was changed elsewhere while you edited it.",
                    "Save again to replace it with this text, or discard your changes to see it.",
                )
            if problems := new_problems(project, old, new):
                return problems
            if new != old:
                config_file.replace(project, new)
    except InputError as error:
        return list(error.problems)
    return []


routes = [
    Route("/p/{name}/assumptions", show_forms),
    Route("/p/{name}/assumptions", save_forms, methods=["POST"]),
    Route("/p/{name}/assumptions/yaml", show_yaml),
    Route("/p/{name}/assumptions/yaml", save_yaml, methods=["POST"]),
]
