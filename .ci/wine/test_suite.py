"""The project's tests of storage, intake and parallel work, run on the zip's Python and program."""

import shutil
import subprocess
import sys
import tomllib

from launchers.build_windows import FOR_WINDOWS, PROJECT

TESTS = [
    "tests/common",
    "tests/intake",
    "tests/migration",
    "tests/records/test_enrolling.py",
    "tests/records/test_people.py",
    "tests/stored",
    "tests/workflows/test_backup.py",
    "tests/workflows/test_interruptions.py",
    "tests/workflows/test_recovery.py",
]


def test_storage_intake_and_parallel_work(windows):
    copy = windows.drive / "project"
    for folder in ("tests", "examples"):
        shutil.copytree(PROJECT / folder, copy / folder)
    shutil.copy(PROJECT / "pyproject.toml", copy)
    pip = [sys.executable, "-m", "pip", "install", *FOR_WINDOWS, "--target", copy / "tools"]
    project = tomllib.loads((copy / "pyproject.toml").read_text("utf-8"))["project"]
    # pip picks dependencies for Linux, so it misses the one that pytest has on Windows.
    subprocess.run([*pip, *project["optional-dependencies"]["test"], "colorama"], check=True)
    with (windows.program / "python/python._pth").open("a") as paths:
        paths.write("C:\\project\nC:\\project\\tools\n")
    pytest = [windows.program / "python/python.exe", "-m", "pytest", "-n", "2", "--dist=worksteal"]
    pytest += ["-rs", "--tb=short", "--durations=10"]
    pytest.append(rf"--basetemp=C:\users\{windows.home.name}\Temp\tests")
    with windows.started(*pytest, *TESTS, cwd=copy, PYTHONUTF8="1") as tests:
        for line in tests.stdout:
            print(line, end="", flush=True)
        # A program that Wine kills also ends with status 0.
        assert tests.wait() == 0 and " passed" in line, tests.stderr.read()
