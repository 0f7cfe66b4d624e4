"""The Results screen: starting runs, following them, and showing what they saved."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any, NamedTuple

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from riskpred.analyses.result import Portfolio, load
from riskpred.app import projects, web
from riskpred.app.projects import Project
from riskpred.app.results_lines import differences, lines_of, side_by_side
from riskpred.app.runs import Run, runs_of
from riskpred.app.worker import Jobs
from riskpred.commands import BY_NAME
from riskpred.config.layers import Tree, read_tree
from riskpred.errors import InputError
from riskpred.notices import quoted
from riskpred.results.document import is_of_field_data

NEEDS_A_BLOCK = {"sweep": "choose what to vary", "backtest": "choose how far to rewind"}
DOWNLOADS = {"report.pdf": "PDF", "report.html": "HTML", "report.xlsx": "workbook"}
# The report carries its own script and styles, so it is kept apart from the app's origin.
REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; img-src data:; font-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'; frame-ancestors 'self'"
)


class Offer(NamedTuple):
    name: str
    title: str
    summary: str
    needs: str  # what the user must do first


@asynccontextmanager
async def lifespan(app: Starlette) -> AsyncIterator[None]:
    app.state.jobs = Jobs()
    try:
        yield
    finally:
        app.state.jobs.close()


def jobs_of(request: Request) -> Jobs:
    jobs: Jobs = request.app.state.jobs
    return jobs


def offers(project: Project) -> list[Offer]:
    """The commands that suit the project, the usual one first."""
    kind = project.kind
    if kind is None:
        return []
    tree: Tree = {}
    with suppress(InputError):  # a run will say what is wrong
        tree = read_tree(project.config_path)
    names = ["assess", "sweep", "backtest", "coverage", "portfolio"] if kind == "field" else [kind]
    if "portfolio" in names and tree.get("portfolio") is not None:
        names.sort(key=lambda name: name != "portfolio")
    needs = {name: need for name, need in NEEDS_A_BLOCK.items() if not tree.get(name)}
    return [Offer(x, BY_NAME[x].title, BY_NAME[x].summary, needs.get(x, "")) for x in names]


def start_run(
    request: Request, project: Project, command: str, part: str | None = None
) -> Response:
    projects.check_confined(project)
    if command not in [offer.name for offer in offers(project)]:
        raise HTTPException(400, f"The analysis {quoted(command)} does not suit this project.")
    run = jobs_of(request).start(project, command, part if command == "assess" else None)
    return web.redirect(web.url(project, f"results/runs/{run.id}"))


def _find(runs: list[Run], name: str) -> Run:
    for run in runs:
        if run.id == name:
            return run
    raise HTTPException(404, f"This project has no run {quoted(name)}.")


def _run_of(request: Request) -> Run:
    return _find(runs_of(web.project_of(request)), request.path_params["run"])


def _is_stale(project: Project, run: Run) -> bool:
    paths = [project.folder / "config.yaml", *project.folder.glob("[!.~]*")]
    return any(x.is_file() and x.stat().st_mtime > run.note.started for x in paths)


def show(request: Request) -> Response:
    project, running = web.project_of(request), jobs_of(request).running()
    runs, states = runs_of(project), {}
    for item in runs:
        ended = "interrupted" if item.note.state == "unfinished" else item.note.state
        states[item.id] = "running" if item.folder in running else ended
    context: dict[str, Any] = {
        "offers": offers(project),
        "what_if": project.kind in ("field", "tail"),
        "runs": runs,
        "states": states,
        "done": [item for item in runs if states[item.id] == "done"],
    }
    if context["what_if"] and context["done"] and not running:
        request.app.state.what_ifs.warm()
    if runs or "run" in request.path_params:
        run = _find(runs, request.path_params.get("run") or runs[0].id)
        context |= {"run": run, "job": running.get(run.folder)}
        if states[run.id] == "done":
            context |= _saved(project, run)
    return web.render(request, "results.html", **context)


def _parts_of(run: Run) -> dict[str, bool]:
    """A portfolio's parts, and whether each has an alarm. Those that do come first."""
    with suppress(InputError):  # a damaged result has no parts to offer
        if run.note.command == "portfolio" and isinstance(result := load(run.folder), Portfolio):
            document = result.to_dict()
            alarmed = {alarm["mode"]: True for alarm in document["alarms"]}
            return alarmed | {x["mode"]: x["mode"] in alarmed for x in document["modes"]}
    return {}


def _saved(project: Project, run: Run) -> dict[str, Any]:
    files = run.files()
    context = {"files": files, "downloads": DOWNLOADS, "stale": _is_stale(project, run)}
    context["parts_to_assess"] = _parts_of(run)
    if "report.html" in files:
        return context
    try:
        document = load(run.folder).to_dict()
    except InputError as error:
        return context | {"warnings": [str(error)]}
    return context | {
        "pairs": side_by_side(lines_of(document), {}),
        "warnings": [item["message"] for item in document["warnings"]],
    }


async def start(request: Request) -> Response:
    form = await web.form(request)
    command, part = str(form.get("command")), str(form.get("part") or "") or None
    return await run_in_threadpool(start_run, request, web.project_of(request), command, part)


def progress(request: Request) -> Response:
    job = jobs_of(request).running().get(_run_of(request).folder)
    if job is None:
        return JSONResponse({"running": False})
    return JSONResponse({"running": True, "stage": job.stage, "share": job.share})


def cancel(request: Request) -> Response:
    if job := jobs_of(request).running().get(_run_of(request).folder):
        job.stop("cancelled")
        return web.redirect(web.url(web.project_of(request), f"results/runs/{job.run.id}"))
    return web.redirect(web.url(web.project_of(request), "results"))


def _file(request: Request, name: str) -> str:
    run = _run_of(request)
    if name not in run.files():
        raise HTTPException(404, f"This run has no file {quoted(name)}.")
    return str(run.folder / name)


def download(request: Request) -> Response:
    name = request.path_params["file"]
    return FileResponse(_file(request, name), filename=name)


def report(request: Request) -> Response:
    headers = {"Content-Security-Policy": REPORT_POLICY}
    return FileResponse(_file(request, "report.html"), headers=headers, media_type="text/html")


def compare(request: Request) -> Response:
    runs = runs_of(web.project_of(request))
    old, new = (_find(runs, request.query_params.get(side, "")) for side in ("old", "new"))
    before, after = load(old.folder).to_dict(), load(new.folder).to_dict()
    return web.render(
        request,
        "results_compare.html",
        old=old,
        new=new,
        freezes=[x["freeze_date"] if is_of_field_data(x) else None for x in (before, after)],
        pairs=side_by_side(lines_of(before), lines_of(after)),
        differences=differences(before, after),
    )


routes = [
    Route("/p/{name}/results", show),
    Route("/p/{name}/results/run", start, methods=["POST"]),
    Route("/p/{name}/results/compare", compare),
    Route("/p/{name}/results/runs/{run}", show),
    Route("/p/{name}/results/runs/{run}/progress", progress),
    Route("/p/{name}/results/runs/{run}/cancel", cancel, methods=["POST"]),
    Route("/p/{name}/results/runs/{run}/report", report),
    Route("/p/{name}/results/runs/{run}/files/{file}", download),
]
