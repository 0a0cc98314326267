"""What an account has chosen, or told us."""

from attrs import asdict, frozen
from sqlalchemy import Connection, select

from engines.values import PlayerId
from service.kernel import Database, post
from service.players._records import PLAYER_CHANGED
from service.players._tables import preferences


@frozen
class Preferences:
    code_noted: bool = False
    """They have said that they have the present recovery code, or have signed in with it."""
    takes_challenges: bool = True


def preferences_of(connection: Connection, player: PlayerId) -> Preferences:
    row = connection.execute(select(preferences).filter_by(player_id=player)).first()
    return Preferences(row.code_noted, row.takes_challenges) if row else Preferences()


def prefer(database: Database, connection: Connection, player: PlayerId, **changes: bool) -> None:
    row = asdict(preferences_of(connection, player)) | changes
    database.upsert(connection, preferences, [{"player_id": player, **row}])
    if "takes_challenges" in changes:
        # Their inbox shows challenges only while they take them.
        post(connection, PLAYER_CHANGED, [player])
