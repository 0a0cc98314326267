"""Reads what is stored of many inboxes at once, and marks what has been seen."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

from attrs import frozen
from sqlalchemy import Connection, bindparam, delete, func, select

from engines.values import GameId, PlayerId
from service.games import untold_endings as untold
from service.history import StoredClock, games_by_id, read_clocks, unfinished_of
from service.inbox._contents import MOST_HAPPENED, Contents
from service.kernel import Context, in_batches
from service.notes import (
    KEPT_FOR,
    Note,
    Waiting,
    drop_notes,
    inbox_changed,
    notes_of,
    waiting_for_each,
)
from service.players import players_by_id

_PLACE = func.row_number().over(partition_by=untold.c.player_id, order_by=untold.c.at.desc())
_RANKED = (
    select(*untold.c["player_id", "game_id", "at"], _PLACE.label("place"))
    .where(untold.c.player_id.in_(bindparam("players", expanding=True)))
    .where(untold.c.at > bindparam("since"))
    .subquery()
)
# One more than are shown tells that there are more.
_ENDINGS = select(_RANKED).where(_RANKED.c.place <= MOST_HAPPENED + 1)


@frozen
class Stored:
    contents: Contents
    """It lacks its turns, which may take a replay."""
    clocks: Mapping[GameId, StoredClock]


def read_stored(
    connection: Connection, players: Sequence[PlayerId], kinds: Collection[str], now: int
) -> list[Stored]:
    """Games of a kind that this server lacks are left out, with all that is said about them."""
    each = set(players)
    unfinished = unfinished_of(connection, each)
    told: list[Waiting | Note] = [
        *waiting_for_each(connection, each),
        *notes_of(connection, each, now),
    ]
    endings: dict[PlayerId, dict[GameId, int]] = {player: {} for player in each}
    recent = {"players": list(each), "since": now - KEPT_FOR}
    for player, game, at, _ in connection.execute(_ENDINGS, recent).all():
        endings[player][game] = at
    running = {game for theirs in unfinished.values() for game in theirs.games}
    named = {one.game for one in told if one.game is not None}
    listed = {
        id: game
        for batch in in_batches(running.union(named, *endings.values()))
        for id, game in games_by_id(connection, batch, private_too=True).items()
        if game.kind in kinds
    }
    clocks = read_clocks(connection, running & listed.keys())
    others = players_by_id(connection, {o.other for o in told if o.other is not None})

    def stored(player: PlayerId) -> Stored:
        theirs = [t for t in told if t.player == player and (t.game is None or t.game in listed)]
        ended = {game: at for game, at in endings[player].items() if game in listed}
        own = {game: clocks[game] for game in unfinished[player].games if game in clocks}
        games = {*own, *ended, *(one.game for one in theirs if one.game is not None)}
        names = {o.other: others[o.other].name for o in theirs if o.other is not None}
        contents = Contents(
            player,
            turns={},
            more_games=unfinished[player].more,
            waiting=[one for one in theirs if isinstance(one, Waiting)],
            endings=ended,
            notes=[one for one in theirs if isinstance(one, Note)],
            listed={game: listed[game] for game in games},
            names=names,
        )
        return Stored(contents, own)

    return [stored(player) for player in players]


def mark_seen(
    connection: Connection, player: PlayerId, game: GameId | None = None, until: int | None = None
) -> None:
    """Clears what has happened in one game, or up to a time; with neither, it clears all."""
    drop_notes(connection, [player], game=game, up_to=until)
    told = delete(untold).where(untold.c.player_id == player)
    if game is not None:
        told = told.where(untold.c.game_id == game)
    if until is not None:
        told = told.where(untold.c.at <= until)
    if connection.execute(told).rowcount:
        inbox_changed(connection, [player])


async def see_game(context: Context, player: PlayerId, game: GameId) -> None:
    """Opening a game clears the note about it. Most have none, and then nothing is written."""
    noted = await context.reader.run(partial(notes_of, of=[player], now=context.clock()))
    if any(note.game == game for note in noted):
        await context.writer.run(partial(mark_seen, player=player, game=game))
