"""Lists the public Python names, one to a line, and tells whether such a line still holds.

Names are looked up at run time, as a program would, since old paths exist only then.
"""

import ast
import enum
import importlib
import inspect
import pkgutil
import re
from functools import cache
from inspect import Parameter
from pathlib import Path
from types import MethodType

PACKAGES = ("adapters", "engines", "service")
_LINE = re.compile(r"python ([\w.]+)(?::([\w.]+))?(?:\((.*)\))?( async)?")
_VARIABLE = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}


def names():
    """Since 0.3.0, only what an `__all__` lists is released."""
    for package in map(importlib.import_module, PACKAGES):
        found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        public = (e.name for e in found if "._" not in e.name and ".compat" not in e.name)
        for name in [package.__name__, *public]:
            module = importlib.import_module(name)
            yield f"python {name}"
            for each in _public(getattr(module, "__all__", ())):
                yield from _described(f"python {name}:{each}", getattr(module, each))


def what_broke(line):
    """None if a program that relies on the line still works."""
    module, path, arguments, awaited = _LINE.fullmatch(line).groups()
    try:
        found = importlib.import_module(module)
        for name in path.split(".") if path else ():
            if inspect.isclass(found) and arguments is None and name in _attributes(found):
                return None
            found = getattr(found, name)
    except (ImportError, AttributeError):
        return "is gone"
    if arguments is None:
        return None
    if not callable(found):
        return "cannot be called"
    if bool(awaited) != inspect.iscoroutinefunction(found):
        return "is no longer async" if awaited else "has become async"
    if not any(_takes(each, re.findall(r"[^, ]+", arguments)) for each in _signatures(found)):
        return f"now takes ({_arguments(found)})"
    return None


def _signatures(found):
    """A wrapper of `compat` shows the older names of its arguments, and takes the newer too."""
    yield inspect.signature(found)
    function = found.__init__ if inspect.isclass(found) else found
    if wrapped := getattr(function, "__wrapped__", None):
        is_bound = inspect.isclass(found) or inspect.ismethod(found)
        yield inspect.signature(MethodType(wrapped, object()) if is_bound else wrapped)


def _takes(signature, released):
    """Whether every call that fitted the released arguments fits, and means the same."""
    unnamed = released.index("/") if "/" in released else 0
    first, released = [None] * unnamed, released[unnamed + bool(unnamed) :]
    starred = next((n for n, each in enumerate(released) if each[0] == "*"), len(released))
    by_position = [each.rstrip("=") for each in released[:starred]]
    by_name = [each for each in released if each[0] != "*"]
    now = signature.parameters.values()
    in_order = [each.name for each in now if each.kind <= Parameter.POSITIONAL_OR_KEYWORD]
    variable = {each.count("*") for each in released if re.match(r"\*+\w", each)}
    try:
        signature.bind(*first, **{each.rstrip("="): None for each in by_name})
        signature.bind(*first, **{each: None for each in by_name if not each.endswith("=")})
    except TypeError:
        return False
    return in_order[unnamed:][: len(by_position)] == by_position and variable <= {
        len(_VARIABLE.get(each.kind, "")) for each in now
    }


def _described(line, value):
    if not (inspect.isclass(value) and _is_ours(value)):
        yield line + (_call(value) if inspect.isroutine(value) else "")
        return
    own = [each for each in value.__mro__ if _is_ours(each)]
    built = any("__init__" in vars(each) or "__new__" in vars(each) for each in own)
    is_plain = not issubclass(value, enum.Enum) and not getattr(value, "_is_protocol", False)
    yield line + (_call(value) if built and is_plain else "")
    for name in _public(_attributes(value, inherited=False)):
        member = getattr(value, name, None)
        yield f"{line}.{name}{_call(member) if inspect.isroutine(member) else ''}"


def _call(function):
    if not callable(function):
        return ""
    return f"({_arguments(function)}){' async' * inspect.iscoroutinefunction(function)}"


def _arguments(function):
    """As in a `def`, with a bare `=` for a default."""
    words, parameters = [], inspect.signature(function).parameters.values()
    for each in parameters:
        if each.kind is Parameter.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        words.append(
            _VARIABLE.get(each.kind, "") + each.name + "=" * (each.default is not each.empty)
        )
    if unnamed := sum(each.kind is Parameter.POSITIONAL_ONLY for each in parameters):
        words.insert(unnamed, "/")
    return ", ".join(words)


def _attributes(a_class, *, inherited=True):
    """Those of its instances too, which only the source shows."""
    found = set()
    for each in filter(_is_ours, a_class.__mro__ if inherited else [a_class]):
        for node in _source_of(each.__module__).body:
            if isinstance(node, ast.ClassDef) and node.name == each.__name__:
                stores = (n for n in ast.walk(node) if isinstance(n, ast.Attribute))
                found.update(
                    _defined_in(node),
                    (n.attr for n in stores if _is_stored(n) and ast.unparse(n.value) == "self"),
                )
    return found


def _defined_in(scope):
    for node in scope.body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                yield from (n.id for n in ast.walk(target) if isinstance(n, ast.Name))


def _is_stored(node):
    return isinstance(node.ctx, ast.Store)


def _is_ours(a_class):
    return a_class.__module__.partition(".")[0] in PACKAGES


def _public(found):
    # A module's logger and its type variables are its own affair.
    return sorted(n for n in found if not n.startswith("_") and n != "log" and len(n) > 1)


@cache
def _source_of(module):
    return ast.parse(Path(importlib.import_module(module).__file__).read_bytes())
