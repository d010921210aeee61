"""Runs the benchmarks named on the command line, or all of them."""

import compileall
import os
import platform
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

# Those from `self_check` on load the product into this process: see `timing.measure`.
NAMES = (
    "starting", "group", "marking", "diagrams", "unique", "generating", "scaling",
    "self_check", "web", "semester", "record", "copying",
)  # fmt: skip


def main(wanted: list[str]) -> None:
    if unknown := set(wanted) - set(NAMES):
        sys.exit(f"No such benchmark: {', '.join(unknown)}. There are: {', '.join(NAMES)}.")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    # As an install does. Under PYTHONDONTWRITEBYTECODE each run would compile the product anew.
    compileall.compile_dir(Path(__file__).parents[1] / "grader", quiet=1)
    for name in NAMES:
        if name in wanted or not wanted:
            with TemporaryDirectory(prefix="rgr-benchmark-") as work:
                os.environ["RGR_CACHE"] = str(Path(work, "cache"))
                lines = import_module(f"benchmarks.{name}").run(Path(work))
            print("", f"{name}:", *(f"  {line}" for line in lines), sep="\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
