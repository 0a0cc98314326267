"""Who may moderate. It is read for every request, so a role ends the moment that it is taken."""

from enum import StrEnum

from sqlalchemy import Connection, select

from engines.values import PlayerId
from service.players._records import Player, players_by_id
from service.players._suspensions import suspension_of
from service.players._tables import moderators


class Role(StrEnum):
    PLAYER = "player"
    MODERATOR = "moderator"


def role_of(connection: Connection, player: PlayerId) -> Role:
    theirs = connection.execute(select(moderators).filter_by(player_id=player)).first()
    return Role.MODERATOR if theirs else Role.PLAYER


def is_moderator(connection: Connection, player: PlayerId) -> bool:
    """A moderator who is suspended is none for that time."""
    return role_of(connection, player) is Role.MODERATOR and not suspension_of(connection, player)


def list_moderators(connection: Connection) -> list[Player]:
    ids = connection.scalars(select(moderators.c.player_id)).all()
    return sorted(players_by_id(connection, ids).values(), key=lambda each: each.name.casefold())
