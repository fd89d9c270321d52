"""Listens on the loopback address until Ctrl-C."""

import os
import socket
import threading
import webbrowser
from contextlib import closing
from typing import Any

from werkzeug import Request
from werkzeug.serving import WSGIRequestHandler, make_server

from plywise.cli.output import note
from plywise.cli.saved_games import SavedGame
from plywise.core.errors import SpecError

from .host import Host
from .site import LOOPBACK, Site

_MAX_PORT = 65535


def play_in_browser(record: SavedGame, seat: str, port: int, *, opens: bool) -> None:
    """Serve the game until Ctrl-C. Port 0 stands for any free port."""
    with _listen(port) as listener, closing(Host(record, seat)) as host:
        host.prepare()  # A bad agent is refused here, and not in the page.
        port = listener.getsockname()[1]
        site = Site(host, port)
        server = make_server(
            LOOPBACK,
            port,
            Request.application(site.answer),
            threaded=True,
            request_handler=_Handler,
            fd=listener.fileno(),
        )
        threading.Thread(target=server.serve_forever, args=[0.1], daemon=True).start()
        try:
            print(site.address, flush=True)
            note("The game is at this address until you press Ctrl-C.")
            if opens:  # A browser's command may not return before the browser is closed.
                threading.Thread(target=webbrowser.open, args=[site.address], daemon=True).start()
            host.run()
        finally:
            server.shutdown()


def _listen(port: int) -> socket.socket:
    if not 0 <= port <= _MAX_PORT:
        raise SpecError(f"A port is from 1 to {_MAX_PORT}, not {port}.")
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise SpecError(
            f"Cannot listen on port {port}: {reason}. Leave out --port to get a free one."
        ) from None


class _Handler(WSGIRequestHandler):
    """Logs nothing, and gives a 4xx also to what is hardly HTTP."""

    timeout = 30  # seconds for a request to arrive
    default_request_version = "HTTP/1.0"  # An answer in HTTP/0.9 would have no status.

    def log(self, type: str, message: str, *args: Any) -> None:
        pass

    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        pass

    def send_error(self, code: int, message: str | None = None, explain: str | None = None) -> None:
        super().send_error(code if code < 500 else 400)

    def run_wsgi(self) -> None:
        try:
            super().run_wsgi()
        except ValueError:  # The request's address cannot be split into its parts.
            self.send_error(400)
