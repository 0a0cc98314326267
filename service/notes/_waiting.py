"""What waits for a player, beside their turns. It is never stored here: its feature is asked."""

from collections.abc import Callable, Collection, Iterable

from attrs import field, frozen
from sqlalchemy import Connection

from engines.values import GameId, PlayerId
from service.kernel import Topic, extensions, post

INBOX_CHANGED = Topic[PlayerId]("inbox")
CHALLENGE = "challenge.received"
"""What waits with this type names a game, and is shown with buttons to accept and decline it."""
CHALLENGE_SENT = "challenge.sent"
"""It waits for someone else, and so only names the table that its sender has opened."""


@frozen
class Waiting:
    player: PlayerId
    type: str
    """Programs get it as the type of an event."""
    text: str
    """It is a few words, in which `{other}` stands for that player's name."""
    at: int
    """It is the time since which it has waited."""
    game: GameId | None = field(default=None, kw_only=True)
    other: PlayerId | None = field(default=None, kw_only=True)
    tournament: int | None = field(default=None, kw_only=True)
    due: int | None = field(default=None, kw_only=True)
    """It is the uptime at which it will be too late. What is due soonest comes first."""


@frozen
class WaitingSource:
    """One of a feature's `extensions`. It calls `inbox_changed` whenever its answer changes."""

    read: Callable[[Connection, Collection[PlayerId]], Iterable[Waiting]]
    """It is given up to 100 players, and should answer for all with one statement."""


def inbox_changed(connection: Connection, players: Iterable[PlayerId]) -> None:
    """Has the inboxes that are being watched read again, on any server, after the commit."""
    post(connection, INBOX_CHANGED, players)


def waiting_for_each(connection: Connection, players: Collection[PlayerId]) -> list[Waiting]:
    return [
        each for source in extensions(WaitingSource) for each in source.read(connection, players)
    ]
