"""Issues, solves and marks individual calculation assignments (РГР).

The names below are the Python API: the very functions that the commands and the pages call.
Each loads when first used, so that importing the package costs nothing.

>>> import grader
>>> (solution,) = grader.solve("pipeline", variant=1).variants["1"]
>>> round(solution.answers["Q"], 6)
0.001057
"""

from importlib import import_module
from typing import TYPE_CHECKING

from grader.errors import InputError

if TYPE_CHECKING:
    from grader.records.model import Options
    from grader.settings import Settings
    from grader.web.server import serve
    from grader.workflows.authoring import lint, new_course, new_tables, preview
    from grader.workflows.check import check
    from grader.workflows.decisions import settle
    from grader.workflows.demo import demo
    from grader.workflows.generate import generate, reprint
    from grader.workflows.grade import grade
    from grader.workflows.importing import import_workbook, new_workbook
    from grader.workflows.keys import courses, solve
    from grader.workflows.moodle import hand_out, to_moodle
    from grader.workflows.printouts import book
    from grader.workflows.recovery import recover
    from grader.workflows.undoing import history, undo

__version__ = "1.2.0"
__all__ = [
    "InputError", "Options", "Settings",
    "book",
    "check", "courses", "demo", "generate", "grade", "hand_out", "history", "import_workbook",
    "lint", "new_course", "new_tables", "new_workbook", "preview", "recover", "reprint", "serve",
    "settle", "solve", "to_moodle", "undo",
]  # fmt: skip

_NAMES = {
    "records.model": "Options",
    "settings": "Settings",
    "web.server": "serve",
    "workflows.authoring": "lint new_course new_tables preview",
    "workflows.check": "check",
    "workflows.decisions": "settle",
    "workflows.demo": "demo",
    "workflows.generate": "generate reprint",
    "workflows.grade": "grade",
    "workflows.importing": "import_workbook new_workbook",
    "workflows.keys": "courses solve",
    "workflows.moodle": "hand_out to_moodle",
    "workflows.printouts": "book",
    "workflows.recovery": "recover",
    "workflows.undoing": "history undo",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES.items():
            if name in names.split():
                return getattr(import_module(f"grader.{module}"), name)
        raise AttributeError(f"module 'grader' has no attribute {name!r}")
