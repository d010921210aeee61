"""Release 1.0, unpacked from this clone's history, as a baseline to time in the same run."""

import subprocess
from pathlib import Path

from benchmarks.timing import Command, python

RELEASED_COMMIT = "ccc59ce"

_RUNNING = (
    "import sys; sys.path.insert(0, sys.argv.pop(1)); from grader.cli import main; sys.exit(main())"
)


def released_rgr(work: Path, *arguments: str | Path | int) -> Command:
    """The command that runs that release's `rgr`. It is unpacked into `work` once."""
    tree = work / "released"
    if not tree.exists():
        tree.mkdir()
        clone = Path(__file__).parents[1]
        packed = subprocess.check_output(["git", "archive", RELEASED_COMMIT], cwd=clone)
        subprocess.run(["tar", "-x"], input=packed, cwd=tree, check=True)
        subprocess.run(
            list(map(str, python("-m", "compileall", "-q", tree / "grader"))), check=True
        )
    return python("-c", _RUNNING, tree, *arguments)
