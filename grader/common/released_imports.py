"""Keeps the import paths of earlier releases working, with no file left behind at each."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from grader.common.released_paths import MOVED_MODULES, MOVED_NAMES

_PACKAGE = "grader."
_PARENTS = {old.rpartition(".")[0] for old in MOVED_MODULES}
_LOST_NAMES = {old.rpartition(".")[0] for old in MOVED_NAMES}


class ReleasedImports:
    """A finder for `sys.meta_path`. It passes by every module that has not changed."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_PACKAGE):
            return None
        short = name.removeprefix(_PACKAGE)
        for old, new in MOVED_MODULES.items():
            if f"{short}.".startswith(f"{old}."):
                return ModuleSpec(name, _Alias(new + short.removeprefix(old)))
        if short not in _PARENTS and short not in _LOST_NAMES:
            return None
        # A module or a package that is gone stands on as an empty one.
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None, is_package=True)
        if short in _LOST_NAMES:
            spec.loader = _WithMovedNames(spec.loader)
        return spec


class _Alias(Loader):
    """The old path gives the very module that the new one does."""

    def __init__(self, new: str) -> None:
        self._new = new

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_PACKAGE + self._new)


class _WithMovedNames(Loader):
    def __init__(self, loader: Loader | None) -> None:
        self._loader = loader

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__.removeprefix(_PACKAGE))
        if self._loader:
            self._loader.exec_module(module)


def _moved_name(module: str, name: str) -> object:
    if f"{module}.{name}" not in MOVED_NAMES:
        raise AttributeError(f"module '{_PACKAGE}{module}' has no attribute {name!r}")
    home, _, new_name = MOVED_NAMES[f"{module}.{name}"].rpartition(".")
    return getattr(import_module(_PACKAGE + home), new_name)
