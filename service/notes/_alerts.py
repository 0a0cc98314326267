"""Tells other features, in the transaction that causes it, of what a player should hear at once."""

from collections.abc import Callable, Sequence

from attrs import frozen
from sqlalchemy import Connection

from engines.values import GameId, PlayerId
from service.kernel import extensions


@frozen
class Alert:
    player: PlayerId
    """They may have no account, and may be at the table."""
    type: str
    """It is `turn.started` on a slow clock, `game.ended` on one or by a forfeit,
    `challenge.received`, `game.started`, or a note's type."""
    text: str
    """`{other}` in it stands for that player's name."""
    game: GameId | None = None
    other: PlayerId | None = None
    tournament: int | None = None


@frozen
class AlertListener:
    """One of a feature's `extensions`. It runs in the writer, so it should only schedule a job."""

    hear: Callable[[Connection, Sequence[Alert]], None]


def alerts_are_heard() -> bool:
    return bool(extensions(AlertListener))


def alert(connection: Connection, alerts: Sequence[Alert]) -> None:
    for listener in extensions(AlertListener) if alerts else ():
        listener.hear(connection, alerts)
