"""What every screen shares: finding its project, reading a form and drawing a page."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse

from riskpred.app.projects import Project, Projects
from riskpred.limits import YAML_BYTES
from riskpred.notices import quoted
from riskpred.version import __version__

MOST_FILES = 20
MOST_FIELDS = 10_000


def url(project: Project, rest: str = "") -> str:
    """The address of a project's page, such as url(project, "data")."""
    return f"/p/{quote(project.name, safe='')}/{rest.lstrip('/')}".rstrip("/")


templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.globals.update(url=url, version=__version__)


def projects_of(request: Request) -> Projects:
    projects: Projects = request.app.state.projects
    return projects


def project_of(request: Request) -> Project:
    name = request.path_params["name"]
    project = projects_of(request).find(name)
    if project is None:
        raise HTTPException(404, f"There is no project {quoted(name)}. Was it renamed or deleted?")
    return project


def render(request: Request, template: str, status_code: int = 200, **context: Any) -> HTMLResponse:
    """Draw a page. Under /p/{name}, its template also gets `project`, `base` and `step`."""
    if "name" in request.path_params and "project" not in context:
        context["project"] = projects_of(request).find(request.path_params["name"])
    if context.get("project"):
        context.setdefault("base", url(context["project"]))
        context.setdefault("step", "".join(request.scope["path"].split("/")[3:4]))
    page = templates.get_template(template).render(request=request, **context)
    return HTMLResponse(page, status_code)


def redirect(address: str) -> RedirectResponse:
    return RedirectResponse(address, 303)


async def form(request: Request) -> FormData:
    """The posted form. Its uploads are closed once the response has been sent."""
    posted = await request.form(
        max_files=MOST_FILES, max_fields=MOST_FIELDS, max_part_size=3 * YAML_BYTES
    )
    request.state.forms.append(posted)
    return posted
