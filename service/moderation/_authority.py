"""Who may act, and on whom. Both are judged in the transaction that acts."""

from typing import TypeVar

from sqlalchemy import Connection, select

from engines.values import PlayerId
from service.base import AdjournError
from service.kernel import Context, Work
from service.players import Attribution, Player, Realm, Role, is_moderator, players, role_of

T = TypeVar("T")


class NotDone(AdjournError):
    """An action was refused. Its text is fit to show to a moderator."""


async def as_moderator(context: Context, moderator: PlayerId, work: Work[T]) -> T:
    """Nothing is done if the role has been taken away since the request came."""

    def checked(connection: Connection) -> T:
        if not is_moderator(connection, moderator):
            raise NotDone("you are no longer a moderator")
        return work(connection)

    return await context.writer.decide(checked)


def check_subject(connection: Connection, player: Player, by: Attribution) -> None:
    """Only the operator acts on a moderator, or one could take over or shut out the others."""
    realm = connection.scalar(select(players.c.realm).filter_by(id=player.id))
    if realm in (Realm.BOT, Realm.ERASED):
        raise NotDone(f"{player.name} is {'a bot' if realm == Realm.BOT else 'erased'}")
    if by.player is not None and role_of(connection, player.id) is Role.MODERATOR:
        raise NotDone(f"{player.name} is a moderator, on whom only the operator can act")
