"""Names that only a moderator may change."""

from sqlalchemy import Connection, select

from engines.values import Code, PlayerId, Refusal
from service.players._tables import name_locks

NAME_LOCKED = Refusal("A moderator has locked your name. Ask one to change it.", Code.FORBIDDEN)


def is_name_locked(connection: Connection, player: PlayerId) -> bool:
    return connection.execute(select(name_locks).filter_by(player_id=player)).first() is not None
