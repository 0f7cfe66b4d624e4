"""The Assumptions step: the forms, and the YAML view that reaches every key."""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from riskpred import boundary
from riskpred.app import config_file, web
from riskpred.app.assumptions import saving
from riskpred.app.assumptions.fields import Form, schema_of
from riskpred.app.assumptions.saving import REMOVE, as_suggested, effective, filled, placed
from riskpred.app.projects import Project
from riskpred.config.base import Block, validate
from riskpred.config.field import FieldConfig, Wait, spread
from riskpred.config.messages import open_questions, refuse_unconfirmed
from riskpred.config.tail import TailConfig
from riskpred.errors import InputError
from riskpred.field.model.assumptions import Retirement
from riskpred.notices import Notice, Place
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES, Family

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
            return saving.save(project, old, filled(project, old, form, typed))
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


# --------------------------------------------------------------------------------------------------
# Small pictures of the saved distributions, as points for an inline SVG.

WIDTH, HEIGHT = 240, 60
EXAMPLE_SHAPE = 2.0


@dataclass(frozen=True)
class Picture:
    points: str
    left: str
    right: str
    caption: str


def pictures(config: Block) -> dict[str, Picture]:
    """A picture of each stated distribution, by the id of the section that shows it."""
    if isinstance(config, TailConfig) and config.distribution in FAMILIES:
        family = FAMILIES[config.distribution]
        values, density = _density(family, 0.0, family.fixed_sigma or 0.2)
        caption = "An example of this family. Yours is fitted to the data."
        return {"strength": Picture(_points(values, density), "weak", "strong", caption)}
    if not isinstance(config, FieldConfig):
        return {}
    model, unit = config.model, config.time_unit
    stated = 1 / model.failure.sigma if model.failure.sigma else model.failure.shape
    shape = stated or EXAMPLE_SHAPE
    ages, density = _density(FAMILIES[model.failure.family], 0.0, 1 / shape)
    caption = f"Ages at failure, with shape {shape:.3g}" + ("." if stated else " as an example.")
    found = {"failure": Picture(_points(ages, density), "new", "old", caption)}
    if (given := model.retirement) and given.mean:
        life = Retirement.from_mean(given.distribution, given.mean, given.shape, given.sd)
        ages, density = _density(life.family, life.mu, life.sigma)
        found["retirement"] = _scaled(ages, density, f"Ages at retirement, in {unit}s.")
    for name, wait in (("delay", model.delay), ("sales_lag", model.sales_lag)):
        if isinstance(wait, Wait) and wait.pmf:
            found[name] = _bars(spread(wait.pmf), f"The share with each wait, in {unit}s.")
    if model.usage and (rate := model.usage.rate).mean and rate.sd:
        sigma = float(np.sqrt(np.log1p((rate.sd / rate.mean) ** 2)))
        uses, density = _density(FAMILIES["lognormal"], np.log(rate.mean) - sigma**2 / 2, sigma)
        found["usage"] = _scaled(uses, density, f"Use per {unit}, from unit to unit.")
    return found


def _density(family: Family, mu: float, sigma: float) -> tuple[Floats, Floats]:
    """Points of a family's density, up to a factor, as far as its 99th percentile."""
    low, high = family.restore(mu + sigma * family.standard.quantile(np.array([0.001, 0.99])))
    values = np.linspace(high / 1000 if family.logarithmic else low, high, 120)
    log_density = family.standard.log_pdf((family.transform(values) - mu) / sigma)
    if family.logarithmic:
        log_density = log_density - np.log(values)
    return values, np.exp(log_density - log_density.max())


def _scaled(values: Floats, heights: Floats, caption: str) -> Picture:
    return Picture(_points(values, heights), "0", f"{float(f'{values[-1]:.3g}'):,g}", caption)


def _bars(shares: dict[float, float], caption: str) -> Picture:
    waits = np.array(sorted(shares))
    half = 0.4 * np.diff(waits).min() if len(waits) > 1 else 0.4
    edges = (waits[:, None] + half * np.array([-1, -1, 1, 1])).ravel()
    heights = np.outer([shares[wait] for wait in waits], [0, 1, 1, 0]).ravel()
    return Picture(_points(edges, heights), f"{waits[0]:g}", f"{waits[-1]:g}", caption)


def _points(values: Floats, heights: Floats) -> str:
    across = WIDTH * (values - values[0]) / (values[-1] - values[0])
    down = HEIGHT - (HEIGHT - 2) * heights / heights.max()
    outline = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across, down, strict=True))
    return f"0,{HEIGHT} {outline} {WIDTH},{HEIGHT}"
