"""Keeps every name of the earlier releases working. Nothing of ours imports it.

`_table.py` says where each lives now. A released path is a stand-in that reads from, and writes
to, today's modules. Where a mechanism has gone, `_wrappers.py` has its names over what replaced it.
"""

import importlib
import sys
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from service.compat._spelling import accepting_old_arguments, add_old_members
from service.compat._table import MOVED, RENAMED, RENAMED_IN

_PACKAGES = {name.rpartition(".")[0] for name in MOVED}
_REACHABLE = ("service.", "adapters.tcp.", "adapters.game")
"""A program can be handed objects of these modules without importing them."""
_NEED_EXTRAS = ("service.storage.postgres", "service.cluster.", "service.feed.")
_adapted: set[str] = set()


def spec_of(name: str) -> ModuleSpec | None:
    if name not in MOVED and name not in _PACKAGES:
        return None
    return ModuleSpec(name, _StandInLoader(), is_package=name in _PACKAGES)


def find(module: str, name: str) -> Any:
    home, today = _home_of(module, name)
    return accepting_old_arguments(getattr(home, today))


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            held = {each for home in _homes(self.__name__) for each in vars(home)}
            old = {
                *(o for o, new in RENAMED.items() if new in held),
                *RENAMED_IN.get(self.__name__, ()),
            }
            return sorted(each for each in held | old if not each.startswith("_"))
        return find(self.__name__, name)

    def __setattr__(self, name: str, value: Any) -> None:
        """Patching a released name has its effect."""
        try:
            setattr(*_home_of(self.__name__, name), value)
        except AttributeError:
            super().__setattr__(name, value)


class _StandInLoader(Loader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _StandIn(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        _homes(module.__name__)
        if module.__name__.startswith(_REACHABLE) and "reachable" not in _adapted:
            _adapted.add("reachable")
            for old in MOVED:
                if old.startswith(_REACHABLE) and not old.startswith(_NEED_EXTRAS):
                    _homes(old)
        for old, homes in MOVED.items():
            if homes[0] in sys.modules:
                _homes(old)


def _home_of(module: str, name: str) -> tuple[ModuleType, str]:
    if not name.startswith("__") and f"{module}.{name}" not in MOVED:
        today = RENAMED_IN.get(module, {}).get(name)
        for spelling in [today] if today else [name, RENAMED.get(name, name)]:
            for home in _homes(module):
                if spelling in vars(home):
                    return home, spelling
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _homes(module: str) -> list[ModuleType]:
    homes = [importlib.import_module(each) for each in MOVED.get(module, ())]
    for home in homes:
        # One that is still being imported has not all its classes yet.
        if home.__name__ not in _adapted and not getattr(home.__spec__, "_initializing", False):
            _adapted.add(home.__name__)
            add_old_members(home)
    return homes
