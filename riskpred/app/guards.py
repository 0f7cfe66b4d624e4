"""What every request must pass, so that no other site or user of the machine can use the app."""

import secrets
from pathlib import Path
from urllib.parse import quote

from starlette.datastructures import FormData, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from riskpred import boundary, limits
from riskpred.app import web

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
            with boundary.within(self.root):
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
