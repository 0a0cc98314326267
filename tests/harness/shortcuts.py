"""Work that the short form of the suite does once, and `--long` does afresh for every test.

Here, that is compiling SQL, templates and the validators of routes. `templates.py` copies
databases, and `forking.py` spares processes their imports.
"""

import functools
from functools import wraps

import fastapi.routing
import jinja2
from sqlalchemy.util import LRUCache

from service.kernel._databases._database import Database

allowed = False


class _Statements(LRUCache):
    """SQLAlchemy's key begins with the dialect, of which each engine has its own instance."""

    def get(self, key, default=None):
        return super().get((type(key[0]), *key[1:]), default)

    def __setitem__(self, key, value):
        super().__setitem__((type(key[0]), *key[1:]), value)


def _remember(owner, name, key):
    """Calls with the same key get the same result. Those whose key is None are left alone."""
    if (function := getattr(owner, name, None)) is None:
        return
    results = {}

    @wraps(function)
    def remembering(*arguments, **keywords):
        try:
            hash(known := key(*arguments, **keywords))
        except TypeError:
            known = None
        if known is None:
            return function(*arguments, **keywords)
        if known not in results:
            results[known] = function(*arguments, **keywords)
        return results[known]

    setattr(owner, name, remembering)


def _template(environment, *source):
    return source, environment.autoescape, environment.trim_blocks, environment.lstrip_blocks


def _route(*, path, call, dependencies):
    # A closure would keep its server in memory.
    return None if getattr(call, "__closure__", True) else (path, call, tuple(dependencies))


def allow():
    global allowed
    allowed = True
    statements, open_database = _Statements(5000), Database.__init__

    @functools.wraps(open_database)
    def open_sharing(database, *arguments, **keywords):
        open_database(database, *arguments, **keywords)
        database.engine.update_execution_options(compiled_cache=statements)

    Database.__init__ = open_sharing
    _remember(jinja2.Environment, "compile", _template)
    _remember(fastapi.routing, "create_model_field", lambda **field: tuple(field.items()))
    _remember(fastapi.routing, "_build_dependant_with_parameterless_dependencies", _route)
