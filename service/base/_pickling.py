"""Ways to send a worker process what cannot be pickled, or is too costly to build for each job.

Both functions return what a `__reduce__` should.
"""

import pickle
import pkgutil
import sys
from collections.abc import Callable
from functools import lru_cache
from typing import Any


def by_name(value: object, module: str) -> tuple[Any, ...]:
    """It is imported from that module, or from the package above it that has it."""
    while module in sys.modules:
        for name, each in vars(sys.modules[module]).items():
            if each is value:
                return pkgutil.resolve_name, (f"{module}:{name}",)
        module = module.rpartition(".")[0]
    raise pickle.PicklingError("it is in no module")


def built_once(build: Callable[..., object], *arguments: object) -> tuple[Any, ...]:
    """A worker builds it for its first job, and keeps it for the others."""
    return _build, (pickle.dumps((build, arguments)),)


@lru_cache(maxsize=16)
def _build(recipe: bytes) -> object:
    build, arguments = pickle.loads(recipe)
    return build(*arguments)
