"""Coming to a table and leaving it. But for `detach`, the table's lock must be held."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from attrs import frozen
from sqlalchemy import Connection

from engines import referee
from engines.contract import Arrival, Game
from engines.table import Seated
from engines.values import Audience, Decision, Event, GameId, Refusal, Seat
from service.base import AdjournError, Refused, random_token
from service.games._actions import absence_loses_seats
from service.games._game import Decide, LiveGame
from service.games._presence import SeatPresence, arriving, store_departure
from service.games._registry import LiveGames
from service.games._scheduler import free_vacant_seats, in_background
from service.games._stopwatch import store_snapshot
from service.games._subscription import DetachReason, Observer, Subscription
from service.kernel import Work
from service.players import Player

Record: TypeAlias = Callable[[Connection, GameId], None]
"""It stores something about a game in the transaction that gives a seat, or raises Refused."""


@frozen
class SeatRequest:
    player: Player
    arrival: Arrival | None = None
    seat: Seat | None = None
    bot: bool = False
    passing: bool = False
    """At a seat of their own, they only look or move: see `Subscription.passing`."""
    charge: Callable[[], Refusal | None] = lambda: None
    """It is called once a new seat is theirs for the taking, and may still refuse it."""
    record: Record | None = None


def all_records(*records: Record | None) -> Record | None:
    def record(connection: Connection, game_id: GameId) -> None:
        for each in filter(None, records):
            each(connection, game_id)

    return record if any(records) else None


async def take_seats(
    table: LiveGame,
    observer: Observer | None,
    seat_requests: Sequence[SeatRequest],
    opening: Decide = lambda game: (),
) -> Refusal | None:
    """Seat all who ask or none, after the events of `opening`. The observer is the first's."""
    rules, rng, player = table.rules, table.context.rng, seat_requests[0].player.id
    presence, game_id, record = _new_presence(table), table.journal.game_id, seat_requests[0].record

    def decide(game: Game[Any]) -> Decision:
        events: list[Event] = []
        steps: list[Decide] = [
            opening,
            *(partial(seat_one, seat_request) for seat_request in seat_requests),
        ]
        for step in steps:
            if isinstance(decision := step(game), Refusal):
                return decision
            events += decision
            game = referee.replay(rules, decision, game)
        return seat_requests[0].charge() or events

    def seat_one(seat_request: SeatRequest, game: Game[Any]) -> Decision:
        return referee.sit(
            rules,
            game,
            seat_request.player.id,
            rng,
            arrival=seat_request.arrival,
            seat=seat_request.seat,
            bot=seat_request.bot,
        )

    def store_more(events: Sequence[Event]) -> Work[None] | None:
        seat = next(e.seat for e in events if isinstance(e, Seated) and e.player == player)
        works: list[Work[None]] = [lambda db: record(db, game_id)] if record else []
        # In the same transaction, or another server would find the seat vacant and free it.
        if observer is not None and _arrival_matters(table, seat):
            works.append(arriving(table.context.database, game_id, seat, presence))
        return works[0] if len(works) == 1 else partial(_run_each, works) if works else None

    await free_vacant_seats(table)
    newcomers = {seat_request.player.id: seat_request.player for seat_request in seat_requests}
    try:
        with _forgotten_on_failure(table, presence):
            if refusal := await table.commit(decide, newcomers, store_more):
                return refusal
    except Refused as refused:
        return refused.refusal
    if observer is not None:
        seat = table.journal.game.table.seat_of(player)
        assert seat is not None
        _attach(table, seat, presence, observer, newly_seated=True)
    return None


async def return_to(table: LiveGame, seat: Seat, observer: Observer) -> None:
    """Raises Conflict if another server has changed the table since it was read."""
    presence, journal, database = _new_presence(table), table.journal, table.context.database
    if _arrival_matters(table, seat):
        work = arriving(database, journal.game_id, seat, presence, journal.version)
        with _forgotten_on_failure(table, presence):
            await table.write(None, _with_snapshot(table, work, arriving=[seat]))
    _attach(table, seat, presence, observer, newly_seated=False)


def pass_by(table: LiveGame, seat: Seat, observer: Observer) -> None:
    table.viewers.add(seat, observer, newly_seated=False, passing=True)
    table.context.part(LiveGames).keep(table)


def add_watcher(table: LiveGame, observer: Observer) -> None:
    table.viewers.add(Audience.WATCHER, observer, newly_seated=False)


def detach(table: LiveGame, subscription: Subscription[Any]) -> None:
    if subscription not in table.viewers:
        return
    with table.pinned():
        table.viewers.remove(subscription)
        if (
            isinstance(subscription.viewer, Audience)
            or subscription.passing
            or table.context.stopping
        ):
            return
        seat, presence = subscription.seat, table.viewers.presences[subscription.seat]
        ended = SeatPresence(presence.token, None, table.context.clock())
        table.viewers.set_presence(seat, ended)
        if _absence_matters(table):
            in_background(table, partial(_record_departure, table, seat, presence, ended))
        else:
            table.forget_presence(presence)
        table.on_change()


def _new_presence(table: LiveGame) -> SeatPresence:
    return SeatPresence(random_token(), table.context.coordination.server_id)


def _run_each(works: Sequence[Work[None]], connection: Connection) -> None:
    for work in works:
        work(connection)


def _arrival_matters(table: LiveGame, seat: Seat) -> bool:
    """It matters to other servers, or because it ends an absence that is on record."""
    before = table.viewers.presences.get(seat)
    return table.context.database.shared or (before is not None and not before.ongoing)


def _attach(
    table: LiveGame, seat: Seat, presence: SeatPresence, observer: Observer, *, newly_seated: bool
) -> None:
    if older := table.viewers.at(seat):
        table.viewers.dismiss(older, DetachReason.DISPLACED)
    table.viewers.set_presence(seat, presence)
    table.viewers.add(seat, observer, newly_seated)
    table.on_change()


def _absence_matters(table: LiveGame) -> bool:
    """It may matter to the grace period, to a live clock, or to matchmaking."""
    state = table.journal.game.table
    queued = not state.started and not state.private
    return not state.over and (queued or state.terms.live or absence_loses_seats(table.journal))


def _with_snapshot(table: LiveGame, work: Work[None], arriving: Sequence[Seat] = ()) -> Work[None]:
    if (snapshot := table.stopwatch.snapshot(arriving)) is None:
        return work

    def both(connection: Connection) -> None:
        work(connection)
        store_snapshot(table.context.database, snapshot, connection)

    return both


async def _record_departure(
    table: LiveGame, seat: Seat, presence: SeatPresence, ended: SeatPresence
) -> None:
    database, game_id = table.context.database, table.journal.game_id
    with _forgotten_on_failure(table, presence):
        async with table.lock:
            if table.viewers.presences.get(seat) == ended:
                store = partial(store_departure, database, game_id, seat, ended)
                await table.write(None, _with_snapshot(table, store))
            await free_vacant_seats(table)


@contextmanager
def _forgotten_on_failure(table: LiveGame, presence: SeatPresence) -> Iterator[None]:
    """After a failed write the presence may be on record, and would pass for a present player."""
    try:
        yield
    except AdjournError:
        table.forget_presence(presence)
        raise
