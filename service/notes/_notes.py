"""Notes of what has happened to a player. Each stays until they have seen it."""

from collections.abc import Collection, Iterable

from attrs import field, frozen
from sqlalchemy import Connection, delete, select

from engines.values import GameId, PlayerId
from service.base import SECOND
from service.kernel import Transaction
from service.notes._alerts import Alert, alert
from service.notes._tables import notes
from service.notes._waiting import inbox_changed
from service.players import players

KEPT_FOR = 90 * 86_400 * SECOND
CHAT_RECEIVED = "chat.received"
"""A note of this type stands beside its game's other note, or its ending, and replaces neither."""


@frozen
class Note:
    player: PlayerId
    type: str
    """It is a word such as `challenge.declined`. Programs get it as the type of an event."""
    text: str
    """It is our own sentence, never a user's. `{other}` in it stands for that player's name."""
    game: GameId | None = field(default=None, kw_only=True)
    other: PlayerId | None = field(default=None, kw_only=True)
    tournament: int | None = field(default=None, kw_only=True)
    at: int = field(default=0, kw_only=True)
    """It is set when the note is stored."""

    @property
    def subject(self) -> str:
        if self.type == CHAT_RECEIVED:
            return f"chat {self.game}"
        if self.game is not None:
            return f"game {self.game}"
        if self.tournament is not None:
            return f"tournament {self.tournament}"
        return f"{self.type} {self.other}"


def add_notes(connection: Connection, added: Iterable[Note]) -> None:
    """Call it in the transaction that causes them. Only accounts have an inbox, and get one.

    A player has one note on each game or tournament, the latest, so adding one twice is safe.
    """
    if not (added := list(added)):
        return
    theirs = players.c.id.in_({note.player for note in added})
    accounts = set(connection.scalars(select(players.c.id).where(theirs, players.c.protected)))
    if not (added := [note for note in added if note.player in accounts]):
        return
    transaction = Transaction.of(connection)
    drop_notes(connection, accounts, up_to=transaction.now - KEPT_FOR)
    rows = [
        (n.player, n.subject, n.type, n.text, n.game, n.other, n.tournament, transaction.now)
        for n in added
    ]
    named = [dict(zip(notes.c.keys(), row, strict=True)) for row in rows]
    transaction.database.upsert(connection, notes, named)
    inbox_changed(connection, accounts)
    alert(
        connection, [Alert(n.player, n.type, n.text, n.game, n.other, n.tournament) for n in added]
    )


def drop_notes(
    connection: Connection,
    of: Collection[PlayerId],
    *,
    game: GameId | None = None,
    up_to: int | None = None,
    type: str | None = None,
    other: PlayerId | None = None,
) -> None:
    """Drops those that have been seen, or no longer hold. Each further argument narrows it."""
    alike = {"game_id": game, "type": type, "other_id": other}
    dropped = delete(notes).where(notes.c.player_id.in_(of))
    dropped = dropped.filter_by(**{name: v for name, v in alike.items() if v is not None})
    if up_to is not None:
        dropped = dropped.where(notes.c.at <= up_to)
    if connection.execute(dropped).rowcount:
        inbox_changed(connection, of)


def notes_of(connection: Connection, of: Collection[PlayerId], now: int) -> list[Note]:
    found = select(notes).where(notes.c.player_id.in_(of), notes.c.at > now - KEPT_FOR)
    return [
        Note(player, type, text, game=game, other=other, tournament=tournament, at=at)
        for player, _, type, text, game, other, tournament, at in connection.execute(found)
    ]
