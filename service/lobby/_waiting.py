"""What offers put in a player's inbox: challenges, and started games that they have not come to."""

from collections.abc import Collection, Iterator

from sqlalchemy import Connection, select

from engines.table import Status
from engines.values import PlayerId
from service.games import CALL_OFF, UNSEEN, games, presences, seats
from service.kernel import due_times
from service.lobby._challenges import challenge_text, unanswered, waiting_for_any
from service.lobby._tables import challenges
from service.notes import CHALLENGE, CHALLENGE_SENT, Waiting
from service.players import preferences_of

EXPECTS_YOU = "game.expects_you"
_ABOUT = *challenges.c["player_id", "challenger_id"], games.c.opened_at, games.c.follows
_UNSEEN_SEATS = (
    select(seats.c.game_id, seats.c.player_id, presences.c.left_at)
    .join(presences, (presences.c.game_id == seats.c.game_id) & (presences.c.seat == seats.c.seat))
    .where(seats.c.status == Status.PLAYING.value, presences.c.token == UNSEEN)
)


def challenges_waiting(connection: Connection, players: Collection[PlayerId]) -> Iterator[Waiting]:
    """Turning challenges off hides those that are waiting too."""
    found = connection.execute(waiting_for_any(players).add_columns(*_ABOUT)).all()
    takers = {
        p for p in {row[1] for row in found} if preferences_of(connection, p).takes_challenges
    }
    for game, player, sender, at, follows in found:
        if player in takers:
            text = challenge_text(rematch=follows is not None)
            yield Waiting(player, CHALLENGE, text, at, game=game, other=sender)


def challenges_sent(connection: Connection, players: Collection[PlayerId]) -> Iterator[Waiting]:
    sent = unanswered().where(challenges.c.challenger_id.in_(players)).add_columns(*_ABOUT)
    for game, named, sender, at, follows in connection.execute(sent):
        text = "You offered {other} a rematch" if follows else "You challenged {other}"
        yield Waiting(sender, CHALLENGE_SENT, text, at, game=game, other=named)


def games_to_come_to(connection: Connection, players: Collection[PlayerId]) -> Iterator[Waiting]:
    found = connection.execute(_UNSEEN_SEATS.where(seats.c.player_id.in_(players))).all()
    call_offs = due_times(connection, CALL_OFF, [row.game_id for row in found])
    for game, player, at in found:
        if (due := call_offs.get(str(game))) is not None:
            text = "Your game has started, and waits for you"
            yield Waiting(player, EXPECTS_YOU, text, at, game=game, due=due)
