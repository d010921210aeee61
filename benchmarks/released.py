"""An earlier release, unpacked from this clone's history, as a baseline to time in the same run."""

import subprocess
from pathlib import Path

from benchmarks.timing import Command, python

RELEASES = {"1.0": "ccc59ce", "1.1": "3781fbe"}

_RUNNING = (
    "import sys; sys.path.insert(0, sys.argv.pop(1)); from grader.cli import main; sys.exit(main())"
)


def released_rgr(work: Path, *arguments: str | Path | int, release: str = "1.0") -> Command:
    """The command that runs that release's `rgr`. It is unpacked into `work` once."""
    tree = work / f"release-{release}"
    if not tree.exists():
        tree.mkdir()
        clone = Path(__file__).parents[1]
        packed = subprocess.check_output(["git", "archive", RELEASES[release]], cwd=clone)
        subprocess.run(["tar", "-x"], input=packed, cwd=tree, check=True)
        subprocess.run(
            list(map(str, python("-m", "compileall", "-q", tree / "grader"))), check=True
        )
    return python("-c", _RUNNING, tree, *arguments)
