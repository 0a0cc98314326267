"""Gives today's classes and functions the attributes and arguments that they were released with."""

import inspect
from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from operator import attrgetter
from types import FunctionType, ModuleType
from typing import Any, cast

from service.compat._table import ARGUMENTS, ARGUMENTS_OF, ATTRIBUTES, WRAPPED_METHODS


def accepting_old_arguments(value: Any) -> Any:
    ours = isinstance(value, FunctionType) and value.__module__.startswith(("adapters", "service"))
    return _wrapped(value) if ours else value


def add_old_members(module: ModuleType) -> None:
    for each in list(vars(module).values()):
        if inspect.isclass(each) and each.__module__ == module.__name__:
            for name, member in list(vars(each).items()):
                if isinstance(member, classmethod):
                    setattr(each, name, classmethod(_wrapped(member.__func__)))
                elif isinstance(member, FunctionType) and _wrapped(member) is not member:
                    setattr(each, name, _wrapped(member))
            for old, today in ATTRIBUTES.get(each.__name__, {}).items():
                setattr(each, old, _alias(each, today))
            for old, wrapper in WRAPPED_METHODS.get(each.__name__, {}).items():
                setattr(each, old, getattr(import_module("service.compat._wrappers"), wrapper))


def _alias(owner: type, today: str) -> Any:
    if isinstance(method := vars(owner).get(today), FunctionType):
        return method
    return property(attrgetter(today), lambda self, value: setattr(self, today, value))


@cache
def _wrapped(function: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(function)
    spelling = ARGUMENTS_OF.get(function.__qualname__, ARGUMENTS)
    if not (old := {new: old for old, new in spelling.items() if new in signature.parameters}):
        return function

    def call(*arguments: Any, **named: Any) -> Any:
        named.update({new: named.pop(was) for new, was in old.items() if was in named})
        return function(*arguments, **named)

    async def call_async(*arguments: Any, **named: Any) -> Any:
        return await call(*arguments, **named)

    wrapper: Any = wraps(function)(call_async if inspect.iscoroutinefunction(function) else call)
    parameters = [p.replace(name=old.get(p.name, p.name)) for p in signature.parameters.values()]
    wrapper.__signature__ = signature.replace(parameters=parameters)
    return cast(Callable[..., Any], wrapper)
