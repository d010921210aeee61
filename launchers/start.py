"""What the three launchers share: install on the first run, then start the server.

It runs before anything is installed, so it uses the standard library alone.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
ENVIRONMENT = PROJECT / ".rgr-python"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "installed"


def wanted() -> str:
    """Changes with the dependencies, with Python, and when the folder is moved."""
    listed = (PROJECT / "pyproject.toml").read_bytes()
    return hashlib.sha256(listed + os.fsencode(f"{sys.version} {PROJECT}")).hexdigest()


def install() -> bool:
    """Whether it went through. The stamp comes last, so a broken-off install starts anew."""
    print("Первый запуск: устанавливаю программу. Нужен интернет, это займёт несколько минут.")
    try:
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
        (ENVIRONMENT / ".gitignore").write_text("*\n")
    # Where Debian's python3-venv is missing, venv exits.
    except (OSError, subprocess.CalledProcessError, SystemExit):
        print(
            f"Не удалось подготовить папку {ENVIRONMENT}. Перенесите программу в «Документы». "
            "В Ubuntu и Debian нужен ещё пакет python3-venv."
        )
        return False
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--quiet"]
    if subprocess.call([*pip, "--editable", str(PROJECT)]):
        print("Установить не удалось. Проверьте подключение к интернету и запустите ещё раз.")
        return False
    STAMP.write_text(wanted())
    return True


def main() -> int:
    is_installed = PYTHON.exists() and STAMP.is_file() and STAMP.read_text() == wanted()
    if not (is_installed or install()):
        return 1
    try:
        command = [str(PYTHON), "-m", "grader", "serve", "--open", *sys.argv[1:]]
        return subprocess.call(command, cwd=PROJECT)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
