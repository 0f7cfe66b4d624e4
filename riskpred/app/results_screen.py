"""The Results screen: starting runs, following them, and showing what they saved."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from pathvalidate import sanitize_filename
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from riskpred.analyses.result import load
from riskpred.app import config_file, projects, web
from riskpred.app.assumptions import saving
from riskpred.app.assumptions.fields import PREVIOUS, Form
from riskpred.app.comparing import differences, side_by_side
from riskpred.app.offers import Offers, offers_of
from riskpred.app.projects import Project
from riskpred.app.runs import Run, closable_runs, delete_run, runs_of, write_note
from riskpred.app.worker import Jobs
from riskpred.config.layers import read_tree
from riskpred.errors import InputError
from riskpred.notices import Notice, quoted
from riskpred.report.main_figures import lines_of

WHAT_IFS = ("assess", "portfolio", "tail")  # the commands that have one
LONGEST_NAME = 80
DOWNLOADS = {"report.pdf": "PDF", "report.html": "HTML", "report.xlsx": "workbook"}
# The report carries its own script and styles, so it is kept apart from the app's origin.
REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; img-src data:; font-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'; frame-ancestors 'self'"
)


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


def start_run(
    request: Request, project: Project, command: str, part: str | None = None
) -> Response:
    projects.check_confined(project)
    offers = offers_of(project)
    offer = next((x for x in offers.all if x.name == command), None)
    if offer is None or (offer.refusals and not part):
        why = f" {offer.refusals[0]}" if offer else ""
        raise HTTPException(400, f"The analysis {quoted(command)} does not suit this project.{why}")
    part = part if command == "assess" else None
    settings, inputs = offers.switched_off(command), offers.ready.inputs
    return _to_run(project, jobs_of(request).start(project, command, part, settings, inputs))


def _to_run(project: Project, run: Run) -> Response:
    return web.redirect(web.url(project, f"results/runs/{quote(run.id)}"))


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


def show(request: Request, refusal: Sequence[Notice] = ()) -> Response:
    project = web.project_of(request)
    offers, running = offers_of(project), jobs_of(request).running()
    runs, states, run = runs_of(project), {}, None
    for item in runs:
        ended = "interrupted" if item.note.state == "unfinished" else item.note.state
        states[item.id] = "running" if item.folder in running else ended
    done = [item for item in runs if states[item.id] == "done"]
    context: dict[str, Any] = {}
    if runs or "run" in request.path_params:
        run = _find(runs, request.path_params.get("run") or runs[0].id)
        context = {"job": running.get(run.folder), "compared": _to_compare(run, done)}
        if states[run.id] == "done":
            context |= _saved(project, run)
    what_if = _what_if(offers, run)
    if what_if and done and not running:
        request.app.state.what_ifs.warm()
    return web.render(
        request,
        "results.html",
        offers=offers,
        refusal=refusal,
        what_if=what_if,
        earlier=_earlier_runs(project, offers),
        runs=runs,
        run=run,
        states=states,
        done=done,
        longest_name=LONGEST_NAME,
        **context,
    )


def _what_if(offers: Offers, run: Run | None) -> dict[str, str]:
    """The analysis that a what-if starts from: the one on screen, or else the usual one."""
    suited = [x.name for x in offers.runnable if x.name in WHAT_IFS]
    if run and run.note.command in suited:
        return {"analysis": run.note.command} | ({"part": run.note.part} if run.note.part else {})
    return {"analysis": suited[0]} if suited else {}


def _earlier_runs(project: Project, offers: Offers) -> list[Run]:
    """The runs that this month's close can start from, the latest first."""
    if "portfolio" not in [x.name for x in offers.runnable]:
        return []
    freeze = offers.ready.freeze_date or ""
    return [x for x in closable_runs(project) if "" < (x.outline.freeze_date or "") < freeze]


def _to_compare(run: Run, done: list[Run]) -> tuple[Run, Run] | None:
    """An older and a newer run: of one kind if there are such, and best with the one on screen."""
    # Each run with the next older one of its kind; and, for want of those, the two latest
    pairs = [
        (old, new)
        for place, new in enumerate(done)
        if (old := next((x for x in done[place + 1 :] if x.kind == new.kind), None))
    ]
    pairs = pairs or ([(done[1], done[0])] if len(done) > 1 else [])
    return min(pairs, key=lambda pair: (pair[1] is not run, pair[0] is not run), default=None)


