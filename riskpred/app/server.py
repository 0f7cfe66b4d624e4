"""Putting the screens together, and serving them on this machine alone."""

import os
import secrets
import socket
import threading
import traceback
import webbrowser
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path
from types import ModuleType

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from riskpred import boundary
from riskpred.app import (
    assumptions_screen,
    data_screen,
    projects_screen,
    results_screen,
    web,
    what_if_screen,
)
from riskpred.app.guards import HEADERS, LOOPBACK, Guards
from riskpred.app.projects import Projects
from riskpred.errors import InputError, RiskpredError
from riskpred.notices import Place

# Each has `routes`, and may have `lifespan(app)`, an async context manager.
SCREENS: list[ModuleType] = [
    projects_screen,
    data_screen,
    assumptions_screen,
    results_screen,
    what_if_screen,
]


def create_app(root: Path, key: str, port: int) -> Starlette:
    root = root.resolve()
    static = Mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))
    app = Starlette(
        routes=[*(route for screen in SCREENS for route in screen.routes), static],
        middleware=[Middleware(Guards, root=root, key=key, port=port)],
        exception_handlers=dict.fromkeys([HTTPException, RiskpredError, OSError, 500], _error_page),
        lifespan=_lifespan,
    )
    app.state.projects = Projects(root)
    return app


@asynccontextmanager
async def _lifespan(app: Starlette) -> AsyncIterator[None]:
    async with AsyncExitStack() as stack:
        for screen in SCREENS:
            if hasattr(screen, "lifespan"):
                await stack.enter_async_context(screen.lifespan(app))
        yield


def _error_page(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    elif isinstance(error, RiskpredError):
        status, message = 400, str(error)
    elif isinstance(error, OSError):
        status = 409
        message = (
            f"{error.filename or 'A file'} cannot be used: {error.strerror or error}. "
            "If it is open in Excel or another program, close it and try again."
        )
    else:
        traceback.print_exception(error)
        status, message = 500, "This is a fault in riskpred. Its terminal window has the details."
    response = web.render(request, "error.html", status, message=message)
    response.headers.update(HEADERS)  # the page of a fault does not pass through the guards
    return response


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError.about(
            Place("--port"),
            f"Port {port} cannot be used: {os.strerror(error.errno or 0)}.",
            "Choose another, or leave out --port.",
        ) from None


def serve(root: Path, port: int, open_browser: bool) -> None:
    """Serve the app until Ctrl-C."""
    root = root.resolve()
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError.about(
            Place(str(root)), f"{root} cannot hold projects: {error.strerror}.", "Give a folder."
        ) from None
    os.environ[boundary.VARIABLE] = str(root)
    with listen(port) as listener, suppress(KeyboardInterrupt):
        key, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        config = uvicorn.Config(
            create_app(root, key, port),
            log_config=None,
            access_log=False,
            proxy_headers=False,
            ws="none",
            lifespan="on",
            timeout_graceful_shutdown=3,
        )
        address = f"http://{LOOPBACK}:{port}/?key={key}"
        print(address)
        print(f"Projects are kept in {root}. Leave this window open; Ctrl-C stops.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        uvicorn.Server(config).run([listener])
