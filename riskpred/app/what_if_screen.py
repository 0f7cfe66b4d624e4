"""The what-if page: the form of the assumptions, answered without being saved.

What is typed lives in its address, so a reload or Back loses nothing. The page comes at once, and
its script then asks for the answer.
"""

from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from pathvalidate import sanitize_filename
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from riskpred.analyses import run
from riskpred.analyses.result import load
from riskpred.app import config_file, web
from riskpred.app.assumptions import saving
from riskpred.app.assumptions.choices import Choices
from riskpred.app.assumptions.fields import REMOVE, UNNAMED, Card, Field, Form
from riskpred.app.assumptions.problems import placed
from riskpred.app.comparing import side_by_side
from riskpred.app.offers import Offers, offers_of
from riskpred.app.one_part import text_of_part
from riskpred.app.projects import Project
from riskpred.app.readiness import with_settings
from riskpred.app.results_screen import WHAT_IFS, start_run
from riskpred.app.runs import runs_of
from riskpred.app.what_if import Answer, WhatIfs
from riskpred.config.about import Section
from riskpred.config.layers import Tree
from riskpred.config.sweep import FROM_NOW_ON
from riskpred.errors import InputError
from riskpred.notices import Notice
from riskpred.version import __version__

# They are no assumptions, or they change nothing in the answer that is shown.
NOT_ASKED = (Section.DATA, Section.REPORT, Section.SWEEP, Section.TESTS)
MAIN_LISTS = (
    "harm.scenarios",
    "forecast.terms",
    "forecast.life.probabilities",
    "forecast.life.ages",
)
FOR_A_RISK_LEVEL = ("harm.severity", "harm.service_life")
NOT_OF_A_BOOK = (
    "harm",
    "recall",
    "new_plan",
    "forecast.terms",
    "forecast.life",
    "portfolio.previous",
)


@asynccontextmanager
async def lifespan(app: Starlette) -> AsyncIterator[None]:
    app.state.what_ifs = WhatIfs()
    try:
        yield
    finally:
        app.state.what_ifs.close()


@dataclass(frozen=True)
class Question:
    """An analysis as it is saved, and what its what-if form was sent with."""

    project: Project
    offers: Offers
    command: str
    part: str | None
    written: str  # the config's text; for a part, that of the part alone
    form: Form
    sent: Mapping[str, str]

    @cached_property
    def cards(self) -> list[Card]:
        """The form's cards, with the fields that bear on this analysis.

        The cover in the past is a fact of the data, so only that from now on is among them.
        """
        hidden = (*FROM_NOW_ON, *(NOT_OF_A_BOOK if self.command == "portfolio" else ["portfolio"]))
        left_out = {x for key in hidden for x in self.form.inside(key)}
        cards = (
            replace(card, fields=[x for x in card.fields if x not in left_out])
            for card in self.form.cards
            if card.section not in NOT_ASKED
        )
        return [card for card in cards if card.fields]

    @cached_property
    def typed(self) -> dict[str, str]:
        """What was sent, where it differs from what is saved.

        A remedy may set a field that is on no card, as when it accepts a doubt about the data.
        """
        on_cards = {x for card in self.cards for x in card.fields}
        saved = {
            name: x.shown(self.form.tree).strip()
            for name, x in self.form.fields.items()
            if x in on_cards or (x.kind != "table" and name not in FROM_NOW_ON)
        }
        saved |= {REMOVE + name: "" for name in self.form.plans}
        texts = {name: text.replace("\r\n", "\n").strip() for name, text in self.sent.items()}
        return {name: text for name, text in texts.items() if text != saved.get(name, text)}

    @property
    def analysis(self) -> dict[str, str]:
        """The part of the address that says what the what-if starts from."""
        return {"analysis": self.command} | ({"part": self.part} if self.part else {})

    def changed_text(self) -> str:
        return saving.filled(self.project, self.written, self.form, self.typed)

    def to_ask(self, form: Form) -> Tree:
        """The config of this form as the command is run with it. It is valid."""
        form.validated()
        return with_settings(form.tree, self.offers.ready.set_aside.get(self.command, {}))


def _handler(
    respond: Callable[[Request, Question], Response], template: str
) -> Callable[[Request], Any]:
    """A route's function. If the project will not run, it draws the template with the reasons."""

    def answered(request: Request, sent: Mapping[str, str]) -> Response:
        project = web.project_of(request)
        offers = offers_of(project)
        suited = [x.name for x in offers.all if x.name in WHAT_IFS and x.can_run]
        if not suited:
            raise HTTPException(404, "A what-if needs a project with field data or strengths.")
        if offers.faults:
            return web.render(request, template, faults=offers.faults)
        command = sent["analysis"] if sent.get("analysis") in suited else suited[0]
        part = sent.get("part") or None if command == "assess" else None
        written = text_of_part(project, part) if part else config_file.text(project)
        form = saving.form_of(project, written) if part else offers.form
        return respond(request, Question(project, offers, command, part, written, form, sent))

    async def handle(request: Request) -> Response:
        sent = await web.form(request) if request.method == "POST" else request.query_params
        return await run_in_threadpool(answered, request, {k: str(v) for k, v in sent.items()})

    return handle


