"""Annulments. Each game has a stream of them beside its own log, which still ends with its result.

The events alternate, so a game stands annulled while its stream has an odd number of them.
"""

from collections.abc import Collection, Iterator, Sequence

from attrs import frozen
from sqlalchemy import Connection, func, select, update

from engines.table import Finished
from engines.values import Event, GameId, PlayerId
from service.games._listing import is_rated
from service.games._log import summaries_of
from service.games._summaries import Summary
from service.games._tables import annulments, games
from service.kernel import (
    Append,
    Codec,
    Database,
    Stream,
    Topic,
    Transaction,
    append_events,
    in_batches,
    stream,
)

_GAMES_AT_A_TIME = 500


@frozen
class Annulled(Event):
    tag = "annulled"
    player: PlayerId | None = None
    """It names the player, if the game was annulled along with all of theirs."""


@frozen
class Reinstated(Event):
    tag = "reinstated"


@frozen
class Annulment:
    """A finished game has just stopped counting, or counts again."""

    game: Summary
    annulled: bool


class _Annulments(Stream[Annulment]):
    def scan(self, connection: Connection) -> Iterator[Annulment]:
        """A rebuild has counted every game by now, so it hears only of those that must go."""
        odd = func.max(annulments.c.version) % 2 == 1
        standing = select(annulments.c.game_id).group_by(annulments.c.game_id).having(odd)
        for rows in in_batches(stream(connection, standing), _GAMES_AT_A_TIME):
            for game in summaries_of(connection, [row.game_id for row in rows]).values():
                if isinstance(game.table.ending, Finished):
                    yield Annulment(game, annulled=True)


ANNULMENT_CHANGED = Topic[GameId]("annulment")
ANNULMENTS = _Annulments(annulments, ANNULMENT_CHANGED)
ANNULMENT_CODEC = Codec([Annulled, Reinstated])


def append_annulments(
    connection: Connection, ids: Collection[GameId], event: Annulled | Reinstated
) -> list[GameId]:
    """Returns the games that it has changed. It passes over those without a result."""
    theirs = select(*annulments.c["game_id", "version", "at"]).where(annulments.c.game_id.in_(ids))
    rows = connection.execute(theirs.order_by(annulments.c.version))
    latest = {game_id: (version, at) for game_id, version, at in rows}
    annulled, now, appends = isinstance(event, Annulled), Transaction.of(connection).now, []
    for game in summaries_of(connection, ids).values():
        version, at = latest.get(game.id, (0, max(game.times.started or 0, game.times.ended or 0)))
        if isinstance(game.table.ending, Finished) and version % 2 != annulled:
            append = Append(
                stream=ANNULMENTS,
                id=game.id,
                after=version,
                encoded=[(event.tag, event.revision, ANNULMENT_CODEC.encode(event))],
                # The feed goes by these times, whatever the clocks of two machines say.
                at=max(now, at + 1),
                events=[event],
                state=Annulment(game, annulled),
            )
            appends.append(append)
    append_events(connection, appends)
    return [GameId(append.id) for append in appends]


def mark(database: Database, connection: Connection, changes: Sequence[Annulment]) -> None:
    """An annulled game is listed as unrated too, which every reader of `rated` understands."""
    marks = {c.game.id: (c.annulled, is_rated(c.game.table) and not c.annulled) for c in changes}
    for annulled, rated in sorted(set(marks.values())):
        alike = games.c.id.in_([game for game, its in marks.items() if its == (annulled, rated)])
        connection.execute(update(games).where(alike).values(annulled=annulled, rated=rated))


def damage(connection: Connection) -> Iterator[str]:
    """Names the events that break the alternation, by which all else reads these streams."""
    last: tuple[int, int] = 0, 0
    in_order = select(*annulments.c["game_id", "version", "type"]).order_by(*annulments.primary_key)
    for game, version, tag in stream(connection, in_order):
        expected = last[1] + 1 if game == last[0] else 1
        if version != expected or tag != (Annulled if version % 2 else Reinstated).tag:
            yield f"annulments of game {game}: event {expected} is missing or damaged"
        last = game, version
