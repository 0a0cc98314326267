"""Coming to a table and leaving it. But for `detach`, the table's lock must be held."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from attrs import frozen
from sqlalchemy import Connection

from engines import referee
from engines.contract import Arrival, Game
from engines.table import Seated, Started
from engines.values import Audience, Decision, Event, Refusal, Seat
from service.base import AdjournError, random_token
from service.games._actions import absence_loses_seats
from service.games._game import Decide, LiveGame
from service.games._presence import UNSEEN, SeatPresence, arriving, confirm_absence, store_departure
from service.games._registry import LiveGames
from service.games._scheduler import free_vacant_seats, in_background
from service.games._stopwatch import store_snapshot
from service.games._subscription import DetachReason, Observer, Subscription
from service.kernel import Work
from service.players import Player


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


async def take_seats(
    table: LiveGame,
    observer: Observer | None,
    seat_requests: Sequence[SeatRequest],
    opening: Decide = lambda game: (),
) -> Refusal | None:
    """Seat all the guests or none, after the events of `opening`. The observer is the first's."""
    rules, rng, player = table.rules, table.context.rng, seat_requests[0].player.id
    presence, left_behind = _new_presence(table), dict[Seat, SeatPresence]()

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

    def store_presence(events: Sequence[Event]) -> Work[None] | None:
        seat = next(e.seat for e in events if isinstance(e, Seated) and e.player == player)
        left_behind.clear()
        left_behind.update(_absent_from_the_start(table, events))
        works = [_marking_unseen(table, *absence) for absence in left_behind.items()]
        # In the same transaction, or another server would find the seat vacant and free it.
        if observer is not None and _arrival_matters(table, seat):
            database, game_id = table.context.database, table.journal.game_id
            works.append(arriving(database, game_id, seat, presence))
        return works[0] if len(works) == 1 else partial(_run_each, works) if works else None

    await free_vacant_seats(table)
    newcomers = {seat_request.player.id: seat_request.player for seat_request in seat_requests}
    with _forgotten_on_failure(table, presence):
        refusal = await table.commit(decide, newcomers, store_presence)
    if refusal is not None:
        return refusal
    for absentee, absence in left_behind.items():
        table.viewers.set_presence(absentee, absence)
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


def _absent_from_the_start(table: LiveGame, events: Sequence[Event]) -> dict[Seat, SeatPresence]:
    """The hosts of a queued game, if these events start it without them."""
    state = table.journal.game.table
    if state.private or not table.rules.waits_for_ever or Started() not in events:
        return {}
    absence = SeatPresence(UNSEEN, None, table.context.clock())
    return {seat: absence for seat in state.people if seat not in table.viewers.present}


def _marking_unseen(table: LiveGame, seat: Seat, absence: SeatPresence) -> Work[None]:
    assert absence.left_at is not None
    known = table.journal.game_id, seat, table.viewers.presences.get(seat)
    own_server = table.context.coordination.server_id
    return partial(confirm_absence, *known, own_server, absence.left_at, token=absence.token)


def _run_each(works: Sequence[Work[None]], connection: Connection) -> None:
    for work in works:
        work(connection)


def _arrival_matters(table: LiveGame, seat: Seat) -> bool:
    """To other servers, or because it ends an absence that is on record."""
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
    """To the grace period, to a live clock, or to matchmaking."""
    state = table.journal.game.table
    queued = not state.started and not state.private
    live = state.terms.control is not None and not state.terms.slow
    return not state.over and (queued or live or absence_loses_seats(table.journal))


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
    """After a failed write the visit may be on record, and would pass for a present player."""
    try:
        yield
    except AdjournError:
        table.forget_presence(presence)
        raise
