"""What a feature declares. Starting, export, erasure, rebuild and verify each walk the features."""

import importlib
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, TypeVar

from attrs import Factory, frozen
from sqlalchemy import Connection, MetaData, Table, delete, or_

from engines.values import PlayerId
from service._registry import FEATURES
from service.base import Progress
from service.kernel._databases._database import Database
from service.kernel._tables import TABLES, DeclaredTable, Erasure, metadata

T = TypeVar("T")


@frozen
class Projection:
    """It keeps something in step with a stream, in the transaction that appends to it."""

    stream: Any
    states: Callable[[Database, Connection, Sequence[Any]], None] | None = None
    """It is given the states that the appends lead to. A rebuild gives it every stream's last."""
    appends: Callable[[Database, Connection, Sequence[Any]], None] | None = None
    """It is given the appends themselves, and never runs in a rebuild."""
    early: bool = False
    """It runs before the others, because it may move an append's time on."""


@frozen(kw_only=True)
class Feature:
    tables: Sequence[DeclaredTable] = ()
    projections: Sequence[Projection] = ()
    start: Callable[[Any], Awaitable[None]] | None = None
    """It is given the `Context` before any move is made, to handle jobs and follow notices."""
    erase: Callable[[Connection, PlayerId], None] | None = None
    """It does what deleting the declared rows does not. It runs before that."""
    rebuild: Callable[[Connection, Database, Connection, Progress], None] | None = None
    """It fills, from the first connection's log, the second's projections that `states` cannot."""
    repair: Callable[[Database, Connection], None] | None = None
    """It adds what follows from the projections, such as jobs, after a rebuild or an import."""
    upgrade: Callable[[Database, Connection], None] | None = None
    """It fills what migrations have left empty. It runs after the last, so it may use today's
    code."""
    behind: Callable[[Connection], Iterable[Table]] | None = None
    """It names the projections that a job has yet to bring up to the log, which `verify` skips."""
    verify: Callable[[Connection, Connection], Iterable[str]] | None = None
    """It names what is wrong in the stored database, given a rebuilt one beside it."""
    extensions: Sequence[object] = ()
    """These are what it adds to other features, each of which finds its own by `extensions`."""
    pending_rows: Mapping[str, Callable[[Connection], Iterable[Any]]] = Factory(dict)
    """It gives, by record, the rows that an export must hold but their table does not yet."""


@cache
def features() -> tuple[Feature, ...]:
    return tuple(importlib.import_module(f"service.{name}._feature").FEATURE for name in FEATURES)


def extensions(of_class: type[T]) -> list[T]:
    declared = (each for feature in features() for each in feature.extensions)
    return [each for each in declared if isinstance(each, of_class)]


@cache
def declared_tables() -> tuple[DeclaredTable, ...]:
    return (*(table for feature in features() for table in feature.tables), *TABLES)


def delete_rows_of(connection: Connection, player: PlayerId) -> None:
    """Deletes the player's rows from every table that has declared them."""
    for each in declared_tables():
        if not isinstance(each.erase, Erasure):
            theirs = or_(*(each.table.c[name] == player for name in each.erase))
            connection.execute(delete(each.table).where(theirs))


def whole_schema() -> MetaData:
    features()
    return metadata
