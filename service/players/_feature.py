"""Players, as a feature."""

from collections.abc import Iterator

from sqlalchemy import Connection

from engines.values import PlayerId
from service.kernel import Context, Feature
from service.players._accounts import Standings
from service.players._audit import blank_audit_entries
from service.players._records import PLAYER_CHANGED, blank_player
from service.players._suspensions import SUSPENSION_CHANGED, SuspendedPlayers
from service.players._tables import TABLES
from service.players.names import reserve_all, wrongly_reserved


async def _start(context: Context) -> None:
    context.provide(Standings(context, PLAYER_CHANGED, SUSPENSION_CHANGED))
    await context.part(SuspendedPlayers).refresh()


def _erase(connection: Connection, player: PlayerId) -> None:
    blank_player(connection, player)
    blank_audit_entries(connection, player)


def _verify(stored: Connection, rebuilt: Connection) -> Iterator[str]:
    for player in wrongly_reserved(stored):
        yield f"projection name_forms: the rows of player {player} are wrong"


FEATURE = Feature(
    tables=TABLES,
    start=_start,
    erase=_erase,
    repair=lambda database, connection: reserve_all(connection),
    verify=_verify,
)
