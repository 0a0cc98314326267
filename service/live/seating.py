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
from service.base.errors import AdjournError
from service.base.ids import random_token
from service.live import presence
from service.live.attachment import Attachment, Dismissal, Observer
from service.live.duties import absence_loses_seats
from service.live.presence import Visit
from service.live.steward import free_vacant_seats, in_background
from service.live.stopwatch import store_split
from service.live.table import Decide, LiveTable
from service.players.records import Player
from service.storage.database import Work


@frozen
class Guest:
    player: Player
    arrival: Arrival | None = None
    seat: Seat | None = None
    bot: bool = False
    passing: bool = False
    """At a seat of their own, they only look or move: see `Attachment.passing`."""
    charge: Callable[[], Refusal | None] = lambda: None
    """It is called once a new seat is theirs for the taking, and may still refuse it."""


async def sit(
    table: LiveTable,
    observer: Observer | None,
    guests: Sequence[Guest],
    opening: Decide = lambda game: (),
) -> Refusal | None:
    """Seat all the guests or none, after the events of `opening`. The observer is the first's."""
    rules, rng, player = table.rules, table.context.rng, guests[0].player.id
    visit, left_behind = _new_visit(table), dict[Seat, Visit]()

    def decide(game: Game[Any]) -> Decision:
        events: list[Event] = []
        steps: list[Decide] = [opening, *(partial(seat_guest, guest) for guest in guests)]
        for step in steps:
            if isinstance(decision := step(game), Refusal):
                return decision
            events += decision
            game = referee.replay(rules, decision, game)
        return guests[0].charge() or events

    def seat_guest(guest: Guest, game: Game[Any]) -> Decision:
        return referee.sit(
            rules, game, guest.player.id, rng, arrival=guest.arrival, seat=guest.seat, bot=guest.bot
        )

    def store_visit(events: Sequence[Event]) -> Work[None] | None:
        seat = next(e.seat for e in events if isinstance(e, Seated) and e.player == player)
        left_behind.clear()
        left_behind.update(_absent_from_the_start(table, events))
        works = [_marking_unseen(table, *absence) for absence in left_behind.items()]
        # In the same transaction, or another server would find the seat vacant and free it.
        if observer is not None and _arrival_matters(table, seat):
            database, game_id = table.context.database, table.journal.game_id
            works.append(presence.arrival(database, game_id, seat, visit))
        return works[0] if len(works) == 1 else partial(_run_each, works) if works else None

    await free_vacant_seats(table)
    newcomers = {guest.player.id: guest.player for guest in guests}
    with _forgotten_on_failure(table, visit):
        refusal = await table.commit(decide, newcomers, store_visit)
    if refusal is not None:
        return refusal
    for absentee, absence in left_behind.items():
        table.company.set_visit(absentee, absence)
    if observer is not None:
        seat = table.journal.game.table.seat_of(player)
        assert seat is not None
        _attach(table, seat, visit, observer, newly_seated=True)
    return None


async def return_to(table: LiveTable, seat: Seat, observer: Observer) -> None:
    """Raises Conflict if another server has changed the table since it was read."""
    visit, journal, database = _new_visit(table), table.journal, table.context.database
    if _arrival_matters(table, seat):
        work = presence.arrival(database, journal.game_id, seat, visit, journal.version)
        with _forgotten_on_failure(table, visit):
            await table.write(None, _with_split(table, work, arriving=[seat]))
    _attach(table, seat, visit, observer, newly_seated=False)


def pass_by(table: LiveTable, seat: Seat, observer: Observer) -> None:
    table.company.add(seat, observer, newly_seated=False, passing=True)


def watch(table: LiveTable, observer: Observer) -> None:
    table.company.add(Audience.WATCHER, observer, newly_seated=False)


def detach(table: LiveTable, attachment: Attachment[Any]) -> None:
    if attachment not in table.company:
        return
    with table.pinned():
        table.company.remove(attachment)
        if isinstance(attachment.viewer, Audience) or attachment.passing or table.context.stopping:
            return
        seat, visit = attachment.seat, table.company.visits[attachment.seat]
        ended = Visit(visit.token, None, table.context.clock())
        table.company.set_visit(seat, ended)
        if _absence_matters(table):
            in_background(table, partial(_record_departure, table, seat, visit, ended))
        else:
            table.forget_visit(visit)
        table.on_change()


def _new_visit(table: LiveTable) -> Visit:
    return Visit(random_token(), table.context.coordination.server_id)


def _absent_from_the_start(table: LiveTable, events: Sequence[Event]) -> dict[Seat, Visit]:
    """The hosts of a queued game, if these events start it without them."""
    state = table.journal.game.table
    if state.private or not table.rules.waits_for_ever or Started() not in events:
        return {}
    absence = Visit(presence.UNSEEN, None, table.context.clock())
    return {seat: absence for seat in state.people if seat not in table.company.present}


def _marking_unseen(table: LiveTable, seat: Seat, absence: Visit) -> Work[None]:
    assert absence.left_at is not None
    known = table.journal.game_id, seat, table.company.visits.get(seat)
    own_server = table.context.coordination.server_id
    return partial(
        presence.confirm_absence, *known, own_server, absence.left_at, token=absence.token
    )


def _run_each(works: Sequence[Work[None]], connection: Connection) -> None:
    for work in works:
        work(connection)


def _arrival_matters(table: LiveTable, seat: Seat) -> bool:
    """To other servers, or because it ends an absence that is on record."""
    before = table.company.visits.get(seat)
    return table.context.database.shared or (before is not None and not before.ongoing)


def _attach(
    table: LiveTable, seat: Seat, visit: Visit, observer: Observer, *, newly_seated: bool
) -> None:
    if older := table.company.at(seat):
        table.company.dismiss(older, Dismissal.DISPLACED)
    table.company.set_visit(seat, visit)
    table.company.add(seat, observer, newly_seated)
    table.on_change()


def _absence_matters(table: LiveTable) -> bool:
    """To the grace period, to a live clock, or to matchmaking."""
    state = table.journal.game.table
    queued = not state.started and not state.private
    live = state.terms.control is not None and not state.terms.slow
    return not state.over and (queued or live or absence_loses_seats(table.journal))


def _with_split(table: LiveTable, work: Work[None], arriving: Sequence[Seat] = ()) -> Work[None]:
    if (split := table.stopwatch.split(arriving)) is None:
        return work

    def both(connection: Connection) -> None:
        work(connection)
        store_split(table.context.database, split, connection)

    return both


async def _record_departure(table: LiveTable, seat: Seat, visit: Visit, ended: Visit) -> None:
    database, game_id = table.context.database, table.journal.game_id
    with _forgotten_on_failure(table, visit):
        async with table.lock:
            if table.company.visits.get(seat) == ended:
                store = partial(presence.store_departure, database, game_id, seat, ended)
                await table.write(None, _with_split(table, store))
            await free_vacant_seats(table)


@contextmanager
def _forgotten_on_failure(table: LiveTable, visit: Visit) -> Iterator[None]:
    """After a failed write the visit may be on record, and would pass for a present player."""
    try:
        yield
    except AdjournError:
        table.forget_visit(visit)
        raise
