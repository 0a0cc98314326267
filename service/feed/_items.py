"""The feed: each game's start and end, and each annulment, for programs that follow them all."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import TypeAlias

from sqlalchemy import Connection, select, tuple_

from service.base import to_datetime
from service.feed._tables import feed
from service.games import annulments
from service.history import ListedGame, games_by_id
from service.kernel import DEFAULT_LIMIT, AnyRow, check_limit, cursor_of, read_cursor

Place: TypeAlias = tuple[int, int, bool]
"""A cursor holds the position, the game, and whether that game had ended."""

_BEGINNING: Place = (0, 0, False)


class ItemType(StrEnum):
    STARTED = "game.started"
    ENDED = "game.ended"
    ANNULLED = "game.annulled"
    REINSTATED = "game.reinstated"


@dataclass(frozen=True)
class FeedItem:
    id: str
    """It is also the cursor from which to go on after it."""
    type: ItemType
    at: datetime
    game: ListedGame
    """The game is as it is now, which may be later than `at`."""


@dataclass(frozen=True)
class FeedPage:
    items: list[FeedItem]
    next: str
    """It is never null: with no items, it is where to ask again."""


def read_feed(connection: Connection, cursor: str | None, limit: int = DEFAULT_LIMIT) -> FeedPage:
    place = place_of(cursor)
    key, logged = feed.primary_key.columns, annulments.c
    event = (logged.game_id == feed.c.game_id) & (logged.version == feed.c.annulment)
    after = select(feed, select(logged.at).where(event).scalar_subquery().label("annulled_at"))
    after = after.where(tuple_(*key) > place).order_by(*key)
    rows = connection.execute(after.limit(check_limit(limit))).all()
    found, items = games_by_id(connection, {row.game_id for row in rows}), []
    for row in rows:
        place = row.position, row.game_id, row.ended
        # Only damage, which `verify` names, leaves an entry without its game.
        if game := found.get(row.game_id):
            item_type, at = _what_and_when(row, game)
            items += [FeedItem(cursor_of(place), item_type, at, game)] if at else []
    return FeedPage(items, cursor_of(place))


def last_place(connection: Connection) -> Place:
    last = select(feed).order_by(*(column.desc() for column in feed.primary_key)).limit(1)
    row = connection.execute(last).first()
    return (row.position, row.game_id, row.ended) if row else _BEGINNING


def place_of(cursor: str | None) -> Place:
    """Raises BadQuery."""
    if not cursor:
        return _BEGINNING
    position, game, ended = read_cursor(cursor, int, int, bool)
    return position, game, ended


def _what_and_when(row: AnyRow, game: ListedGame) -> tuple[ItemType, datetime | None]:
    if row.annulment:
        at = row.annulled_at and to_datetime(row.annulled_at)
        return ItemType.ANNULLED if row.annulment % 2 else ItemType.REINSTATED, at
    return (ItemType.ENDED, game.ended_at) if row.ended else (ItemType.STARTED, game.started_at)
