"""The answers to requests, and who may make them."""

import json
import secrets
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from werkzeug import Request, Response, exceptions
from werkzeug.routing import Map, Rule

from plywise.agents.champion.levels import TOP_LEVEL
from plywise.cli.game_records import formats_for
from plywise.cli.saved_games import as_text
from plywise.core.errors import PlywiseError
from plywise.games.views.browser.templates import template

from .commands import COMMANDS
from .host import Host, OutOfTurnError

LOOPBACK = "127.0.0.1"
MAX_BODY = 4096  # bytes
_LONGEST_WAIT = 20  # seconds, after which a page that waits for news asks again
_MOST_DIGITS = 15  # of a number in an address
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_POLICY = (
    "default-src 'none'; script-src 'nonce-{0}'; style-src 'nonce-{0}'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


class Site:
    """The page holds its scripts and styles, so no request leads to a file."""

    def __init__(self, host: Host, port: int) -> None:
        self._host = host
        self._token = secrets.token_urlsafe(24)
        self.address = f"http://{LOOPBACK}:{port}/?token={self._token}"
        suffix = "" if port == 80 else f":{port}"
        self._names = {f"{name}{suffix}" for name in (LOOPBACK, "localhost")}
        self._formats = ["json", *formats_for(host.bulletin.record.game)]
        self._template = template(Path(__file__).with_name("page.html"))
        rules = [
            Rule("/", endpoint=self._page, methods=["GET"]),
            Rule("/state", endpoint=self._state, methods=["GET"]),
            Rule("/picture", endpoint=self._picture, methods=["GET"]),
            Rule("/save", endpoint=self._save, methods=["GET"]),
            Rule("/command", endpoint=self._command, methods=["POST"]),
        ]
        self._routes = Map(rules, merge_slashes=False).bind(LOOPBACK)

    def answer(self, request: Request) -> Response:
        try:
            self._admit(request)
            endpoint, _ = self._routes.match(request.path, request.method)
            response: Response = endpoint(request)
        except exceptions.HTTPException as error:
            response = _json({"error": error.description}, error.code or 400)
        except PlywiseError as error:
            status = 409 if isinstance(error, OutOfTurnError) else 400
            response = _json({"error": str(error)}, status)
        response.headers.update(_HEADERS)
        return response

    def _admit(self, request: Request) -> None:
        """Refuse a request that is too large, or is not from this server's own page.

        Any website can send requests here, also under a host name of its own that leads here.
        """
        name = request.headers.get("Host", "").lower()
        if name not in self._names:
            raise exceptions.Forbidden("This server answers only to its own address.")
        if request.headers.get("Origin", f"http://{name}") != f"http://{name}":
            raise exceptions.Forbidden("This server answers only its own page.")
        token = request.args.get("token", "").encode(errors="replace")
        if not secrets.compare_digest(token, self._token.encode()):
            raise exceptions.Forbidden("Open the whole address that plywise printed.")
        if "Transfer-Encoding" in request.headers:
            raise exceptions.LengthRequired
        if (request.content_length or 0) > MAX_BODY:
            raise exceptions.RequestEntityTooLarge(f"A request may have {MAX_BODY:,} bytes.")

    def _page(self, request: Request) -> Response:
        nonce = secrets.token_urlsafe()
        page = self._template.render(nonce=nonce, formats=self._formats, top_level=TOP_LEVEL)
        headers = {"Content-Security-Policy": _POLICY.format(nonce)}
        return Response(page, headers=headers, mimetype="text/html")

    def _state(self, request: Request) -> Response:
        """With `after`, the answer waits for a version other than that."""
        version = _number(request, "after") if "after" in request.args else 0
        return _json(self._host.bulletin_after(version, _LONGEST_WAIT).content)

    def _picture(self, request: Request) -> Response:
        bulletin = self._host.bulletin
        ply = _number(request, "ply")
        if ply >= len(bulletin.pictures):
            raise exceptions.NotFound("The game has no such move.")
        return _json(bulletin.pictures[ply].for_page(bulletin.record.player))

    def _save(self, request: Request) -> Response:
        if (name := request.args.get("format", "json")) not in self._formats:
            raise exceptions.BadRequest(f"The formats are: {', '.join(self._formats)}.")
        text = as_text(self._host.bulletin.record, f".{name}").encode(errors="backslashreplace")
        headers = {"Content-Disposition": f"attachment; filename=game.{name}"}
        return Response(text, headers=headers, mimetype="application/octet-stream")

    def _command(self, request: Request) -> Response:
        if request.mimetype != "application/json":
            raise exceptions.UnsupportedMediaType("A command is application/json.")
        try:
            command = COMMANDS.validate_json(request.get_data())
        except ValidationError as error:
            fault = error.errors()[0]
            where = "".join(f"{part}: " for part in fault["loc"])
            raise exceptions.BadRequest(f"{where}{fault['msg']}.") from None
        self._host.send(command)
        return _json(self._host.bulletin.content)


def _number(request: Request, name: str) -> int:
    text = request.args.get(name, "")
    if not (text.isdecimal() and len(text) <= _MOST_DIGITS):
        raise exceptions.BadRequest(f"{name} must be a whole number.")
    return int(text)


def _json(content: Any, status: int = 200) -> Response:
    return Response(json.dumps(content), status, mimetype="application/json")
