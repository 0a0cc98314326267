"""Keeps each slow game's clock in step with its players' holidays.

A pause is an event of the game, so it replays, and reaches opponents on every server, as a move
does. One job for each game compares the two, which makes it safe to owe that job at any time.
"""

from collections.abc import Collection, Sequence
from functools import partial

from sqlalchemy import Connection, select, update

from engines import referee
from engines.table import Started, Status, Terms
from engines.values import PlayerId
from service.games import GameAppend, LiveGame, LiveGames, games, seats, with_game
from service.holidays._tables import holidays
from service.kernel import Context, Database, Job, JobKind, Transaction, schedule
from service.notes import Note, add_notes

PAUSE = JobKind("pause")
ENDS = JobKind("holiday_ends", calendar=True)

_OVER = "Your holiday is over, and your clocks are running again."


def holiday_ends_of(connection: Connection, players: Collection[PlayerId]) -> dict[PlayerId, int]:
    """Returns, for those who are on holiday, when it ends."""
    away = select(*holidays.c["player_id", "ends_at"]).where(holidays.c.ongoing)
    rows = connection.execute(away.where(holidays.c.player_id.in_(players)))
    return {row.player_id: row.ends_at for row in rows}


def owe_pausing(connection: Connection, player: PlayerId) -> None:
    running = (
        select(games.c.id, games.c.kind, games.c.clock)
        .join_from(seats, games, seats.c.game_id == games.c.id)
        .where(seats.c.player_id == player, seats.c.status == Status.PLAYING.value)
    )
    for game_id, kind, clock in connection.execute(running).all():
        if Terms(clock).slow:
            schedule(connection, PAUSE.of(kind), game_id)


def come_back(connection: Connection, player: PlayerId) -> None:
    transaction = Transaction.of(connection)
    transaction.database.lock_players(connection, [player])
    if (due := holiday_ends_of(connection, [player]).get(player)) is not None:
        current = update(holidays).filter_by(player_id=player, ongoing=True)
        connection.execute(current.values(ends_at=min(due, transaction.now), ongoing=False))
        owe_pausing(connection, player)


def follow_starts(
    database: Database, connection: Connection, appends: Sequence[GameAppend]
) -> None:
    """A game that starts during a player's holiday is paused too."""
    slow = (each for each in appends if each.state and each.table.takes_holidays)
    if not (started := [each for each in slow if any(isinstance(e, Started) for e in each.events)]):
        return
    players = {occupant.player for each in started for occupant in each.table.seats.values()}
    # Without the lock, a holiday that is beginning on another server would miss these games.
    database.lock_players(connection, players)
    away = holiday_ends_of(connection, players)
    for each in started:
        if any(occupant.player in away for occupant in each.table.seats.values()):
            schedule(connection, PAUSE.of(each.table.kind), each.id)


async def handle_jobs(context: Context) -> None:
    live = context.part(LiveGames)
    for kind in live.hosted:
        context.jobs.handle(PAUSE.of(kind), partial(with_game, live, kind, _pause))
    context.jobs.handle(ENDS, lambda job: context.writer.decide(partial(_end, job)))


async def _pause(table: LiveGame, job: Job) -> None:
    """A holiday that changes after this read owes the job anew, and that undoes this run."""
    context, players = table.context, [o.player for o in table.journal.game.table.seats.values()]
    away = await context.reader.run(partial(holiday_ends_of, players=players))
    await table.command(partial(referee.follow_holidays, holidays=away), job.finish)


def _end(job: Job, connection: Connection) -> None:
    come_back(connection, player := PlayerId(int(job.key)))
    job.finish(connection)
    add_notes(connection, [Note(player, "holiday.ended", _OVER)])
