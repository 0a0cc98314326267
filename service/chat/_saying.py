"""Stores a line, and tells those whom it reaches."""

from functools import partial

from sqlalchemy import Connection, func, insert, select, update

from engines.values import Code, GameId, PlayerId, Refusal, plural
from service.base import SECOND
from service.chat._company import CHAT_CHANGED, TURNED_OFF, company_of
from service.chat._tables import chats, lines
from service.chat._text import clean_line
from service.kernel import Context, IdempotencyKey, Transaction, once, post
from service.notes import CHAT_RECEIVED, Note, add_notes
from service.players import erased_among
from service.sessions import SIGNED_OUT

LINES_AT_A_TABLE = 500
SAID_ENOUGH = Refusal(f"You can write {LINES_AT_A_TABLE} lines at one table.", Code.TOO_MANY)
_UNREAD = "{other} has written in the chat."


async def say(
    context: Context, game: int, player: PlayerId, typed: str, key: IdempotencyKey | None = None
) -> int | Refusal:
    """Returns the line's number, once it is on disk."""
    if not context.settings.chat.enabled:
        return TURNED_OFF
    if isinstance(text := clean_line(typed), Refusal):
        return text
    store = partial(_store, game, player, text, key)
    return await once(context, key, partial(context.writer.decide, store))


def _store(
    game: int, player: PlayerId, text: str, key: IdempotencyKey | None, connection: Connection
) -> int | Refusal:
    transaction = Transaction.of(connection)
    # Or two servers would each allow the whole rate, and a line could outlive an erasure.
    transaction.database.lock_players(connection, [player])
    if erased_among(connection, [player]):
        return SIGNED_OUT
    if isinstance(company := company_of(connection, game, player), Refusal):
        return company
    if refusal := company.objection(transaction.now) or _excess(connection, company.game, player):
        return refusal
    number = _next_number(connection, company.game)
    if key is not None:
        key.record(connection, number)
    connection.execute(insert(lines).values((game, number, player, text, transaction.now)))
    reached = [each.id for each in company.reached]
    post(connection, CHAT_CHANGED, [player, *reached])
    # With a live clock they are at the table.
    if not company.terms.live:
        unread = partial(Note, type=CHAT_RECEIVED, text=_UNREAD, game=company.game, other=player)
        add_notes(connection, map(unread, reached))
    return number


def _excess(connection: Connection, game: GameId, player: PlayerId) -> Refusal | None:
    transaction = Transaction.of(connection)
    theirs, now = select(func.count()).where(lines.c.player_id == player), transaction.now
    rate = transaction.runtime.settings.chat.lines_per_minute
    # Lines that a step of the wall clock has left in the future must not silence their author.
    lately = lines.c.at.between(now - 60 * SECOND, now + 60 * SECOND)
    if (connection.scalar(theirs.where(lately)) or 0) >= rate:
        allowed = f"You can write {plural(rate, 'line')} a minute. Wait a moment."
        return Refusal(allowed, Code.TOO_MANY)
    here = connection.scalar(theirs.where(lines.c.game_id == game)) or 0
    return SAID_ENOUGH if here >= LINES_AT_A_TABLE else None


def _next_number(connection: Connection, game: GameId) -> int:
    """Raises Conflict if another server is storing the table's first line too."""
    counting = update(chats).filter_by(game_id=game).values(last_line=chats.c.last_line + 1)
    if (number := connection.scalar(counting.returning(chats.c.last_line))) is None:
        connection.execute(insert(chats).values((game, number := 1)))
    return int(number)
