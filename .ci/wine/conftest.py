"""A Russian Windows 10 made of Wine, with the portable zip unpacked in it."""

import os
import subprocess
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

import pytest

from launchers.build_windows import build

HERE = Path(__file__).parent
# In code page 1251, the UTF-8 bytes of a capital И are not text.
USER = "Иван Петров"
PATIENCE = 1800


class Windows:
    def __init__(self, base):
        self.base = base
        self.drive = base / "wine/drive_c"
        self.home = self.drive / "users" / USER
        self.program = self.home / "Загрузки/РГР & Ко (1)"
        self.environment = {
            "PATH": f"{HERE}:{os.environ['PATH']}",
            "HOME": str(base / "home"),
            "USER": USER,
            "LC_ALL": "ru_RU.UTF-8",
            "LOCPATH": str(base),
            "WINEPREFIX": str(base / "wine"),
            "WINEDEBUG": "-all",
            # Without .NET and Gecko, Wine downloads nothing. NumPy needs Microsoft's C library.
            "WINEDLLOVERRIDES": "mscoree,mshtml=;winedbg.exe,winemenubuilder.exe=d;ucrtbase=n,b",
            "RGR_BROWSER": f"Z:{HERE / 'edge.bat'}".replace("/", "\\"),
        }

    def boot(self):
        for folder in ("home", "wine"):
            (self.base / folder).mkdir()
        self.linux("localedef", "-i", "ru_RU", "-f", "UTF-8", self.base / "ru_RU.UTF-8")
        self.linux("wineserver", "--persistent")
        self.linux("winecfg", "-v", "win10")
        # Wine's cmd, which runs edge.bat, crashes on the % signs of a Russian folder's URL.
        (self.drive / "Temp").mkdir()
        self.linux("wine", "reg", "add", r"HKCU\Environment", "/v", "TEMP", "/d", r"C:\Temp", "/f")
        # Wine 8 lacks this library, which wheels written in Rust import.
        exports = self.base / "exports.def"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        library = self.drive / "windows/system32/bcryptprimitives.dll"
        self.linux("x86_64-w64-mingw32-ld", "--shared", "--entry=0", "-o", library, exports)

    def linux(self, *command):
        with (self.base / "boot.log").open("a") as log:
            subprocess.run(command, env=self.environment, stdout=log, stderr=log, check=True)

    @contextmanager
    def started(self, *command, cwd, encoding="utf-8", **variables):
        """A running Windows program. Under Wine, Python's standard streams must be pipes."""
        process = subprocess.Popen(
            ["wine", *command],
            cwd=cwd,
            env=self.environment | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding=encoding,
            errors="replace",
        )
        try:
            yield process
        finally:
            process.kill()

    def run(self, *command, cwd, status=0, encoding="utf-8"):
        """What a Windows program prints. A key is pressed for one that waits."""
        with self.started(*command, cwd=cwd, encoding=encoding) as process:
            said, errors = process.communicate("\n", PATIENCE)
        assert process.returncode == status, said + errors
        return said

    def rgr(self, *arguments, status=0):
        return self.run("cmd", "/c", "rgr.bat", *arguments, cwd=self.program, status=status)

    def restart(self):
        """End every program of this Wine prefix, and of no other."""
        self.linux("wineserver", "--kill")
        self.linux("wineserver", "--persistent")
        self.linux("wineboot")


@pytest.fixture(scope="session")
def portable_zip(tmp_path_factory):
    build(archive := tmp_path_factory.mktemp("zip") / "rgr.zip")
    print(f"The zip takes {archive.stat().st_size / 2**20:.0f} MB.")
    return archive


@pytest.fixture(scope="session")
def windows(tmp_path_factory, portable_zip):
    windows = Windows(tmp_path_factory.mktemp("windows"))
    try:
        windows.boot()
        with ZipFile(portable_zip) as archive:
            archive.extractall(windows.program)
        yield windows
    finally:
        windows.linux("wineserver", "--kill")
