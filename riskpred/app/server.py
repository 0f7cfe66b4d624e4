"""Putting the screens together, and serving them on this machine alone."""

import mimetypes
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
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import FormData, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from riskpred import boundary, limits
from riskpred.app import projects_screen, results_screen, web, what_if_screen
from riskpred.app.assumptions import screen as assumptions_screen
from riskpred.app.data import screen as data_screen
from riskpred.app.projects import Projects, held_open
from riskpred.errors import InputError, RiskpredError
from riskpred.inputs.tables.workbook.memory import Memory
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
    # Starlette follows Windows' registry, and a browser runs no script that is called plain text.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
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
        status, name = 409, Path(error.filename or "A file").name
        message = f"{name} cannot be used: {error.strerror or error}."
        if isinstance(error, PermissionError):
            message = str(held_open(name))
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


# --------------------------------------------------------------------------------------------------
# What every request must pass, so that no other site or user of the machine can use the app.

LOOPBACK = "127.0.0.1"
UPLOAD_BYTES = limits.TABLE_BYTES + 1_000_000  # with room for the form around the file
BODY_BYTES = 4 * limits.YAML_BYTES  # a config, once it is percent-encoded
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'self'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


class Guards:
    def __init__(self, app: ASGIApp, root: Path, key: str, port: int) -> None:
        self.app, self.root, self.key = app, root, key
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
        self.cookie = f"riskpred-{port}"  # browsers share cookies between ports
        self.workbooks = Memory()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        forms: list[FormData] = []
        request.state.forms = forms
        answer = self._instead(request) or self.app
        try:
            with boundary.within(self.root), self.workbooks.in_use():
                await answer(scope, _capped(receive, _cap(request)), send_with_headers)
        finally:
            for form in forms:
                await form.close()

    def _instead(self, request: Request) -> Response | None:
        """The answer to a request that may not go on to a screen."""
        host = request.headers.get("host", "")
        if host not in self.hosts:
            return _refusal(request, 403, "Use the address that riskpred app printed.")
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return _refusal(request, 403, "The app takes no requests from other sites.")
        if request.method == "GET" and self._is_key(request.query_params.get("key", "")):
            response = web.redirect("/" + quote(request.scope["path"].lstrip("/")))
            response.set_cookie(self.cookie, self.key, httponly=True, samesite="strict")
            return response
        if request.scope["path"] == "/static/app.css":  # a refusal is a page too
            return None
        if not self._is_key(request.cookies.get(self.cookie, "")):
            message = "Open the whole address that riskpred app printed. Its key is new each time."
            return _refusal(request, 403, message)
        stated = request.headers.get("content-length", "")
        if stated.isdecimal() and int(stated) > _cap(request):
            return _refusal(request, 413, _too_large(_cap(request)))
        return None

    def _is_key(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self.key.encode())


def _refusal(request: Request, status: int, message: str) -> Response:
    return web.render(request, "error.html", status, message=message, locked=status == 403)


def _cap(request: Request) -> int:
    is_upload = request.headers.get("content-type", "").startswith("multipart/form-data")
    return UPLOAD_BYTES if is_upload else BODY_BYTES


def _too_large(cap: int) -> str:
    return (
        f"That is over the limit of {cap / 1e6:.0f} MB. "
        "Send one file at a time, or remove unused columns."
    )


def _capped(receive: Receive, cap: int) -> Receive:
    """A receiver that refuses a body over the cap, even one that does not state its length."""
    size = 0

    async def counted() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > cap:
            raise HTTPException(413, _too_large(cap))
        return message

    return counted
