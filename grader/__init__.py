"""Issues, solves and marks individual calculation assignments (РГР).

The names below are the Python API: the very functions that the commands and the pages call.
Each loads when first used, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from grader.errors import InputError

if TYPE_CHECKING:
    from grader.records.model import Options
    from grader.settings import Settings
    from grader.workflows.authoring import lint
    from grader.workflows.check import check
    from grader.workflows.demo import demo
    from grader.workflows.generate import generate
    from grader.workflows.grade import grade
    from grader.workflows.importing import import_workbook
    from grader.workflows.keys import courses, solve

__version__ = "1.2.0"
__all__ = [
    "InputError", "Options", "Settings",
    "check", "courses", "demo", "generate", "grade", "import_workbook", "lint", "solve",
]  # fmt: skip

_MODULES = {
    "Options": "records.model",
    "Settings": "settings",
    "check": "workflows.check",
    "courses": "workflows.keys",
    "demo": "workflows.demo",
    "generate": "workflows.generate",
    "grade": "workflows.grade",
    "import_workbook": "workflows.importing",
    "lint": "workflows.authoring",
    "solve": "workflows.keys",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'grader' has no attribute {name!r}")
        return getattr(import_module(f"grader.{_MODULES[name]}"), name)
