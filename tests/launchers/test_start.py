"""The launchers for a clone, with the real pip and a package index on this computer."""

import os
import socket
import subprocess
import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from shutil import copytree

import pytest

from launchers import start
from tests.support.workbooks import zipped

WHEEL = {
    "sample.py": "WORD = 'installed'",
    "sample-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: sample\nVersion: 1\n",
    "sample-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "sample-1.dist-info/RECORD": "",
}


@pytest.fixture
def index(tmp_path, monkeypatch):
    """The folder of the files that the index offers for the package `sample`."""
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_RETRIES", "0")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        (tmp_path / "sample").mkdir()
        yield tmp_path / "sample"
        server.shutdown()


def test_a_missing_wheel_is_named_and_nothing_is_compiled(index, tmp_path):
    (index / "sample-1.tar.gz").touch()
    (index / "sample-1-cp311-cp311-macosx_99_0_arm64.whl").touch()
    fault = start.install_wheels(sys.executable, ["sample>=1"], tmp_path / "log")
    assert "нет готовой сборки sample>=1" in fault and "интернет" not in fault


def test_a_missing_network_is_not_taken_for_a_missing_wheel(index, tmp_path, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        fault = start.install_wheels(sys.executable, ["sample>=1"], tmp_path / "log")
    assert "подключение к интернету" in fault


def test_it_installs_under_any_path_and_starts_offline_after_a_move(index, tmp_path):
    (wheel := index / "sample-1-py3-none-any.whl").write_bytes(zipped(WHEEL))
    project = tmp_path / f"Иван & Ко (100%) [1{os.pathsep}2]!"
    copytree(start.PROJECT / "launchers", project / "launchers")
    (project / "pyproject.toml").write_text('project.dependencies = ["sample"]')
    (project / "grader.py").write_text("import sample, sys; print(sample.WORD, *sys.argv[1:])")

    def started(folder):
        command = [sys.executable, "-X", "utf8", Path(folder, "launchers/start.py")]
        return subprocess.check_output(command, encoding="utf-8", env=without_python_path)

    without_python_path = os.environ | {"PYTHONPATH": ""}
    assert started(project).count("installed serve --open") == 1
    wheel.unlink()
    assert started(project.rename(tmp_path / "moved")) == "installed serve --open\n"
