"""Who is at a table, and which of them a player's lines reach."""

from attrs import frozen
from sqlalchemy import Connection, false, select

from engines.referee import NOT_SEATED
from engines.table import Terms
from engines.values import Code, GameId, PlayerId, Refusal
from service.base import SECOND, could_be_an_id
from service.chat._tables import EVERY_TABLE, mutes
from service.games import games, seats
from service.kernel import Topic
from service.lobby import NO_SUCH_GAME
from service.players import Player, blocks_among, players_by_id

CHAT_CHANGED = Topic[PlayerId]("chat")
"""It names the players who have something new to see in a chat of theirs."""

OPEN_DAYS = 7
TURNED_OFF = Refusal("Chat is turned off on this server.", Code.FORBIDDEN)
CLOSED = Refusal(f"Chat closes {OPEN_DAYS} days after the game.", Code.FORBIDDEN)
MUTED = Refusal("You have muted this chat. Unmute it to write.", Code.FORBIDDEN)
BLOCKED = Refusal("You cannot chat with anyone at this table.", Code.FORBIDDEN)


@frozen
class Company:
    """A table as one of its players finds it. Bots are no part of it."""

    game: GameId
    player: PlayerId
    terms: Terms
    ended_at: int | None
    others: list[Player]
    blocked: set[PlayerId]
    """Those of the others who block the player, or whom the player blocks."""
    muting: set[PlayerId]
    muted_everywhere: bool

    @property
    def reached(self) -> list[Player]:
        """No TCP protocol has chat, so only an account can read it."""
        deaf = self.blocked | self.muting
        return [each for each in self.others if each.protected and each.id not in deaf]

    def objection(self, now: int) -> Refusal | None:
        """Says why the player cannot write here, if they cannot."""
        if self.ended_at is not None and now > self.ended_at + OPEN_DAYS * 86_400 * SECOND:
            return CLOSED
        if self.others and len(self.blocked) == len(self.others):
            return BLOCKED
        return MUTED if self.player in self.muting else None


def company_of(connection: Connection, game: int, player: PlayerId) -> Company | Refusal:
    """Whoever has a seat belongs to it, also once they are out of the game."""
    this = select(games.c.clock, games.c.ended_at).filter_by(id=game)
    if not could_be_an_id(game) or (found := connection.execute(this).first()) is None:
        return NO_SUCH_GAME
    seated = select(seats.c.player_id).filter_by(game_id=game, bot=false()).order_by(seats.c.seat)
    if player not in (people := connection.scalars(seated).all()):
        return NOT_SEATED
    named = players_by_id(connection, others := [each for each in people if each != player])
    pairs = blocks_among(connection, people)
    theirs = mutes.c.player_id.in_(people), mutes.c.game_id.in_([game, EVERY_TABLE])
    muted = {(who, where) for who, where in connection.execute(select(mutes).where(*theirs))}
    return Company(
        GameId(game),
        player,
        Terms(found.clock),
        found.ended_at,
        [named[each] for each in others],
        blocked={each for each in others if frozenset((player, each)) in pairs},
        muting={who for who, _ in muted},
        muted_everywhere=(player, EVERY_TABLE) in muted,
    )
