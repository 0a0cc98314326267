"""Work that many tasks want at once, done for all of them with one statement."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Generic, TypeAlias, TypeVar

from attrs import frozen
from sqlalchemy import Connection

from service.kernel._databases._database import Work

Item = TypeVar("Item")
T = TypeVar("T")
Many: TypeAlias = Callable[..., Sequence[T] | None]
"""Given a connection and items, which may repeat, it returns a result for each, or None."""


@frozen
class Bulk(Generic[Item, T]):
    """It is work for the reader or the writer, which call `many` once for all its items in a batch.

    Bulk writes may overtake each other, though no other write, so their order must not matter.
    """

    many: Many[T]
    item: Item
    shared: tuple[Hashable, ...] = ()
    """These are further arguments of `many`, such as the database."""

    def __call__(self, connection: Connection) -> T:
        result: T = run_all(connection, [self])[0]
        return result


def run_all(connection: Connection, works: Sequence[Work[Any]]) -> list[Any]:
    results: list[Any] = [None] * len(works)
    gathered = defaultdict[tuple[Many[Any], tuple[Hashable, ...]], dict[int, Any]](dict)

    def run_gathered() -> None:
        for (many, shared), items in gathered.items():
            if (found := many(connection, list(items.values()), *shared)) is not None:
                for place, result in zip(items, found, strict=True):
                    results[place] = result
        gathered.clear()

    for place, work in enumerate(works):
        if isinstance(work, Bulk):
            gathered[work.many, work.shared][place] = work.item
        else:
            run_gathered()
            results[place] = work(connection)
    run_gathered()
    return results
