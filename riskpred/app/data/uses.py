"""The page on which the user says what each sheet is: sales, claims, another table, or unused."""

from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import Response

from riskpred.app import web
from riskpred.app.data import uploads
from riskpred.app.data.reading import TITLES, config_tree, sources_of, tables
from riskpred.app.projects import Project
from riskpred.errors import InputError
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.found import Use
from riskpred.inputs.inspection.sheets import Source, read_sources

USES: dict[str, Use] = {kind: kind for kind in TITLES}


async def page(request: Request) -> Response:
    form = await web.form(request) if request.method == "POST" else None
    return await run_in_threadpool(_respond, request, form)


def _respond(request: Request, form: FormData | None) -> Response:
    project = web.project_of(request)
    here = web.url(project, "data")
    files = uploads.waiting(project) or uploads.taken(project)
    sources = [source for path in files for source in read_sources(path)[0]]
    errors = []
    if form is None:
        uses = _present_uses(project, sources)
    else:
        uses = {x: USES.get(str(form.get(x.sheet.name)), "unused") for x in sources}
        stated = {(x.path, x.sheet.place.sheet): use for x, use in uses.items()}
        try:
            uploads.start(project, [source.path for source in sources], stated)
            return web.redirect(here)
        except InputError as error:
            errors = list(error.problems)
    context = {"uses": uses, "titles": TITLES, "started": project.config_path.exists()}
    status = 422 if errors else 200
    return web.render(request, "data_uses.html", status, here=here, errors=errors, **context)


def _present_uses(project: Project, sources: list[Source]) -> dict[Source, Use]:
    """What new files are guessed to be, or else what the config reads each sheet as."""
    known: dict[tuple[Path, str | None], Use] = {}
    if new := uploads.waiting(project):
        known = {(x.path, x.place.sheet): x.kind for x in inspect_files(new).tables if x.kind}
    elif project.config_path.exists():
        for kind, block in tables(config_tree(project)).items():
            known |= {(path.resolve(), sheet): kind for path, sheet in sources_of(block)}
    return {
        x: known.get((x.path.resolve(), x.sheet.place.sheet))
        or known.get((x.path.resolve(), None), "unused")
        for x in sources
    }
