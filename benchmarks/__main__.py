"""Runs the benchmarks named on the command line, or all of them."""

import compileall
import os
import platform
from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

# By name: the module with a function of that name, and the function's arguments under --tiny.
# Those from `self_check` on load the product into this process: see `timing.measure`.
BENCHMARKS = {
    "starting": ("marking", {"rounds": 1}),
    "group": ("issuing", {"students": 2, "rounds": 1}),
    "marking": ("marking", {"students": 3, "rounds": 1}),
    "diagrams": ("marking", {"students": 3, "rounds": 1}),
    "workbook": ("workbook", {"students": 2, "rounds": 1}),
    "generating": ("issuing", {"students": 2}),
    "scaling": ("issuing", {"few": 1, "many": 2}),
    "self_check": ("self_check", {"students": 1, "rounds": 1}),
    "web": ("pages", {"students": 3, "rounds": 1}),
    "semester": ("pages", {"assignments": 1, "students": 2}),
    "editor": ("editor", {"steps": 2, "rounds": 1}),
    "record": ("record", {"students": 4, "many": 20, "rounds": 1}),
    "copying": ("copying", {"groups": 1, "copied_forms": 2}),
}


def main() -> None:
    parser = ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(BENCHMARKS))
    parser.add_argument("--tiny", action="store_true", help="only see that they run")
    call = parser.parse_args()
    if unknown := set(call.names) - set(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    # As an install does. Under PYTHONDONTWRITEBYTECODE each run would compile the product anew.
    compileall.compile_dir(Path(__file__).parents[1] / "grader", quiet=1)
    for name, (module, tiny) in BENCHMARKS.items():
        if name in call.names or not call.names:
            with TemporaryDirectory(prefix="rgr-benchmark-") as work:
                os.environ["RGR_CACHE"] = str(Path(work, "cache"))
                benchmark = getattr(import_module(f"benchmarks.{module}"), name)
                lines = benchmark(Path(work), **(tiny if call.tiny else {}))
            print("", f"{name}:", *(f"  {line}" for line in lines), sep="\n", flush=True)


if __name__ == "__main__":
    main()
