"""The what-if page: the form of the assumptions, answered without being saved.

What is typed lives in its address, so a reload or Back loses nothing.
"""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from riskpred import boundary
from riskpred.app import config_file, projects, web
from riskpred.app.assumptions import saving
from riskpred.app.assumptions.fields import UNNAMED, Card, Field, Form
from riskpred.app.assumptions.saving import REMOVE, effective, filled, placed
from riskpred.app.projects import Project
from riskpred.app.results_lines import side_by_side
from riskpred.app.results_screen import jobs_of, start_run
from riskpred.app.what_if import Answer, WhatIfs
from riskpred.app.worker import faults_of
from riskpred.config.about import Section
from riskpred.config.layers import Tree
from riskpred.config.messages import refuse_unconfirmed
from riskpred.config.tail import TailConfig
from riskpred.errors import InputError

# They are no assumptions, or they change nothing in the answer that is shown.
LEFT_OUT = (Section.DATA, Section.REPORT, Section.SWEEP, Section.TESTS, Section.PORTFOLIO)


@asynccontextmanager
async def lifespan(app: Starlette) -> AsyncIterator[None]:
    app.state.what_ifs = WhatIfs()
    try:
        yield
    finally:
        app.state.what_ifs.close()


def _project(request: Request) -> Project:
    project = web.project_of(request)
    if project.kind not in ("field", "tail"):
        raise HTTPException(404, "A what-if needs a project with field data or strengths.")
    return project


def _page(request: Request, sent: Mapping[str, str], save: bool = False) -> Response:
    project, what_ifs = _project(request), request.app.state.what_ifs
    try:
        projects.check_confined(project)
        with boundary.within(project.folder.parent):
            written = config_file.text(project)
            form = Form(effective(project, written))
        refuse_unconfirmed(form.tree)
    except InputError as error:
        return web.render(request, "what_if.html", faults=faults_of(error))
    cards = [card for card in form.cards if card.section not in LEFT_OUT]
    typed = _typed(sent, cards, form.tree)
    old = what_ifs.ask(project, form.tree)
    new, problems = old, []
    try:
        if typed:
            new = what_ifs.ask(project, _changed(project, written, form, typed))
        if save and not new.faults:
            return _save_and_run(request, project, typed)
    except InputError as error:
        new, problems = Answer(), placed(error.problems, form, typed)
    if typed and new.faults and not old.faults:  # the change is at fault, and not the project
        new, problems = Answer(), placed(new.faults, form, typed)
    answered = bool(typed) and not new.faults and not problems
    likely = [x for card in cards for x in card.fields if _is_likely(x, card, form.tree)]
    return web.render(
        request,
        "what_if.html",
        form=form,
        cards=cards,
        likely=likely,
        takes_ranges=any(field.kind == "range" for field in likely),
        typed=typed,
        changed=[field for name, field in form.fields.items() if name in typed],
        removed=[name for name in form.plans if REMOVE + name in typed],
        problems=problems,
        faults=new.faults,
        warnings=new.warnings,
        answered=answered,
        pairs=side_by_side(old.lines, new.lines if answered else {}),
    )


def _typed(sent: Mapping[str, str], cards: list[Card], tree: Tree) -> dict[str, str]:
    """What was sent for the fields on these cards, where it differs from what is saved."""
    saved = {field.name: field.shown(tree).strip() for card in cards for field in card.fields}
    saved |= {REMOVE + card.plan: "" for card in cards if card.plan}
    texts = {name: text.replace("\r\n", "\n").strip() for name, text in sent.items()}
    return {name: text for name, text in texts.items() if text != saved.get(name, text)}


def _is_likely(field: Field, card: Card, tree: Tree) -> bool:
    """Whether a field is offered first: the schema says so, or it holds a stated number."""
    is_main_number = field.kind == "range" or (field.kind == "number" and not field.advanced)
    is_stated = field.value(tree) is not None
    return card.plan != UNNAMED and (field.takes.about.likely or (is_main_number and is_stated))


def _changed(project: Project, written: str, form: Form, typed: Mapping[str, str]) -> Tree:
    """The valid config that saving would make."""
    with boundary.within(project.folder.parent):
        changed = Form(effective(project, filled(project, written, form, typed)))
        changed.validated()
    return changed.tree


def _save_and_run(request: Request, project: Project, typed: Mapping[str, str]) -> Response:
    with boundary.within(project.folder.parent), config_file.EDITING:
        written = config_file.text(project)  # it may have changed while the what-if was answered
        form = Form(effective(project, written))
        saving.save(project, written, filled(project, written, form, typed))
    command = "tail" if form.schema is TailConfig else "assess"
    jobs_of(request).cancel(project, command)  # one that is under way has read the old settings
    return start_run(request, project, command)


def show(request: Request) -> Response:
    return _page(request, request.query_params)


async def save(request: Request) -> Response:
    typed = {key: str(value) for key, value in (await web.form(request)).items()}
    return await run_in_threadpool(_page, request, typed, save=True)


routes = [
    Route("/p/{name}/results/what-if", show),
    Route("/p/{name}/results/what-if", save, methods=["POST"]),
]
