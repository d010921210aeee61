"""What the three launchers share: install the dependencies on the first run, then start the server.

It runs before anything is installed, so it uses the standard library alone. The program itself
is run from its folder: an editable install would break on some Russian paths in Windows.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

PROJECT = Path(__file__).resolve().parent.parent
ENVIRONMENT = PROJECT / ".rgr-python"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "installed"

_NO_NETWORK = re.compile(
    r"Could not fetch URL \S+ (?!404)|Max retries exceeded|Read timed out|incomplete-download"
)
_NO_WHEEL = re.compile(r"No matching distribution found for (\S+)|ResolutionImpossible")


def dependencies() -> list[str]:
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]
    return list(project["dependencies"])


def wanted() -> str:
    """A text that changes when the dependencies or Python do, and so call for a new install."""
    return ascii([sys.version, sys.base_prefix, dependencies()])


def install() -> str:
    """Install the dependencies. Returns what went wrong, or nothing."""
    print("Первый запуск: устанавливаю программу. Нужен интернет, это займёт несколько минут.")
    try:
        # venv refuses a path with «:» in it, or «;» on Windows, but can be moved to one.
        with TemporaryDirectory() as scratch:
            made = Path(scratch, "python")
            venv.create(made, with_pip=True, symlinks=os.name != "nt")
            (made / ".gitignore").write_text("*\n")
            if ENVIRONMENT.exists():
                shutil.rmtree(ENVIRONMENT)
            shutil.copytree(made, ENVIRONMENT, symlinks=True)
    # Where Debian's python3-venv is missing, venv exits.
    except (OSError, subprocess.CalledProcessError, SystemExit):
        return (
            f"Не удалось подготовить папку {ENVIRONMENT}. Перенесите программу в «Документы». "
            "В Ubuntu и Debian нужен ещё пакет python3-venv."
        )
    if fault := install_wheels(PYTHON, dependencies(), ENVIRONMENT / "install.log"):
        return fault
    STAMP.write_text(wanted())  # It comes last, so a broken-off install starts anew.
    return ""


def install_wheels(python: Path, requirements: list[str], log: Path) -> str:
    """Run pip, which may compile nothing. Returns what went wrong, or nothing."""
    pip = [str(python), "-m", "pip", "install", "--disable-pip-version-check", "--quiet"]
    if not subprocess.call([*pip, "--only-binary", ":all:", "--log", str(log), *requirements]):
        log.unlink()
        return ""
    said = log.read_text("utf-8", "replace") if log.exists() else ""
    if _NO_NETWORK.search(said):
        return "Не удалось скачать библиотеки. Проверьте подключение к интернету и повторите."
    if missing := _NO_WHEEL.search(said):
        other = "Установите Python 3.12 с сайта python.org и повторите."
        return (
            f"Для этой системы и Python {sys.version.split()[0]} нет готовой сборки "
            f"{missing[1] or 'одной из библиотек'}. "
            + ("Нужна более новая система." if sys.version_info[:2] == (3, 12) else other)
        )
    return (
        "Установить не удалось. Освободите место на диске или перенесите программу в папку "
        f"с коротким путём. Подробности — в файле {log}."
    )


def main() -> int:
    is_installed = PYTHON.exists() and STAMP.is_file() and STAMP.read_text() == wanted()
    if not is_installed and (fault := install()):
        print(fault)
        return 1
    try:
        command = [str(PYTHON), "-m", "grader", "serve", "--open", *sys.argv[1:]]
        return subprocess.call(command, cwd=PROJECT)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