def _saved(project: Project, run: Run) -> dict[str, Any]:
    files = run.files()
    context: dict[str, Any] = {"files": files, "downloads": DOWNLOADS}
    context |= {"stale": _is_stale(project, run), "part_names": []}
    if "report.html" in files and run.note.command != "portfolio":
        return context
    try:
        document = load(run.folder).to_dict()
    except InputError as error:
        return context | {"warnings": [str(error)]}
    if document["command"] == "portfolio" and len(document["modes"]) > 1:
        context["alarmed"] = list(dict.fromkeys(x["mode"] for x in document["alarms"]))
        context["part_names"] = [x["mode"] for x in document["modes"]]
    return context | {
        "pairs": side_by_side(lines_of(document), {}),
        "warnings": [item["finding"] for item in document["warnings"]],
    }


async def close_the_month(request: Request) -> Response:
    previous = str((await web.form(request)).get("previous"))
    return await run_in_threadpool(_close_from, request, previous)


def _close_from(request: Request, previous: str) -> Response:
    """The earlier run is saved in the config, so that the command line makes the same close."""
    project = web.project_of(request)
    earlier = _find(closable_runs(project), PurePath(previous).name)
    projects.check_confined(project)
    try:
        saving.save_typed(project, {".".join(PREVIOUS): earlier.path})
    except InputError as error:
        return show(request, error.problems)
    return start_run(request, project, "portfolio")


def _ended_run(request: Request) -> Run:
    running, run = jobs_of(request).running(), _run_of(request)
    if run.folder in running:
        raise HTTPException(409, "This run is going on. Let it finish, or cancel it first.")
    return run


async def rename(request: Request) -> Response:
    name = " ".join(str((await web.form(request)).get("title", "")).split())
    run = _ended_run(request)
    write_note(run.folder, replace(run.note, name=name[:LONGEST_NAME]))
    return _to_run(web.project_of(request), run)


def delete(request: Request) -> Response:
    project, run, opens_close = web.project_of(request), _ended_run(request), False
    with suppress(InputError):
        previous = config_file.value_at(read_tree(project.config_path), PREVIOUS)
        opens_close = bool(previous) and Path(project.folder, str(previous)) == run.folder
    if request.method != "POST":
        return web.render(request, "results_delete.html", run=run, opens_close=opens_close)
    if opens_close:
        config_file.edit(project, {PREVIOUS: None})
    delete_run(run)
    return web.redirect(web.url(project, "results"))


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
        return _to_run(web.project_of(request), job.run)
    return web.redirect(web.url(web.project_of(request), "results"))


def _file(request: Request, name: str) -> str:
    run = _run_of(request)
    if name not in run.files():
        raise HTTPException(404, f"This run has no file {quoted(name)}.")
    return str(run.folder / name)


def download(request: Request) -> Response:
    """The file is named for its project and the data's last day: "Valves 2025-06-30 report.pdf"."""
    name, run = request.path_params["file"], _run_of(request)
    day = run.outline.freeze_date or run.when.partition(" ")[0]
    kind = run.note.part or ("" if run.note.command in ("assess", "tail") else run.note.command)
    words = filter(None, [web.project_of(request).name, kind[:LONGEST_NAME], day, name])
    return FileResponse(_file(request, name), filename=sanitize_filename(" ".join(words), " "))


def report(request: Request) -> Response:
    headers = {"Content-Security-Policy": REPORT_POLICY}
    return FileResponse(_file(request, "report.html"), headers=headers, media_type="text/html")


def compare(request: Request) -> Response:
    runs = runs_of(web.project_of(request))
    old, new = (_find(runs, request.query_params.get(side, "")) for side in ("old", "new"))
    before, after = load(old.folder).to_dict(), load(new.folder).to_dict()
    forms = [Form(after["config"]), Form(before["config"])]

    def title_of(key: str) -> str:
        return next((x.title_of(key) for x in forms if x.name_of(key) != key), key)

    return web.render(
        request,
        "results_compare.html",
        old=old,
        new=new,
        freezes=[old.outline.freeze_date, new.outline.freeze_date],
        pairs=side_by_side(lines_of(before), lines_of(after)),
        differences=differences(before, after, title_of),
    )


routes = [
    Route("/p/{name}/results", show),
    Route("/p/{name}/results/run", start, methods=["POST"]),
    Route("/p/{name}/results/close", close_the_month, methods=["POST"]),
    Route("/p/{name}/results/compare", compare),
    Route("/p/{name}/results/runs/{run}", show),
    Route("/p/{name}/results/runs/{run}/progress", progress),
    Route("/p/{name}/results/runs/{run}/cancel", cancel, methods=["POST"]),
    Route("/p/{name}/results/runs/{run}/rename", rename, methods=["POST"]),
    Route("/p/{name}/results/runs/{run}/delete", delete, methods=["GET", "POST"]),
    Route("/p/{name}/results/runs/{run}/report", report),
    Route("/p/{name}/results/runs/{run}/files/{file}", download),
]
