"""Chat, as a feature."""

from sqlalchemy import Connection, select

from engines.values import PlayerId
from service.chat._company import CHAT_CHANGED
from service.chat._tables import TABLES, lines
from service.games import seats
from service.kernel import Feature, Transaction, in_batches, post
from service.notes import CHAT_RECEIVED, drop_notes


def _tell_of_erasure(connection: Connection, player: PlayerId) -> None:
    """The lines go from open pages, and from inboxes, as they go from the table."""
    Transaction.of(connection).database.lock_players(connection, [player])
    wrote_at = select(lines.c.game_id).filter_by(player_id=player)
    readers = select(seats.c.player_id).where(seats.c.game_id.in_(wrote_at)).distinct()
    for some in in_batches(connection.scalars(readers).all()):
        post(connection, CHAT_CHANGED, some)
        drop_notes(connection, some, type=CHAT_RECEIVED, other=player)


FEATURE = Feature(tables=TABLES, erase=_tell_of_erasure)
