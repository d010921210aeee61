"""Printing through an installed Edge, Chrome or Chromium, where Pango is absent."""

import os
import re
import shutil
import subprocess
from base64 import b64encode
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from grader.common.resources import FONTS
from grader.errors import InputError
from grader.pdf.styles import stylesheet

_COMMANDS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "microsoft-edge",
    "microsoft-edge-stable",
    "msedge",
    "chrome",
)
_WINDOWS_ROOTS = ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA")
_WINDOWS_PROGRAMS = (
    "Microsoft/Edge/Application/msedge.exe",
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
)
_MAC_APPS = ("Google Chrome", "Microsoft Edge", "Chromium")

_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--no-default-browser-check",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--use-mock-keychain",
    "--password-store=basic",
    # Else, on Linux, letters are spaced by whole screen pixels.
    "--font-render-hinting=none",
    "--no-pdf-header-footer",
    "--disable-pdf-tagging",
)
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
# Else a browser shrinks every page of a run to fit one block that is too wide.
_NO_SHRINKING = ".frame { overflow-x: clip; margin-left: -3mm; padding-left: 3mm; }"
_TIMEOUT_SECONDS = 300


@dataclass(frozen=True)
class Browser:
    program: Path
    batch_size = 600_000
    marks_slots = False

    @property
    def name(self) -> str:
        known = {"edge": "Microsoft Edge", "chromium": "Chromium", "chrome": "Google Chrome"}
        path = str(self.program).lower()
        return next((name for word, name in known.items() if word in path), self.program.stem)

    @property
    def notice(self) -> str:
        return f"PDF печатаются через браузер {self.name}, а не через WeasyPrint."

    def print(self, body: str) -> bytes:
        with TemporaryDirectory(prefix="rgr-print-", ignore_cleanup_errors=True) as scratch:
            page, pdf = Path(scratch, "page.html"), Path(scratch, "page.pdf")
            page.write_text(_head() + body, encoding="utf-8")
            command = [str(self.program), *_FLAGS, f"--user-data-dir={Path(scratch, 'profile')}"]
            if hasattr(os, "geteuid") and os.geteuid() == 0:
                command.append("--no-sandbox")
            try:
                subprocess.run(
                    [*command, f"--print-to-pdf={pdf}", page.as_uri()],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    timeout=_TIMEOUT_SECONDS,
                    check=True,
                )
                return pdf.read_bytes()
            except (OSError, subprocess.SubprocessError) as error:
                raise InputError(
                    "браузер не смог напечатать PDF",
                    "Обновите его или укажите другой в переменной RGR_BROWSER.",
                    self.program,
                ) from error


def find_browser() -> Path | None:
    """The one that RGR_BROWSER names, or else the first on PATH or in a usual place."""
    if named := os.environ.get("RGR_BROWSER", "").strip('" '):
        if found := shutil.which(named):
            return Path(found)
        raise InputError(
            f"не найден браузер «{named}», указанный в переменной RGR_BROWSER",
            "Укажите полный путь к Edge, Chrome или Chromium либо уберите эту переменную.",
        )
    places = [Path(found) for found in map(shutil.which, _COMMANDS) if found]
    roots = [os.environ[root] for root in _WINDOWS_ROOTS if root in os.environ]
    places += [Path(root, program) for program in _WINDOWS_PROGRAMS for root in roots]
    for folder in (Path("/Applications"), Path.home() / "Applications"):
        places += [folder / f"{app}.app" / "Contents" / "MacOS" / app for app in _MAC_APPS]
    return next((place for place in places if place.is_file()), None)


def _head() -> str:
    """The fonts go inside the page, so that it may be forbidden to load anything at all."""

    def embedded(font: re.Match[str]) -> str:
        return "data:font/ttf;base64," + b64encode((FONTS / font[1]).read_bytes()).decode()

    styles = re.sub(r"\.\./fonts/([\w-]+\.ttf)", embedded, stylesheet())
    return (
        '<!DOCTYPE html><html lang="ru"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<style>{styles}{_NO_SHRINKING}</style><body>"
    )
