"""One job looks over the unfinished games now and then, so a move has nothing to keep up.

The log has no uptime for a game without a clock. So a game is quiet from the first sweep that sees
it at its present version, which can only be late, and counts no downtime.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from sqlalchemy import Connection, delete, func, select

from engines.table import Status
from engines.values import GameId, PlayerId
from service.base import Conflict, NotFound
from service.games import STILL_SEATED, abandon_in, events, games, seats, turns
from service.holidays import holiday_ends_of
from service.kernel import (
    Context,
    Job,
    JobKind,
    QueryRunner,
    RetryLater,
    Row,
    Transaction,
    due_times,
    in_batches,
    schedule,
    uptime_in,
)
from service.lobby import LAPSE, LAPSED
from service.neglect import _wording as wording
from service.neglect._tables import quiet_games as quiet
from service.notes import Note, add_notes, drop_notes

SWEEP = JobKind("neglect", at_once=1, charges=True)

_LONGEST_WARNING, _LONGEST_PAUSE, _SHORTEST_PAUSE = 7 * 86_400.0, 3600.0, 1.0
_GAMES_AT_A_TIME = 100
_UNFINISHED = games.c.status.in_([Status.WAITING.value, Status.PLAYING.value])
# Naming both values of `listed` lets an index serve.
_CANDIDATES = select(games.c.id).where(games.c.listed.in_([False, True]), _UNFINISHED)
_VERSION = select(func.max(events.c.version)).where(events.c.game_id == games.c.id)
_ENDLESS = select(games.c.id, _VERSION.scalar_subquery()).where(
    _UNFINISHED,
    games.c.tournament.is_(None),
    ~select(turns).where(turns.c.game_id == games.c.id).exists(),
)


async def start_sweeping(context: Context) -> None:
    """A server with the setting off still runs a sweep that is owed, to withdraw its warnings."""
    context.jobs.handle(SWEEP, partial(_sweep, context))
    if context.settings.abandon_after:
        owe = partial(schedule, kind=SWEEP, key="all")
        context.nursery.start_soon(context.writer.insist, owe)


async def _sweep(context: Context, job: Job) -> None:
    after, decide = context.settings.abandon_after, context.writer.decide
    wanted = _CANDIDATES.union(select(quiet.c.game_id)) if after else select(quiet.c.game_id)
    ids = await context.part(QueryRunner).threads.run(lambda db: db.scalars(wanted).all())
    # Small transactions, so that moves are committed between them.
    for some in in_batches(ids, _GAMES_AT_A_TIME):
        for game, version in await decide(partial(_review, some, after)):
            # A game whose log has been lost must not hold up the others.
            with suppress(Conflict, NotFound):
                await context.writer.run(partial(_abandon, game, version, after))
    if after:
        raise RetryLater(min(max(after / 50, _SHORTEST_PAUSE), _LONGEST_PAUSE), attempts=0)


def _review(
    ids: Sequence[GameId], after: float, connection: Connection
) -> list[tuple[GameId, int]]:
    """Notes the games that have fallen quiet, and warns. Returns those whose time is up."""
    now, versions = uptime_in(connection), _endless(connection, ids) if after else {}
    known = _forget_touched(connection, ids, versions)
    notice, due = min(after / 4, _LONGEST_WARNING), []
    changed: list[Row] = []
    for game, version in versions.items():
        if (row := known.get(game)) is None:
            changed.append(
                {"game_id": game, "version": version, "since": now, "warned_until": None}
            )
        elif row["warned_until"] is not None:
            if now >= max(row["warned_until"], row["since"] + after * 1000):
                due.append((game, version))
        elif now >= row["since"] + (after - notice) * 1000:
            changed.append({**row, "warned_until": now + round(notice * 1000)})
            text = wording.warning(notice, started=_has_started(connection, game))
            _tell(connection, game, wording.GAME_NEGLECTED, text)
    Transaction.of(connection).database.upsert(connection, quiet, changed)
    return due


def _forget_touched(
    connection: Connection, ids: Sequence[GameId], versions: Mapping[GameId, int]
) -> dict[GameId, dict[str, Any]]:
    """Their warnings go too. Returns the rows of the games that are still at the same version."""
    rows = connection.execute(select(quiet).where(quiet.c.game_id.in_(ids))).all()
    touched = {row.game_id: row for row in rows if versions.get(row.game_id) != row.version}
    for game, row in touched.items():
        if row.warned_until is not None:
            seated = connection.scalars(select(seats.c.player_id).filter_by(game_id=game)).all()
            drop_notes(connection, seated, game=game, type=wording.GAME_NEGLECTED)
    if touched:
        connection.execute(delete(quiet).where(quiet.c.game_id.in_(touched)))
    return {row.game_id: row._asdict() for row in rows if row.game_id not in touched}


def _abandon(game: GameId, version: int, after: float, connection: Connection) -> None:
    """Raises Conflict if it has been touched since its review."""
    if game not in _endless(connection, [game]):
        return
    started = _has_started(connection, game)
    _tell(connection, game, wording.GAME_ABANDONED, wording.farewell(after, started=started))
    abandon_in(connection, game, wording.reason(after) if started else LAPSED, at_version=version)
    connection.execute(delete(quiet).filter_by(game_id=game))


def _endless(connection: Connection, ids: Collection[GameId]) -> dict[GameId, int]:
    """Returns the versions of those of these games that could wait for ever with no good reason.

    A slow deadline, a tournament and an offer's lifetime each end a game in their own way and time.
    """
    found = {row[0]: row[1] for row in connection.execute(_ENDLESS.where(games.c.id.in_(ids)))}
    people = _people(connection, found)
    away = holiday_ends_of(connection, {player for _, player in people})
    spared = {game for game, player in people if player in away}
    spared.update(GameId(int(key)) for key in due_times(connection, LAPSE, found))
    return {game: version for game, version in found.items() if version and game not in spared}


def _people(connection: Connection, ids: Collection[GameId]) -> Sequence[tuple[GameId, PlayerId]]:
    seated = select(seats.c.game_id, seats.c.player_id).where(STILL_SEATED, ~seats.c.bot)
    return [(row[0], row[1]) for row in connection.execute(seated.where(seats.c.game_id.in_(ids)))]


def _has_started(connection: Connection, game: GameId) -> bool:
    return connection.scalar(select(games.c.started_at).filter_by(id=game)) is not None


def _tell(connection: Connection, game: GameId, type: str, text: str) -> None:
    told = (player for _, player in _people(connection, [game]))
    add_notes(connection, [Note(player, type, text, game=game) for player in told])
