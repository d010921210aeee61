"""A program written against release 1.0 still finds its functions, classes and arguments.

names.txt has a line for each module of that release: its public names, with their parameters.
An `=` marks a parameter that could be left out. The file is never written again.
"""

import inspect
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest


def lines(name):
    text = Path(__file__).with_name(name).read_text("utf-8")
    return [line.split() for line in text.splitlines() if line and not line.startswith("#")]


RELEASED = {module: names for module, *names in lines("names.txt")}
REPLACED = tuple(f"{name}." for line in lines("replaced.txt") for name in line)


def is_replaced(path):
    return f"{path}.".startswith(REPLACED)


def takes(function, released):
    """Whether the old calls still bind: all arguments by name, and the required ones by place."""
    signature = inspect.signature(function)
    names = [name.rstrip("=") for name in released]
    required = [name for name in released if not name.endswith("=")]
    try:
        signature.bind(**dict.fromkeys(names))
        signature.bind(*required)
    except TypeError:
        return False
    return [name for name in signature.parameters if name in names] == names and all(
        place == list(signature.parameters).index(name) for place, name in enumerate(required)
    )


@pytest.mark.parametrize("path", [path for path in RELEASED if not is_replaced(path)])
def test_a_released_module_has_its_names(path):
    if path == "grader.render.pdf.weasy":
        pytest.importorskip("weasyprint", exc_type=(ImportError, OSError))
    module, broken = import_module(path), []
    for entry in RELEASED[path]:
        name, _, parameters = entry.rstrip(")").partition("(")
        if is_replaced(f"{path}.{name}"):
            continue
        found = reduce(lambda owner, part: getattr(owner, part, None), name.split("."), module)
        if found is None or (parameters and not takes(found, parameters.split(","))):
            broken.append(entry)
    assert broken == []


def test_an_old_path_gives_the_very_same_objects():
    from grader.files import read_input
    from grader.render.workbooks.form import form_bytes

    from grader import units

    assert units is import_module("grader.quantities.units")
    assert read_input is import_module("grader.intake.disk").read_input
    assert form_bytes is import_module("grader.workbooks.form").form_bytes


def test_a_path_that_never_was_still_fails():
    with pytest.raises(ModuleNotFoundError):
        import_module("grader.render.nothing")
    with pytest.raises(ImportError):
        from grader.files import nothing  # noqa: F401
