"""A tournament's games: they start with their players seated, and are timed with nobody there.

Their live clocks stay in memory like any other, so a move costs no more. One job for each game
loads it at the earliest moment at which anybody could have run out of time.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from random import Random
from typing import Any

import attrs
from sqlalchemy import Connection

from engines import referee
from engines.contract import AnyRules, Game
from engines.table import Fixture, Opened, Terms
from engines.values import Decision, Event, GameId, PlayerId, Refusal, Seat
from service.base import AdjournError
from service.games._game import LiveGame
from service.games._hosted import HostedGame
from service.games._jobs import flag_if_out_of_time, with_game
from service.games._journal import Journal
from service.games._presence import UNSEEN, SeatPresence, confirm_absence
from service.games._registry import LiveGames
from service.games._stopwatch import store_snapshot
from service.games._summaries import Summary
from service.games._tables import presences
from service.kernel import (
    Database,
    Job,
    JobKind,
    Transaction,
    append_events,
    cancel_job,
    schedule,
    uptime_in,
)

TIMEKEEPER = JobKind("timekeeper", charges=True)
"""Its payload is the turn, if any, that it has let wait for a player who was lost in a crash."""

_MOST_STEPS = 20
_SHORTEST_WAIT = 1.0


def open_fixtures(
    connection: Connection,
    hosted_game: HostedGame,
    options: object,
    terms: Terms,
    fixture: Fixture,
    seatings: Mapping[GameId, Sequence[PlayerId]],
    rng: Random,
) -> None:
    """Starts each game with its players, by seat. Raises Conflict if an id is taken."""
    transaction, uptime = Transaction.of(connection), uptime_in(connection)
    rules, now, appends = hosted_game.rules, transaction.now, []
    for game_id, players in seatings.items():
        events = play_to_start(rules, options, terms, fixture, players, rng)
        if isinstance(events, Refusal):
            raise AdjournError(f"a game of tournament {fixture.tournament}: {events.reason}")
        appends.append(Journal(hosted_game, game_id).prepare(events, now, lambda: (0, uptime))[0])
        if terms.control is not None:
            first = min(terms.control.time, fixture.show_up) / 1000
            schedule(connection, TIMEKEEPER.of(rules.kind), game_id, after=first)
    append_events(connection, appends)
    # A seat with no absence on record would pass for one whose player was lost in a crash.
    absences = [(a.id, seat, UNSEEN, None, now) for a in appends for seat in a.table.seats]
    transaction.database.insert_many(connection, presences, absences)


def play_to_start(
    rules: AnyRules,
    options: object,
    terms: Terms,
    fixture: Fixture,
    players: Sequence[PlayerId],
    rng: Random,
) -> Decision:
    """Returns the events up to the first turn.

    What a lobby would ask of the players is done for them.
    """
    opening = referee.open_table(rules, options, rng, private=True, terms=terms)
    if isinstance(opening, Refusal):
        return opening
    events: list[Event] = [
        attrs.evolve(each, fixture=fixture) if isinstance(each, Opened) else each
        for each in opening
    ]
    game = referee.replay(rules, events)
    for step in range(_MOST_STEPS):
        if step < len(players):
            decision = referee.sit(rules, game, players[step], rng, seat=Seat(step))
        elif game.table.started:
            return events
        else:
            decision = _get_ready(rules, game, rng)
        if isinstance(decision, Refusal):
            return decision
        events += decision
        game = referee.replay(rules, decision, game)
    return Refusal(f"{rules.title} does not start with {len(players)} players.")


def forget_ended(database: Database, connection: Connection, summaries: Sequence[Summary]) -> None:
    for summary in summaries:
        if summary.table.fixture and summary.table.over:
            cancel_job(connection, TIMEKEEPER.of(summary.table.kind), summary.id)


def handle_jobs(games: LiveGames) -> None:
    for kind in games.hosted:
        games.context.jobs.handle(TIMEKEEPER.of(kind), partial(with_game, games, kind, _keep_time))


def _get_ready(rules: AnyRules, game: Game[Any], rng: Random) -> Decision:
    """It does what a public table's timer would do; failing that, what the computer would."""
    public = attrs.evolve(game, table=attrs.evolve(game.table, private=False))
    if rules.timer and (timer := rules.timer(public)):
        return referee.play(rules, game, timer.seat, timer.command, rng)
    for seat in game.table.remaining:
        if command := rules.bot(rules.view(game, seat), rng):
            return referee.play(rules, game, seat, command, rng)
    return ()


async def _keep_time(table: LiveGame, job: Job) -> None:
    stopwatch, clock, context = table.stopwatch, table.journal.game.clock, table.context
    assert clock is not None
    waited_for = None
    if stopwatch.awaited and job.payload == clock.turn:
        await _stop_waiting(table)
        wait = 0.0
    elif clock.seat is not None and not stopwatch.running:
        wait, waited_for = context.settings.restart_grace, clock.turn
    elif any(not _is_elsewhere(table, s) for s in stopwatch.first_out()) and not stopwatch.left():
        await table.command(partial(flag_if_out_of_time, table))
        if table.journal.game.table.over:
            return
        wait = _SHORTEST_WAIT
    else:
        wait = _soonest_flag(table)
    again = partial(schedule, kind=job.kind, key=job.key, after=wait, payload=waited_for)
    await context.writer.run(again)


def _soonest_flag(table: LiveGame) -> float:
    """A turn that has yet to begin has no less time than its seat has now, or than a new game's."""
    stopwatch, game = table.stopwatch, table.journal.game
    assert game.clock is not None
    later = min(game.clock.control.time, *map(stopwatch.allowance, game.table.remaining)) / 1000
    return max(later if game.clock.seat is None else min(later, stopwatch.left()), _SHORTEST_WAIT)


def _is_elsewhere(table: LiveGame, seat: Seat) -> bool:
    """Another server may have died unnoticed, so each vouches for its own players only."""
    presence = table.viewers.presences.get(seat)
    own_server = table.context.coordination.server_id
    return presence is not None and presence.ongoing and presence.server_id != own_server


async def _stop_waiting(table: LiveGame) -> None:
    """Those who have not come back are recorded as absent, so that no later load waits again."""
    context, game_id, now = table.context, table.journal.game_id, table.context.clock()
    async with table.lock:
        lost = [
            seat for seat in table.journal.game.table.people if seat not in table.viewers.presences
        ]
        for seat in table.stopwatch.awaited:
            table.stopwatch.stop_awaiting(seat)
        snapshot, own_server = table.stopwatch.snapshot(), context.coordination.server_id

        def record(connection: Connection) -> None:
            for seat in lost:
                confirm_absence(game_id, seat, None, own_server, now, connection, token=UNSEEN)
            if snapshot is not None:
                store_snapshot(context.database, snapshot, connection)

        await table.write(None, record)
        for seat in lost:
            table.viewers.set_presence(seat, SeatPresence(UNSEEN, None, now))
        table.on_change()
