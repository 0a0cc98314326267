"""Hands a program that asks for a released module path over to `compat`.

Our own code uses no such path, so a server never loads `compat` unless a plug-in needs it.
"""

import importlib
from collections.abc import Sequence
from functools import partial
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_ONCE_MODULES = {"adapters.web.api", "adapters.web.pages", "service.lobby", "service.players"}
"""These packages were modules in 0.1.0, with names of their own."""


class OldPaths(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(("adapters.", "service.")) or "._" in name:
            return None
        # A folder that holds nothing but stale bytecode has no origin.
        if (spec := PathFinder.find_spec(name, path)) is None or spec.origin is None:
            return _compat().spec_of(name) or spec
        if name in _ONCE_MODULES:
            spec.loader = _OnceAModule(name, spec.origin)
        return spec


class _OnceAModule(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_find, module.__name__)


def _find(module: str, name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return _compat().find(module, name)


def _compat() -> Any:
    return importlib.import_module("service.compat")
