"""Lets a package offer names without loading them, since `adjourn --help` needs none."""

import ast
import importlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any


def lazy_exports(package: str) -> Callable[[str], Any]:
    """Returns a `__getattr__` for the names that the package imports for type checkers."""

    def find(name: str) -> Any:
        if name not in vars(sys.modules[package])["__all__"]:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_homes(package)[name]), name)

    return find


@cache
def _homes(package: str) -> dict[str, str]:
    source = ast.parse(Path(str(sys.modules[package].__file__)).read_bytes())
    imports = (each for each in ast.walk(source) if isinstance(each, ast.ImportFrom))
    return {alias.name: str(each.module) for each in imports for alias in each.names}
