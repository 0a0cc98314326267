"""A table's chat, as one of its players may see it."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial

from sqlalchemy import Connection, false, func, select

from engines.values import GameId, PlayerId, Refusal
from service.base import to_datetime
from service.chat._company import TURNED_OFF, company_of
from service.chat._tables import lines, marks
from service.kernel import Context
from service.players import is_blocked, players_by_id

LAST_NUMBER = 2**31 - 1


@dataclass(frozen=True)
class Line:
    number: int
    """It rises with each line of the table, and may have gaps."""
    player: PlayerId
    name: str
    text: str
    at: datetime


@dataclass(frozen=True)
class Listener:
    player: PlayerId
    name: str
    reached: bool
    """It is false for one who has muted the chat, is kept apart by a block, or has no account."""


@dataclass(frozen=True)
class Chat:
    game: GameId
    player: PlayerId
    """The reader."""
    after: int
    lines: list[Line]
    """Those with a number above `after`, the oldest first."""
    total: int
    """How many the reader may see in all."""
    last_read: int
    others: list[Listener]
    muted: bool
    muted_everywhere: bool
    closed: str | None
    """Why the reader cannot write, if they cannot."""


async def read_chat(
    context: Context, game: int, player: PlayerId, after: int = 0
) -> Chat | Refusal:
    if not context.settings.chat.enabled:
        return TURNED_OFF
    return await context.reader.run(partial(_read, game, player, after, context.clock()))


def _read(
    game: int, player: PlayerId, after: int, now: int, connection: Connection
) -> Chat | Refusal:
    if isinstance(company := company_of(connection, game, player), Refusal):
        return company
    muted = player in company.muting
    shown = lines.c.game_id == game, false() if muted else ~is_blocked(lines.c.player_id, player)
    newer = select(lines).where(*shown, lines.c.number > min(after, LAST_NUMBER))
    rows = connection.execute(newer.order_by(lines.c.number)).all()
    authors = players_by_id(connection, {row.player_id for row in rows})
    mark = select(marks.c.last_read).filter_by(player_id=player, game_id=game)
    objection = company.objection(now)
    return Chat(
        company.game,
        player,
        after,
        [
            Line(r.number, r.player_id, authors[r.player_id].name, r.text, to_datetime(r.at))
            for r in rows
        ],
        total=connection.scalar(select(func.count()).select_from(lines).where(*shown)) or 0,
        last_read=connection.scalar(mark) or 0,
        others=[Listener(each.id, each.name, each in company.reached) for each in company.others],
        muted=muted,
        muted_everywhere=company.muted_everywhere,
        closed=None if objection is None else objection.reason,
    )
