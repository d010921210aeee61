"""Printing through an installed Edge, Chrome or Chromium, where Pango is absent."""

import json
import os
import re
import shutil
import subprocess
import time
from base64 import b64encode
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from grader.common.cache import recall, remember
from grader.common.resources import FONTS
from grader.errors import InputError
from grader.pdf.model import stylesheet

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
    # Else, for an administrator or under a compatibility layer, Edge starts itself anew.
    "--do-not-de-elevate",
    "--edge-skip-compat-layer-relaunch",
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
# In seconds: for the PDF; for a browser to start once its launcher has gone; for it to close.
_RUN_WAIT, _RESTART_WAIT, _CLOSE_WAIT = 120, 15, 5
# On Windows a new profile tries to log on with a blank password, unless it is told that this was
# done after the password last changed. The time is in microseconds since 1601.
_PASSWORD_CHECKED = {
    "password_manager": {"os_password_blank": False, "os_password_last_changed": str(2**62)}
}
_PROFILE_LOCKS = ("lockfile", "SingletonLock")


@dataclass(frozen=True)
class Browser:
    """The engine that prints by running a browser with no window."""

    program: Path
    batch_size = 5_000_000

    @property
    def name(self) -> str:
        known = {"edge": "Microsoft Edge", "chromium": "Chromium", "chrome": "Google Chrome"}
        path = str(self.program).lower()
        return next((name for word, name in known.items() if word in path), self.program.stem)

    @property
    def identity(self) -> str:
        return f"{self.program} {self.program.stat().st_mtime}"

    @property
    def notice(self) -> str:
        return f"PDF печатаются через браузер {self.name}, а не через WeasyPrint."

    def print(self, body: str) -> bytes:
        """The PDF of a page's body.

        The browser starts as a guest, since a new ordinary profile may count as a failed Windows
        logon. Some browsers print nothing as a guest; the cache remembers which, to save a start.
        """
        page = _head() + body
        refuses_guests = recall("refuses guests", [self.identity])
        if not refuses_guests and (pdf := self._run(page, "--guest")):
            return pdf
        if pdf := self._run(page):
            remember("refuses guests", {self.identity: True})
            return pdf
        raise InputError(
            "браузер не смог напечатать PDF",
            "Обновите его или укажите другой в переменной RGR_BROWSER.",
            self.program,
        )

    def _run(self, html: str, *flags: str) -> bytes:
        """Start the browser once, and return the PDF that it printed; empty if it printed none."""
        with TemporaryDirectory(prefix="rgr-print-", ignore_cleanup_errors=True) as scratch:
            page, pdf, profile = (Path(scratch, name) for name in ("a.html", "a.pdf", "profile"))
            page.write_text(html, encoding="utf-8")
            profile.mkdir()
            (profile / "Local State").write_text(json.dumps(_PASSWORD_CHECKED), encoding="utf-8")
            command = [str(self.program), *_FLAGS, *flags, f"--user-data-dir={profile}"]
            if hasattr(os, "geteuid") and os.geteuid() == 0:
                command.append("--no-sandbox")
            with suppress(OSError):
                _await_pdf([*command, f"--print-to-pdf={pdf}", page.as_uri()], pdf, profile)
            return _whole_pdf(pdf)


def _await_pdf(command: list[str], pdf: Path, profile: Path) -> None:
    """Run the browser until the PDF is written. A launcher may exit long before that."""

    def has_exited() -> bool:
        return process.poll() is not None

    def has_started() -> bool:
        return (profile / "Last Version").exists()

    def has_closed() -> bool:
        return has_exited() and not any(os.path.lexists(profile / name) for name in _PROFILE_LOCKS)

    def happens(event: Callable[[], bool], seconds: float) -> bool:
        return _wait(lambda: event() or bool(_whole_pdf(pdf)), seconds)

    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        try:
            if happens(has_exited, _RUN_WAIT) and happens(has_started, _RESTART_WAIT):
                happens(has_closed, _RUN_WAIT)
            # Its profile can be deleted only once it has closed.
            _wait(has_closed, _CLOSE_WAIT)
        finally:
            process.kill()


def _whole_pdf(path: Path) -> bytes:
    """The file's bytes; empty until the file has been written to its end."""
    with suppress(OSError):
        if (content := path.read_bytes()).rstrip().endswith(b"%%EOF"):
            return content
    return b""


def _wait(has_happened: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not has_happened():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.03)
    return True


def find_browser() -> Path | None:
    """The browser that RGR_BROWSER names, or else the first on PATH or in a usual folder."""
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
    """The page's head. The fonts are inside it, so the page can be forbidden to load anything."""

    def embedded(font: re.Match[str]) -> str:
        return "data:font/ttf;base64," + b64encode((FONTS / font[1]).read_bytes()).decode()

    styles = re.sub(r"\.\./fonts/([\w-]+\.ttf)", embedded, stylesheet())
    return (
        '<!DOCTYPE html><html lang="ru"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<style>{styles}{_NO_SHRINKING}</style><body>"
    )
