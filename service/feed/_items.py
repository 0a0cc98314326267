"""The feed: each game's start and end, for programs that follow them all."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import TypeAlias

from sqlalchemy import Connection, select, tuple_

from service.feed._tables import feed
from service.history import ListedGame, games_by_id
from service.kernel import DEFAULT_LIMIT, check_limit, cursor_of, read_cursor

Place: TypeAlias = tuple[int, int, bool]
"""What a cursor holds: the position, the game, and whether it is that game's end."""

_BEGINNING: Place = (0, 0, False)


class ItemType(StrEnum):
    STARTED = "game.started"
    ENDED = "game.ended"


@dataclass(frozen=True)
class FeedItem:
    id: str
    """Also the cursor from which to go on after it."""
    type: ItemType
    at: datetime
    game: ListedGame
    """As it is now, which may be later than `at`."""


@dataclass(frozen=True)
class FeedPage:
    items: list[FeedItem]
    next: str
    """Never null: with no items, it is where to ask again."""


def read_feed(connection: Connection, cursor: str | None, limit: int = DEFAULT_LIMIT) -> FeedPage:
    place = place_of(cursor)
    after = select(feed).where(tuple_(*feed.c) > place).order_by(*feed.c)
    rows = connection.execute(after.limit(check_limit(limit))).all()
    found, items = games_by_id(connection, {row.game_id for row in rows}), []
    for row in rows:
        place = row.position, row.game_id, row.ended
        # Only damage, which `verify` names, leaves an entry without its game.
        if (game := found.get(row.game_id)) and (
            at := game.ended_at if row.ended else game.started_at
        ):
            item_type = ItemType.ENDED if row.ended else ItemType.STARTED
            items.append(FeedItem(cursor_of(place), item_type, at, game))
    return FeedPage(items, cursor_of(place))


def last_place(connection: Connection) -> Place:
    last = select(feed).order_by(*(column.desc() for column in feed.c)).limit(1)
    row = connection.execute(last).first()
    return (row.position, row.game_id, row.ended) if row else _BEGINNING


def place_of(cursor: str | None) -> Place:
    """Raises BadQuery."""
    if not cursor:
        return _BEGINNING
    position, game, ended = read_cursor(cursor, int, int, bool)
    return position, game, ended
