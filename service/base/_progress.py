"""How long work tells of its progress."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias, TypeVar

T = TypeVar("T")
Progress: TypeAlias = Callable[[str, int, int], None]
"""It is called with what is being done, how much of it is done, and how much there is."""

_ITEMS_BETWEEN_REPORTS = 200


def tracked(items: Iterable[T], progress: Progress, stage: str, total: int) -> Iterator[T]:
    for done, item in enumerate(items):
        if not done % _ITEMS_BETWEEN_REPORTS:
            progress(stage, done, total)
        yield item
    progress(stage, total, total)
