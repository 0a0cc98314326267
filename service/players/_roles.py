"""Who may moderate. It is read for every request, so a role ends the moment that it is taken."""

from enum import StrEnum

from sqlalchemy import Connection, select

from engines.values import PlayerId
from service.players._suspensions import is_suspended
from service.players._tables import moderators


class Role(StrEnum):
    PLAYER = "player"
    MODERATOR = "moderator"


def is_moderator(connection: Connection, player: PlayerId) -> bool:
    """A moderator who is suspended is none for that time."""
    theirs = select(moderators).filter_by(player_id=player)
    return bool(connection.execute(theirs.where(~is_suspended(moderators.c.player_id))).first())
