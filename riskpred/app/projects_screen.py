"""The first screen: the projects, and the examples to start from."""

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from riskpred.app import web
from riskpred.app.projects import Project
from riskpred.app.worker import Job
from riskpred.config.examples import example_names, write_example
from riskpred.errors import InputError
from riskpred.notices import Place, quoted

# A title and a line for each shipped example, in the order in which a newcomer needs them
EXAMPLES = {
    "claims": ("Warranty claims", "Monthly shipments and an export of dated claims."),
    "product_b": ("Product B", "A dangerous failure, reported 32 times in 120,921 units."),
    "product_b_recall": ("Product B recall", "Harm, and three recall plans side by side."),
    "recall": ("Recall under way", "Harms on file, and the remedies made so far."),
    "nevada": ("Nevada chart", "Returns by month of shipment and month of return."),
    "life_table": ("Life table", "Ages and counts, as JMP, Minitab and Weibull++ keep them."),
    "portfolio": ("Warranty book", "Twenty parts from three plants, with costs and alarms."),
    "vehicles": ("Vehicles", "A warranty of 36 months or 36,000 miles."),
    "plants": ("Three plants", "One bad plant, and a design fix."),
    "strength": ("Bond strength", "Low percentiles of the strength of boards."),
    "units": ("Dated units", "One row for each unit, with its start and end."),
    "product_b_ranges": ("Product B ranges", "Ranges in place of single assumptions."),
    "product_b_table_v": ("Product B Table V", "A sweep over six retirement distributions."),
    "product_b_table_vi": ("Product B Table VI", "A sweep, with retirement at 85 months."),
    "product_b_table_vii": ("Product B Table VII", "A sweep, with retirement at 98 months."),
    "tail_study": ("Choice of cut", "Which cut gives a low percentile the least error?"),
}


def home(request: Request, error: str = "", typed: str = "") -> Response:
    projects = web.projects_of(request)
    return web.render(
        request,
        "projects.html",
        400 if error else 200,
        projects=projects.all(),
        root=projects.root,
        examples=EXAMPLES,
        error=error,
        typed=typed,
    )


async def create(request: Request) -> Response:
    name = str((await web.form(request)).get("name", ""))
    try:
        project = web.projects_of(request).create(name)
    except InputError as error:
        return home(request, str(error), name)
    return web.redirect(web.url(project, "data"))


async def from_example(request: Request) -> Response:
    example = str((await web.form(request)).get("example", ""))
    if example not in example_names():
        raise InputError.about(
            Place(), f"There is no example {quoted(example)}.", "Choose another."
        )
    projects = web.projects_of(request)
    project = projects.create(projects.free_name(EXAMPLES[example][0]))
    write_example(example, project.folder)
    return web.redirect(web.url(project, "data"))


def reopen(request: Request) -> Response:
    project = web.project_of(request)
    has_run = (project.folder / "reports").is_dir()
    return web.redirect(web.url(project, "results" if has_run else "data"))


def ask(request: Request, action: str, typed: str, error: str = "") -> Response:
    status = 400 if error else 200
    return web.render(request, "manage.html", status, action=action, typed=typed, error=error)


def _jobs_of(request: Request, project: Project) -> list[Job]:
    running = request.app.state.jobs.running()
    return [job for folder, job in running.items() if project.folder in folder.parents]


async def rename(request: Request) -> Response:
    project = web.project_of(request)
    if request.method != "POST":
        return ask(request, "Rename", project.name)
    name = str((await web.form(request)).get("name", ""))
    if _jobs_of(request, project):
        return ask(request, "Rename", name, "It has a run under way. Wait for that, or cancel it.")
    try:
        web.projects_of(request).rename(project, name)
    except InputError as error:
        return ask(request, "Rename", name, str(error))
    return web.redirect("/")


async def copy(request: Request) -> Response:
    project, projects = web.project_of(request), web.projects_of(request)
    if request.method != "POST":
        return ask(request, "Copy", projects.free_name(f"{project.name} copy"))
    name = str((await web.form(request)).get("name", ""))
    try:
        await run_in_threadpool(projects.copy, project, name)
    except InputError as error:
        return ask(request, "Copy", name, str(error))
    return web.redirect("/")


async def delete(request: Request) -> Response:
    project = web.project_of(request)
    if request.method != "POST" or (await web.form(request)).get("confirm") != "yes":
        return ask(request, "Delete", "")
    for job in _jobs_of(request, project):
        await run_in_threadpool(job.stop, "cancelled")
    try:
        await run_in_threadpool(web.projects_of(request).delete, project)
    except InputError as error:
        return ask(request, "Delete", "", f"Nothing was deleted. {error}")
    return web.redirect("/")


routes = [
    Route("/", home),
    Route("/projects", create, methods=["POST"]),
    Route("/examples", from_example, methods=["POST"]),
    Route("/p/{name}", reopen),
    Route("/p/{name}/rename", rename, methods=["GET", "POST"]),
    Route("/p/{name}/copy", copy, methods=["GET", "POST"]),
    Route("/p/{name}/delete", delete, methods=["GET", "POST"]),
]
