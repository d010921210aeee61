"""`rgr serve`: starting the server on Waitress, or finding the one that already runs."""

import errno
import logging
import socket
import threading
import time
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from ipaddress import ip_address
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from flask import Flask
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer, create_server
from waitress.task import ErrorTask, WSGITask

from grader.common.files import file_errors, write_whole
from grader.errors import InputError
from grader.web.app import create_app
from grader.web.failures import bare_page
from grader.web.guards import ARRIVED, MAX_INSTRUCTOR_BYTES, MAX_RESTORE_BYTES
from grader.web.network import LocalNetwork, url_of
from grader.web.site import Site
from grader.workflows.pages.files import MEGABYTE

_THREADS = 8
_CONNECTIONS = 480  # Windows can watch no more than 512.
_TURN_SECONDS = 0.2


class _RussianError(ErrorTask):
    """The Russian page for an oversized or malformed request, which Waitress refuses itself."""

    def execute(self) -> None:
        request: Any = self.request
        body = bare_page(request.error.code).encode()
        self.status, self.content_length = f"{request.error.code} {request.error.reason}", len(body)
        self.response_headers = [("Content-Type", "text/html; charset=utf-8")]
        self.set_close_on_finish()
        self.write(body)


class _TimedRequest(HTTPRequestParser):
    """A request that notes when its last byte came, since it may then wait long for a thread."""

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


_SPARE_PORTS = 10
_WAIT_SECONDS = 10
_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(
    folder: str | Path | None = None,
    host: str = "127.0.0.1",
    port: int = 8000,
    open_browser: bool = False,
) -> None:
    """Print the links, and run until interrupted.

    `open_browser` is for a double-click. It opens the instructor's page, of the server that
    already runs on this folder if there is one, and takes the next port if this one is busy.
    """
    if not open_browser:
        with _listening(host, port) as listener:
            _run(create_app(folder), listener, False)
        return
    app = create_app(folder)
    with _claimed(app.extensions["site"].home.root) as (is_first, address_file):
        if not is_first:
            print("Программа уже запущена: открываю её страницу.", flush=True)
            webbrowser.open(_awaited(address_file) + app.config["INSTRUCTOR_PATH"])
            return
        with _listening_near(host, port) as listener:
            write_whole(address_file, _own_url(listener).encode(), durable=False)
            _run(app, listener, True)


def _run(app: Flask, listener: socket.socket, open_browser: bool) -> None:
    site: Site = app.extensions["site"]
    host, port = listener.getsockname()[:2]
    is_local = ip_address(host).is_loopback
    site.network = network = LocalNetwork(host, port, partial(run, app), not is_local)
    if is_local and site.home.is_semester and site.home.semester().open_to_network:
        with suppress(InputError):  # With no network now, the switch shows as off.
            network.open()
    link = _own_url(listener) + site.keys.path
    print(f"Папка с данными: {site.home.root}")
    print(_greeting(link, network.urls or [_own_url(listener)], not network.urls), flush=True)
    if open_browser:
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
    site.catch_up()
    try:
        with suppress(KeyboardInterrupt):
            run(app, [listener], threading.Event())
    finally:
        network.close()


@contextmanager
def _claimed(home: Path) -> Iterator[tuple[bool, Path]]:
    """Whether no other server holds this folder, and the file with the holder's address.

    The lock dies with its process. Asking the port would tell the secret to whoever is on it.
    """
    lock, address_file = FileLock(home / ".server.lock"), home / ".server-address"
    with file_errors():
        home.mkdir(parents=True, exist_ok=True)
        with suppress(Timeout):
            lock.acquire(blocking=False)
            address_file.unlink(missing_ok=True)
    try:
        yield lock.is_locked, address_file
    finally:
        lock.release()


def _awaited(address_file: Path) -> str:
    """The address of the server that already runs, waiting for it if it is only starting."""
    for _ in range(10 * _WAIT_SECONDS):
        with suppress(OSError):
            return address_file.read_text("ascii")
        time.sleep(0.1)
    raise InputError("программа уже запущена, но не отвечает", "Закройте её окно и повторите.")


def _listening_near(host: str, port: int) -> socket.socket:
    for spare in range(port, min(port + _SPARE_PORTS, 2**16)):
        with suppress(InputError):
            return _listening(host, spare)
    return _listening(host, port)


def _listening(host: str, port: int) -> socket.socket:
    other_host = "Укажите 127.0.0.1 (только этот компьютер) или 0.0.0.0 (вся сеть)."
    if not host.strip():
        raise InputError("адрес не указан", other_host)
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        code, other_port = getattr(error, "errno", None), "Укажите другой: --port 8080."
        if code == errno.EADDRINUSE:
            mend = f"Возможно, rgr serve уже запущен. {other_port}"
            raise InputError(f"порт {port} занят", mend) from None
        if isinstance(error, PermissionError):
            raise InputError(f"нет прав открыть порт {port}", other_port) from None
        raise InputError(f"у этого компьютера нет адреса «{host}»", other_host) from None


def _own_url(listener: socket.socket) -> str:
    """The address at which this computer reaches the server."""
    host, port = listener.getsockname()[:2]
    return url_of(_EVERY_ADDRESS.get(host, host), port)


def _greeting(link: str, student_urls: list[str], is_local: bool) -> str:
    lines = [
        "Страница преподавателя (ссылка секретная, студентам её не давайте):",
        f"  {link}",
        "Страница для студентов:",
        *(f"  {url}/" for url in student_urls),
    ]
    if is_local:
        lines.append("Она видна только на этом компьютере. Открыть её в сети: «Общие настройки».")
    return "\n".join([*lines, "Не закрывайте это окно. Остановить: Ctrl+C."])
