#!/usr/bin/env python3
"""Runs Linux's Chromium with the arguments of a Windows program under Wine."""

import os
import subprocess
import sys
from pathlib import Path


def for_linux(argument):
    drive = Path(os.environ["WINEPREFIX"], "drive_c")
    argument = argument.replace("\\", "/").replace("file:///C:", drive.as_uri())
    return argument.replace("=C:", f"={drive}")


def run(arguments):
    profile = Path(next(each for each in arguments if "--user-data-dir=" in each).partition("=")[2])
    # On Windows, these files show that the browser has started and still runs.
    (profile / "lockfile").touch()
    (profile / "Last Version").touch()
    command = ["chromium", *arguments, *["--no-sandbox"] * (os.geteuid() == 0)]
    try:
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, timeout=300)
    finally:
        (profile / "lockfile").unlink(missing_ok=True)


if __name__ == "__main__":
    run([for_linux(each) for each in sys.argv[1:]])
