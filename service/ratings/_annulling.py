"""Annuls one game, or all of a player's, and undoes either."""

from functools import partial

from sqlalchemy import ColumnElement, Connection, delete, func, select

from engines.table import Status
from engines.values import GameId, PlayerId, plural
from service.base import AdjournError, NotFound, as_json, could_be_an_id
from service.games import (
    ANNULMENT_CODEC,
    Annulled,
    Reinstated,
    annulments,
    append_annulments,
    games,
    seats,
)
from service.kernel import Context, Database, Job, JobKind, in_batches, jobs, schedule
from service.notes import Note, add_notes
from service.players import Attribution, record_action

ANNUL_PLAYER = JobKind("annul_player", at_once=1)
"""A player's games are annulled a few at a time, so that no move waits long."""

_GAMES_AT_A_TIME = 50


def annul_game(
    connection: Connection, game_id: GameId, by: Attribution, *, undo: bool = False
) -> bool:
    """Returns False if it was so already. Raises NotFound, or AdjournError if it has no result."""
    listed = select(games.c.status).filter_by(id=game_id)
    if not could_be_an_id(game_id) or (status := connection.scalar(listed)) is None:
        raise NotFound(f"there is no game {game_id}")
    if status == Status.ABANDONED:
        raise AdjournError(f"game {game_id} was abandoned, so it counts nowhere as it is")
    if status != Status.FINISHED:
        raise AdjournError(f"game {game_id} has no result yet; abandon it instead")
    if changed := append_annulments(connection, [game_id], Reinstated() if undo else Annulled()):
        record_action(connection, by, _action(undo), game=game_id)
        done = _done(undo)
        text = f"A moderator has {done} this game."
        seated = _players_of(changed, connection)
        add_notes(connection, [Note(each, f"game.{done}", text, game=game_id) for each in seated])
    return bool(changed)


def annul_player(
    connection: Connection, player: PlayerId, by: Attribution, *, undo: bool = False
) -> list[GameId]:
    """Annuls their rated games, and returns them. Those beyond the first few follow by a job.

    `undo` brings back what this has annulled, and no game that was annulled for another reason.
    """
    owed = _games_of(player, undo, connection)
    _annul_with(player, undo, owed[:_GAMES_AT_A_TIME], connection)
    # It replaces what may be left of the opposite wish, even if there is nothing more to do.
    schedule(connection, ANNUL_PLAYER, player, payload=undo)
    if owed:
        record_action(
            connection, by, _action(undo), player=player, detail=plural(len(owed), "game")
        )
        text = f"A moderator has {_done(undo)} {len(owed)} of your games."
        add_notes(connection, [Note(player, f"games.{_done(undo)}", text)])
    return owed


def finish_annulling(database: Database, player: PlayerId, *, undo: bool = False) -> None:
    """Does the job of `annul_player` for a command, which cannot count on a server."""
    for ids in in_batches(database.read(partial(_games_of, player, undo)), _GAMES_AT_A_TIME):
        with database.taking_turns():
            database.write(partial(_annul_some, player, undo, ids))
    database.write(lambda connection: connection.execute(delete(jobs).where(_wish(player, undo))))


async def annul_owed(context: Context, job: Job) -> None:
    player, undo = PlayerId(int(job.key)), bool(job.payload)
    owed = await context.reader.run(partial(_games_of, player, undo))
    for ids in in_batches(owed, _GAMES_AT_A_TIME):
        await context.writer.decide(partial(_annul_some, player, undo, ids))


def _annul_some(player: PlayerId, undo: bool, ids: list[GameId], connection: Connection) -> None:
    """It does nothing once the wish is fulfilled or reversed, which the lock keeps in order."""
    if connection.scalar(select(jobs.c.key).where(_wish(player, undo)).with_for_update()):
        _annul_with(player, undo, ids, connection)


def _annul_with(player: PlayerId, undo: bool, ids: list[GameId], connection: Connection) -> None:
    """Each opponent is left one note, however many of their games it takes."""
    changed = append_annulments(connection, ids, Reinstated() if undo else Annulled(player))
    done, opponents = _done(undo), _players_of(changed, connection) - {player}
    text = f"A moderator has {done} your rated games with {{other}}."
    add_notes(connection, [Note(each, f"games.{done}", text, other=player) for each in opponents])


def _players_of(ids: list[GameId], connection: Connection) -> set[PlayerId]:
    return set(connection.scalars(select(seats.c.player_id).where(seats.c.game_id.in_(ids))))


def _wish(player: PlayerId, undo: bool) -> ColumnElement[bool]:
    this = (jobs.c.kind == ANNUL_PLAYER.name) & (jobs.c.key == str(player))
    return this & (jobs.c.payload == as_json(undo))


def _games_of(player: PlayerId, undo: bool, connection: Connection) -> list[GameId]:
    theirs = (
        select(games.c.id)
        .join(seats, seats.c.game_id == games.c.id)
        .where(seats.c.player_id == player, seats.c.status == Status.FINISHED.value)
        .order_by(seats.c.opened_at)
    )
    if not undo:
        return list(connection.scalars(theirs.where(games.c.rated, seats.c.result.is_not(None))))
    own, later = annulments.c, annulments.alias().c
    last = select(func.max(later.version)).where(later.game_id == games.c.id).scalar_subquery()
    cause = select(own.data).where(own.game_id == games.c.id, own.version == last.correlate(games))
    wanted = cause.scalar_subquery() == ANNULMENT_CODEC.encode(Annulled(player))
    return list(connection.scalars(theirs.where(games.c.annulled, wanted)))


def _done(undo: bool) -> str:
    return "reinstated" if undo else "annulled"


def _action(undo: bool) -> str:
    return "annul undone" if undo else "annul"
