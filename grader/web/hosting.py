"""The pages on Waitress."""

import logging
import socket
import threading
import time
from ipaddress import ip_address
from typing import Any

from flask import Flask
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer, create_server
from waitress.task import ErrorTask, WSGITask

from grader.web.failures import bare_page
from grader.web.guards import ARRIVED, MAX_INSTRUCTOR_BYTES, MAX_RESTORE_BYTES
from grader.workflows.pages.uploads import MEGABYTE

_THREADS = 8
_CONNECTIONS = 480  # Windows can watch no more than 512.
_TURN_SECONDS = 0.2


class _RussianError(ErrorTask):
    """Waitress refuses an oversized or malformed request itself, and would do so in English."""

    def execute(self) -> None:
        request: Any = self.request
        body = bare_page(request.error.code).encode()
        self.status, self.content_length = f"{request.error.code} {request.error.reason}", len(body)
        self.response_headers = [("Content-Type", "text/html; charset=utf-8")]
        self.set_close_on_finish()
        self.write(body)


class _TimedRequest(HTTPRequestParser):
    """Notes when its last byte came, since it may then wait long for a thread."""

    def received(self, data: bytes) -> int:
        taken = super().received(data)
        self.arrived = time.time()
        return taken


class _TimedTask(WSGITask):
    def get_environment(self) -> dict[str, Any]:
        request: Any = self.request
        return {**super().get_environment(), ARRIVED: request.arrived}


class _Channel(HTTPChannel):
    parser_class = _TimedRequest
    task_class = _TimedTask
    error_task_class = _RussianError


def run(app: Flask, listeners: list[socket.socket], stop: threading.Event) -> None:
    """Serve until `stop` is set or the user interrupts; then close every connection."""
    # Its messages quote request paths, which hold secrets.
    logging.getLogger("waitress").setLevel(logging.CRITICAL)
    # Waitress takes a whole body before the pages see it, so only this computer may send a backup.
    is_local = all(ip_address(each.getsockname()[0]).is_loopback for each in listeners)
    sockets: dict[Any, Any] = {}
    server: Any = create_server(
        app,
        sockets,
        sockets=listeners,
        threads=_THREADS,
        connection_limit=_CONNECTIONS,
        # Somewhat over the pages' own limit, since their message can name it.
        max_request_body_size=(MAX_RESTORE_BYTES if is_local else MAX_INSTRUCTOR_BYTES)
        + 50 * MEGABYTE,
        # A proxy on this computer may say that the browser came by HTTPS.
        trusted_proxy="127.0.0.1",
        trusted_proxy_headers={"x-forwarded-proto"},
        ident="rgr",
    )
    for each in sockets.values():
        if isinstance(each, BaseWSGIServer):
            each.channel_class = _Channel
    try:
        while not stop.is_set():
            wasyncore.loop(_TURN_SECONDS, map=sockets, count=1)
    finally:
        server.task_dispatcher.shutdown(timeout=1)
        wasyncore.close_all(sockets)
