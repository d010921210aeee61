"""What the portable zip's rgr.bat runs: `rgr`, with the instructor's data outside the program."""

import os
import sys
from pathlib import Path

from platformdirs import user_documents_path

from grader.cli import main


def data_folder(program: Path) -> Path:
    """The output/ beside the program if it holds anything, or else the one in Documents."""
    beside = program / "output"
    has_data = any(not each.name.startswith(".") for each in beside.glob("*"))
    return beside if has_data else user_documents_path() / "Данные РГР" / "output"


def run(program: Path) -> int:
    """Open the page, or run the command given. One typed in another folder works on that folder."""
    is_double_click = not sys.argv[1:]
    if is_double_click or Path.cwd().resolve().is_relative_to(program):
        os.environ.setdefault("RGR_OUTPUT", str(data_folder(program)))
    if is_double_click:
        sys.argv += ["serve", "--open"]
    return main()


if __name__ == "__main__":
    sys.exit(run(Path(__file__).resolve().parents[1]))
