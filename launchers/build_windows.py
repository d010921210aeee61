"""Build the portable zip for Windows: `python launchers/build_windows.py OUT.zip`.

It needs micromamba and pip. The zip holds Python from conda-forge, the Windows wheels that
portable/versions.txt lists, the program, and all their licences.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

PYTHON_VERSION = "3.11"
FOR_WINDOWS = (
    *("--platform", "win_amd64", "--python-version", PYTHON_VERSION),
    *("--only-binary", ":all:", "--no-compile", "--quiet"),
)
"""The options with which pip, on any system, installs into the zip's Python."""
PORTABLE = Path(__file__).resolve().with_name("portable")
PROJECT = PORTABLE.parents[1]

_UNUSED_MODULES = shutil.ignore_patterns(
    *("site-packages", "test", "idlelib", "tkinter", "turtledemo", "ensurepip", "lib2to3"),
    *("__pycache__", "_test*", "_tkinter*"),
)
_UNUSED_IN_WHEELS = shutil.ignore_patterns("tests", "*.pyi", "direct_url.json")


def build(out: Path) -> None:
    with TemporaryDirectory() as scratch:
        conda, wheels, program = (Path(scratch, name) for name in ("conda", "wheels", "program"))
        _fetch_python(conda)
        _fetch_wheels(wheels)
        _copy_python(conda, program / "python")
        shutil.copytree(wheels, program / "python/Lib/site-packages", ignore=_UNUSED_IN_WHEELS)
        shutil.copy(PORTABLE / "rgr.py", program / "python")
        script = (PORTABLE / "rgr.bat").read_text("utf-8")
        (program / "rgr.bat").write_text(script, "cp866", newline="\r\n")
        _copy_licences(conda, wheels, program / "licences")
        out.parent.mkdir(parents=True, exist_ok=True)
        with ZipFile(out, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
            for file in sorted(filter(Path.is_file, program.rglob("*"))):
                archive.write(file, file.relative_to(program))


def _fetch_python(folder: Path) -> None:
    command = ["micromamba", "create", "--yes", "--quiet", "--no-pyc", "--platform", "win-64"]
    command += ["--prefix", str(folder), "--override-channels", "--channel", "conda-forge"]
    for_windows_10 = os.environ | {"CONDA_OVERRIDE_WIN": "10"}
    subprocess.run([*command, f"python={PYTHON_VERSION}"], env=for_windows_10, check=True)


def _fetch_wheels(folder: Path) -> None:
    """The list is complete, and must be: pip would pick dependencies for this system."""
    command = [sys.executable, "-m", "pip", "install", *FOR_WINDOWS, "--no-deps"]
    command += ["--target", str(folder)]
    subprocess.run([*command, "-r", str(PORTABLE / "versions.txt"), str(PROJECT)], check=True)
    # Commands that pip wrote for this system's Python.
    shutil.rmtree(folder / "bin")


def _copy_python(conda: Path, python: Path) -> None:
    """Copy what Python needs to run. Its libraries go beside python.exe, so PATH is not needed."""
    for folder in ("Lib", "DLLs"):
        shutil.copytree(conda / folder, python / folder, ignore=_UNUSED_MODULES)
    for file in [conda / "python.exe", *conda.glob("*.dll"), *conda.glob("Library/bin/*.dll")]:
        if not file.name.startswith(("tcl", "tk")):
            shutil.copy(file, python)
    # With this file Python ignores the registry, PYTHONPATH and any other Python's packages.
    (python / "python._pth").write_text("Lib\nDLLs\nLib\\site-packages\n", "utf-8")


def _copy_licences(conda: Path, wheels: Path, licences: Path) -> None:
    """Copy each package's licence texts to a folder of its own, and list all the packages."""
    listed = []
    for record in conda.glob("conda-meta/*.json"):
        package = json.loads(record.read_bytes())
        if package["name"] not in ("pip", "setuptools", "wheel", "packaging", "tk"):
            listed.append(f"{package['name']} {package['version']}: {package['license']}")
            for texts in Path(package["extracted_package_dir"]).glob("info/licenses"):
                shutil.copytree(texts, licences / package["name"])
    for wheel in distributions(path=[str(wheels)]):
        folder = next(file.parent for file in wheel.files or [] if file.name == "METADATA")
        listed.append(f"{wheel.name} {wheel.version}: see python/Lib/site-packages/{folder}")
    shutil.copy(PROJECT / "LICENSE", licences / "rgr-grader.txt")
    (licences / "packages.txt").write_text("\n".join(sorted(listed, key=str.lower)) + "\n", "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, metavar="OUT.zip")
    out = parser.parse_args().out
    if not shutil.which("micromamba"):
        sys.exit("micromamba must be on PATH: it fetches Python for Windows.")
    build(out)
    print(f"{out}: {out.stat().st_size / 2**20:.0f} MB")
