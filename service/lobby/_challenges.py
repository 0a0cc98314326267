"""A challenge is a private table, with a note of whom its invitation is for."""

from collections.abc import Collection

from sqlalchemy import Connection, Select, delete, insert, select

from engines import referee
from engines.table import Status
from engines.values import Code, GameId, PlayerId, Refusal
from service.base import SECOND, could_be_an_id
from service.games import LiveGames, games, seats
from service.lobby._tables import challenges
from service.notes import CHALLENGE, Alert, alert, inbox_changed
from service.players import players_by_id, preferences_of

MOST_IN_A_DAY = 50
MOST_TO_ONE_PLAYER = 3
"""In a day, not counting those that they accepted."""
_DAY = 86_400 * SECOND

NOT_YOURSELF = Refusal("You cannot challenge yourself.")
NOT_TAKING = Refusal("That player does not take challenges.")
ALREADY_CHALLENGED = Refusal("You have a challenge waiting for that player already.")
TOO_MANY = Refusal(
    "Too many challenges have come from you today. Try again tomorrow.", Code.TOO_MANY
)
TOO_MANY_TO_ONE = Refusal(
    "Too many of your challenges to that player were not accepted today.", Code.TOO_MANY
)
NO_SUCH_CHALLENGE = Refusal("No such challenge is waiting for you.", Code.NOT_FOUND)

_WITH_GAMES = challenges.join(games, games.c.id == challenges.c.game_id)


def takes_challenges(connection: Connection, player: int) -> bool:
    """Only an account has a list of games in which it would see one."""
    if not could_be_an_id(player):
        return False
    (found,) = players_by_id(connection, [PlayerId(player)]).values()
    return found.protected and preferences_of(connection, found.id).takes_challenges


def objection_to_challenge(
    connection: Connection, challenger: PlayerId, opponent: int, now: int
) -> Refusal | None:
    if opponent == challenger:
        return NOT_YOURSELF
    if not takes_challenges(connection, opponent):
        return NOT_TAKING
    theirs = select(challenges.c.player_id, games.c.status, games.c.opened_at, games.c.started_at)
    theirs = theirs.select_from(_WITH_GAMES).where(challenges.c.challenger_id == challenger)
    sent = connection.execute(theirs).all()
    if any(each.player_id == opponent and each.status == Status.WAITING for each in sent):
        return ALREADY_CHALLENGED
    today = [each for each in sent if each.opened_at > now - _DAY]
    if (
        sum(each.player_id == opponent and not each.started_at for each in today)
        >= MOST_TO_ONE_PLAYER
    ):
        return TOO_MANY_TO_ONE
    return TOO_MANY if len(today) >= MOST_IN_A_DAY else None


def record_challenge(
    connection: Connection, game: GameId, challenger: PlayerId, opponent: int, now: int
) -> Refusal | None:
    """It checks again, since several may have been opened at once."""
    if refusal := objection_to_challenge(connection, challenger, opponent, now):
        return refusal
    theirs = challenges.c.challenger_id == challenger
    spent = select(games.c.id).select_from(_WITH_GAMES).where(theirs)
    spent = spent.where(games.c.status != Status.WAITING.value, games.c.opened_at <= now - _DAY)
    connection.execute(delete(challenges).where(challenges.c.game_id.in_(spent)))
    row = {"game_id": game, "player_id": opponent, "challenger_id": challenger}
    connection.execute(insert(challenges), row)
    inbox_changed(connection, [named := PlayerId(opponent)])
    alert(connection, [Alert(named, CHALLENGE, "{other} challenges you.", game, challenger)])
    return None


def waiting_for(player: PlayerId) -> Select[GameId]:
    """The tables to which the player is challenged, and at which their challenger still sits."""
    return waiting_for_any([player])


def waiting_for_any(players: Collection[PlayerId]) -> Select[GameId]:
    at_table = select(seats.c.seat).where(seats.c.game_id == challenges.c.game_id)
    return (
        select(games.c.id)
        .select_from(_WITH_GAMES)
        .where(challenges.c.player_id.in_(players), games.c.status == Status.WAITING.value)
        .where(at_table.where(seats.c.player_id == challenges.c.challenger_id).exists())
        .where(~at_table.where(seats.c.player_id == challenges.c.player_id).exists())
    )


def is_challenged(connection: Connection, player: PlayerId, game: GameId) -> bool:
    return connection.scalar(waiting_for(player).where(games.c.id == game)) is not None


async def decline_challenge(
    tables: LiveGames, kind: str, game_id: GameId, player: PlayerId
) -> Refusal | None:
    """The table ends, which tells the challenger. If others have joined them, it is theirs."""
    async with tables.locked(kind, game_id) as table:
        if table is None or not await table.context.reader.run(
            lambda connection: is_challenged(connection, player, game_id)
        ):
            return NO_SUCH_CHALLENGE
        refusal = await table.commit(
            lambda game: (
                referee.abandon(game, "the challenge was declined")
                if len(game.table.seats) == 1
                else ()
            )
        )
        if not table.journal.game.table.over:
            forget = delete(challenges).where(challenges.c.game_id == game_id)
            await table.context.writer.run(lambda connection: connection.execute(forget).rowcount)
        return refusal
