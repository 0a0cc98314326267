"""A challenge or a rematch is a private table, with a note of whom it is for."""

from collections.abc import Collection, Sequence

from sqlalchemy import Connection, Select, delete, insert, select

from engines.table import Status
from engines.values import Code, GameId, PlayerId, Refusal
from service.base import SECOND, Refused, could_be_an_id
from service.games import games, seats
from service.kernel import Transaction
from service.lobby._tables import challenges
from service.notes import CHALLENGE, Alert, alert, inbox_changed
from service.players import either_blocks, players_by_id, preferences_of, suspension_of
from service.settings import Limits

MOST_IN_A_DAY = Limits().challenges_per_day
MOST_TO_ONE_PLAYER = 3
"""The limit is for a day. Neither limit counts those that were accepted."""
_DAY = 86_400 * SECOND
_KEPT_FOR = 7 * _DAY

NOT_YOURSELF = Refusal("You cannot challenge yourself.")
NOT_TAKING = Refusal("That player does not take challenges.")
NO_REMATCH = Refusal("A rematch cannot be offered to that player.")
ALREADY_CHALLENGED = Refusal("You have a challenge waiting for that player already.")
TOO_MANY = Refusal(
    "Too many challenges have come from you today. Try again tomorrow.", Code.TOO_MANY
)
TOO_MANY_TO_ONE = Refusal(
    "Too many of your challenges to that player were not accepted today.", Code.TOO_MANY
)
NO_SUCH_CHALLENGE = Refusal("No such challenge is waiting for you.", Code.NOT_FOUND)

_AT_TABLE = select(seats.c.seat).where(seats.c.game_id == challenges.c.game_id)
_ACCEPTED = _AT_TABLE.where(seats.c.player_id == challenges.c.player_id).exists()
_ITS_GAME = games.c.id == challenges.c.game_id
_WAITS = select(games.c.id).where(_ITS_GAME, games.c.status == Status.WAITING.value).exists()


def takes_challenges(connection: Connection, player: int) -> bool:
    """Only an account has a list of games in which it would see one."""
    if not could_be_an_id(player):
        return False
    (found,) = players_by_id(connection, [PlayerId(player)]).values()
    return found.protected and preferences_of(connection, found.id).takes_challenges


def objection_to_opponent(
    connection: Connection, challenger: PlayerId | None, opponent: int
) -> Refusal | None:
    """One who is blocked is told no more than anyone whom the opponent turns away."""
    if opponent == challenger:
        return NOT_YOURSELF
    takes = takes_challenges(connection, opponent)
    return None if takes and _in_reach(connection, challenger, PlayerId(opponent)) else NOT_TAKING


def objection_to_challenge(
    connection: Connection,
    challenger: PlayerId,
    opponent: int,
    now: int,
    most: int = MOST_IN_A_DAY,
    *,
    rematch: bool = False,
) -> Refusal | None:
    """Whoever has turned challenges off can still be offered a rematch, at the table."""
    if rematch and not _in_reach(connection, challenger, PlayerId(opponent)):
        return NO_REMATCH
    if not rematch and (refusal := objection_to_opponent(connection, challenger, opponent)):
        return refusal
    unaccepted = select(challenges.c.player_id, challenges.c.sent_at, *games.c["status", "follows"])
    unaccepted = unaccepted.outerjoin_from(challenges, games, _ITS_GAME).where(~_ACCEPTED)
    sent = connection.execute(unaccepted.where(challenges.c.challenger_id == challenger)).all()
    today = [each for each in sent if each.sent_at > now - _DAY]
    # One with no game yet was sent earlier in this very transaction.
    waiting = [each for each in sent if each.status == Status.WAITING and each.follows is None]
    waiting += [each for each in today if each.status is None]
    if not rematch and any(each.player_id == opponent for each in waiting):
        return ALREADY_CHALLENGED
    if sum(each.player_id == opponent for each in today) >= MOST_TO_ONE_PLAYER:
        return TOO_MANY_TO_ONE
    return TOO_MANY if len(today) >= most else None


def send_challenge(
    challenger: PlayerId,
    opponents: Sequence[int],
    connection: Connection,
    game: GameId,
    *,
    rematch: bool = False,
) -> None:
    """Call it in the transaction that opens the table. Raises Refused."""
    transaction = Transaction.of(connection)
    now, most = transaction.now, transaction.runtime.settings.limits.challenges_per_day
    # Or two servers would each let one more through.
    transaction.database.lock_players(connection, [challenger])
    for each in opponents:
        if no := objection_to_challenge(connection, challenger, each, now, most, rematch=rematch):
            raise Refused(no)
    old = (challenges.c.challenger_id == challenger) & (challenges.c.sent_at <= now - _KEPT_FOR)
    connection.execute(delete(challenges).where(old, ~_WAITS))
    row = {"game_id": game, "challenger_id": challenger, "sent_at": now}
    connection.execute(insert(challenges), [{**row, "player_id": each} for each in opponents])
    told = [PlayerId(each) for each in opponents if takes_challenges(connection, each)]
    inbox_changed(connection, told)
    text = f"{challenge_text(rematch=rematch)}."
    alert(connection, [Alert(each, CHALLENGE, text, game, challenger) for each in told])


def challenge_text(*, rematch: bool) -> str:
    return "{other} offers you a rematch" if rematch else "{other} challenges you"


def waiting_for(player: PlayerId) -> Select[GameId]:
    """Selects the tables to which the player is challenged, and where the challenger still sits."""
    return waiting_for_any([player])


def waiting_for_any(players: Collection[PlayerId]) -> Select[GameId]:
    return unanswered().where(challenges.c.player_id.in_(players))


def unanswered() -> Select[GameId]:
    return (
        select(games.c.id)
        .select_from(challenges.join(games, _ITS_GAME))
        .where(games.c.status == Status.WAITING.value)
        .where(_AT_TABLE.where(seats.c.player_id == challenges.c.challenger_id).exists())
        .where(~_ACCEPTED)
    )


def is_challenged(connection: Connection, player: PlayerId, game: GameId) -> bool:
    return connection.scalar(waiting_for(player).where(games.c.id == game)) is not None


def parties_to(
    connection: Connection, ids: Collection[GameId]
) -> dict[GameId, tuple[PlayerId, list[PlayerId]]]:
    """Returns the sender, and those whom it names, of each of these tables that is a challenge."""
    found: dict[GameId, tuple[PlayerId, list[PlayerId]]] = {}
    rows = select(challenges).where(challenges.c.game_id.in_(ids)).order_by(challenges.c.player_id)
    for row in connection.execute(rows) if ids else ():
        found.setdefault(row.game_id, (row.challenger_id, []))[1].append(row.player_id)
    return found


def _in_reach(connection: Connection, challenger: PlayerId | None, opponent: PlayerId) -> bool:
    if challenger is not None and either_blocks(connection, challenger, opponent):
        return False
    return suspension_of(connection, opponent) is None