def _shared(question: Question, refusal: Sequence[Notice]) -> dict[str, Any]:
    """What both the page and its answer are drawn from."""
    form, typed = question.form, question.typed
    tried = saving.tried(question.project, question.written, form, typed) if refusal else None
    return {
        "question": question,
        "form": form,
        "typed": typed,
        "on_cards": [x for card in question.cards for x in card.fields],
        "changed": [field for name, field in form.fields.items() if name in typed],
        "removed": [name for name in form.plans if REMOVE + name in typed],
        "problems": placed(refusal, form, typed, tried),
    }


def show(request: Request, question: Question, refusal: Sequence[Notice] = ()) -> Response:
    request.app.state.what_ifs.warm()
    tree = question.form.tree
    likely = [x for card in question.cards for x in card.fields if _is_likely(x, card, tree)]
    return web.render(
        request,
        "what_if.html",
        choices=Choices.of(question.project, question.offers.ready),
        likely=likely,
        takes_ranges=any(field.kind == "range" for field in likely),
        refused=bool(refusal),
        **_shared(question, refusal),
    )


def _is_likely(field: Field, card: Card, tree: Tree) -> bool:
    """Whether a field is offered first: the schema says so, or it holds a stated number."""
    is_main_number = field.kind == "range" or (field.kind == "number" and not field.advanced)
    is_stated = field.value(tree) is not None
    is_main = is_main_number or field.name in MAIN_LISTS
    is_likely = field.takes.about.likely or field.name in FOR_A_RISK_LEVEL
    return card.plan != UNNAMED and (is_likely or (is_main and is_stated))


def answer(request: Request, question: Question) -> Response:
    project, command, what_ifs = question.project, question.command, request.app.state.what_ifs
    old = _from_a_run(question) or what_ifs.ask(project, command, question.to_ask(question.form))
    new = old
    refusal: list[Notice] = []
    if question.typed:
        try:
            changed = saving.form_of(project, question.changed_text())
            new = what_ifs.ask(project, command, question.to_ask(changed))
        except InputError as error:
            new = Answer(faults=list(error.problems))
        new, refusal = replace(new, faults=[]), new.faults
    is_answered = bool(question.typed) and not refusal
    return web.render(
        request,
        "what_if_answer.html",
        faults=new.faults,
        warnings=new.warnings,
        is_answered=is_answered,
        changes_cover=any(key in question.typed for key in FROM_NOW_ON.values()),
        pairs=side_by_side(old.lines, new.lines if is_answered else {}),
        **_shared(question, refusal),
    )


def _from_a_run(question: Question) -> Answer | None:
    """The answer of the last run of this analysis, if that had today's settings and data."""
    same = (question.command, question.part, "done")
    runs = (
        x for x in runs_of(question.project) if (x.note.command, x.note.part, x.note.state) == same
    )
    with suppress(InputError, OSError, StopIteration):
        folder = next(runs).folder
        made_from, found = _stored(folder, (folder / "results.json").stat().st_mtime_ns)
        settings = run.resolved(question.form.validated())
        if made_from == (settings, question.offers.ready.hashes, __version__):
            return found
    return None


@lru_cache(maxsize=8)
def _stored(folder: Path, written: int) -> tuple[object, Answer]:
    """A run's settings, checksums and version, and its answer. `written` renews the cache."""
    document = load(folder).to_dict()
    provenance = document["provenance"]
    return (document["config"], provenance["sha256"], provenance["version"]), Answer.of(document)


def save(request: Request, question: Question) -> Response:
    project = question.project
    try:
        if question.part:
            project = _saved_apart(request, question, question.part)
        else:
            saving.save_typed(project, question.typed)
    except InputError as error:
        return show(request, question, error.problems)
    return start_run(request, project, question.command)


def _saved_apart(request: Request, question: Question, part: str) -> Project:
    """A new project with this part alone, so that the book's settings stay as they are."""
    book, written = question.project, question.changed_text()
    if problems := saving.checked(saving.form_of(book, written).tree, fit=True).faults:
        raise InputError.of(str(problems[0]), problems)
    projects = web.projects_of(request)
    name = projects.free_name(sanitize_filename(f"{part} of {book.name}", " ").strip(". "))
    project = projects.copy(book, name)
    config_file.replace(project, config_file.edited(project, written, {("title",): name}))
    return project


routes = [
    Route("/p/{name}/results/what-if", _handler(show, "what_if.html")),
    Route("/p/{name}/results/what-if", _handler(save, "what_if.html"), methods=["POST"]),
    Route(
        "/p/{name}/results/what-if/answer",
        _handler(answer, "what_if_answer.html"),
        methods=["POST"],
    ),
]
