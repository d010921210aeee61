"""`rgr serve` itself: the network switch, a second start, and the launchers. Loopback only."""

import mimetypes
import os
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import closing
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace

import ifaddr
import pytest

from grader.web import network, server
from grader.web.network import LocalNetwork

LAUNCHERS = Path(__file__).parents[2] / "launchers"
# It stands for the computer's address in a classroom's network.
OTHER_ADDRESS = "127.0.0.2"

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="a second loopback address, sh")


def asked(port, method="GET", path="/", **headers):
    with closing(HTTPConnection(OTHER_ADDRESS, port, timeout=60)) as connection:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


@pytest.fixture
def port(semester, monkeypatch):
    """That of the semester's pages, with the switch set up as `serve` does it."""
    monkeypatch.setattr(network, "own_addresses", lambda: [OTHER_ADDRESS])
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        switch = LocalNetwork("127.0.0.1", port, partial(server.run, semester.app), False)
        semester.app.extensions["site"].network = switch
        yield port
        switch.close()


@linux_only
def test_the_switch_opens_the_pages_to_the_network_and_shuts_them_again(semester, port):
    url = f"http://{OTHER_ADDRESS}:{port}"
    assert url not in semester.instructor.get("/teacher/general").text
    with pytest.raises(ConnectionRefusedError):
        asked(port)
    page = semester.order("/teacher/network", open="").text
    assert (f"<b>{url}</b>" in page, 'class="segno"' in page) == (True, True)
    assert "Баков" in asked(port, path=semester.link(semester.first, 0))[1]
    assert asked(port, path="/teacher/register")[0] == 403
    assert semester.first.folder.read_settings().server_url == url
    assert semester.app.extensions["site"].home.semester().open_to_network

    # Waitress itself refuses this one, on seeing its length.
    status, text = asked(port, "POST", **{"Content-Length": str(2**32)})
    assert (status, "Слишком большой файл" in text, "Large" in text) == (413, True, False)

    semester.order("/teacher/network", close="")
    with pytest.raises(ConnectionRefusedError):
        asked(port)


def test_a_real_adapters_private_address_comes_first(monkeypatch):
    listed = {
        "lo": "127.0.0.1",
        "VirtualBox Host-Only": "192.168.56.1",
        "Ethernet": "169.254.3.4",
        "Wi-Fi": "192.168.88.7",
    }
    adapters = [
        SimpleNamespace(nice_name=name, ips=[ifaddr.IP(address, 24, name)])
        for name, address in listed.items()
    ]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: adapters)
    assert network.own_addresses() == ["192.168.88.7", "192.168.56.1"]


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says(site, monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    for name, kind in {"page.js": "javascript", "page.css": "css", "icon.svg": "svg+xml"}.items():
        with site.anyone.get(f"/static/{name}") as response:
            assert response.mimetype.endswith(f"/{kind}")


@linux_only
def test_a_second_double_click_opens_the_running_server(tmp_path):
    """The launcher runs in a copy whose Python is this one, so that nothing is installed."""
    launchers = shutil.copytree(LAUNCHERS, tmp_path / "папка с пробелом/launchers")
    project = launchers.parent
    (project / "pyproject.toml").write_text("project.dependencies = []")
    python, browser = project / ".rgr-python/bin/python", tmp_path / "browser"
    python.parent.mkdir(parents=True)
    os.mkfifo(opened := tmp_path / "opened")
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}"\n')
    for script in (python, browser, shutil.copy(python, python.with_name("python3.12"))):
        script.chmod(0o755)
    stamp = "import start; start.STAMP.write_text(start.wanted())"
    subprocess.run([python, "-c", stamp], cwd=launchers, check=True)
    env = os.environ | {"BROWSER": str(browser), "RGR_IN_WINDOW": "1"}
    env["PATH"] = f"{python.parent}:{env['PATH']}"
    start = partial(subprocess.Popen, env=env, stdin=subprocess.DEVNULL, start_new_session=True)
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = ["--port", str(busy.getsockname()[1])]
        with start([launchers / "linux.sh", *port]) as first:
            try:
                link = read_in_time(opened)
                with start([launchers / "macos.command", *port]) as second:
                    assert read_in_time(opened) == link
                assert (second.returncode, first.poll()) == (0, None)
            finally:
                os.killpg(first.pid, 15)
    assert "/t/" in link
    assert f":{port[1]}/" not in link
    assert (project / "output/semester.sqlite").is_file()


def read_in_time(pipe):
    read = []
    thread = threading.Thread(target=lambda: read.append(pipe.read_text()), daemon=True)
    thread.start()
    thread.join(120)
    return read[0]
