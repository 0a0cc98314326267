"""Games that start while one of their players is away.

Such an absence is stored with the start, under the token `UNSEEN`. A live clock stands still until
the last of them has ended, and the game is called off if that takes longer than `show_up`.
"""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from sqlalchemy import Connection, update

from engines.table import Seated
from engines.values import GameId, Seat
from service.base import random_token
from service.games._ending import abandon_in
from service.games._log import GameAppend, summaries_of
from service.games._presence import UNSEEN, SeatPresence, confirm_absence, store_presence
from service.games._stopwatch import store_snapshot
from service.games._tables import presences
from service.kernel import Context, Job, JobKind, Work, schedule
from service.notes import Alert, Note, add_notes, alert, inbox_changed

if TYPE_CHECKING:
    from service.games._game import LiveGame

CALL_OFF = JobKind("call_off", charges=True)
CALLED_OFF = "it was called off, as not every player came"
GAME_STARTED, GAME_CALLED_OFF = "game.started", "game.called_off"


def absent_at_start(table: "LiveGame", append: GameAppend) -> dict[Seat, SeatPresence]:
    """It is given a lobby's append. Whoever has a request under way counts as there."""
    state = append.table
    queued = table.rules.waits_for_ever and not state.private
    if not state.started or not (state.terms.live or queued) or len(state.people) < 2:
        return {}
    newcomers = {event.seat for event in append.events if isinstance(event, Seated)}
    there = newcomers | table.viewers.present | table.viewers.passing
    absence = SeatPresence(UNSEEN, None, append.at)
    return {seat: absence for seat in state.people if seat not in there}


def storing_absences(
    table: "LiveGame",
    append: GameAppend,
    absent: Mapping[Seat, SeatPresence],
    also: Work[object] | None,
) -> Work[None]:
    """It raises Conflict if one of them has come to another server."""
    context, known = table.context, table.viewers.presences
    server, missing = context.coordination.server_id, [append.table.seats[s].player for s in absent]

    def store(connection: Connection) -> None:
        for seat in absent:
            confirm_absence(append.id, seat, known.get(seat), server, append.at, connection, UNSEEN)
        if append.table.terms.live:
            schedule(connection, CALL_OFF, append.id, after=context.settings.show_up)
            text = "Your game has started, and is called off unless you come soon."
            alert(connection, [Alert(each, GAME_STARTED, text, append.id) for each in missing])
            inbox_changed(connection, missing)
        if also is not None:
            also(connection)

    return store


async def note_coming(table: "LiveGame", seat: Seat) -> None:
    """One request is enough, so a program need never connect. The lock must be held."""
    if seat not in table.stopwatch.expected:
        return
    database, game_id = table.context.database, table.journal.game_id
    presence = SeatPresence(random_token(), None, table.context.clock())
    snapshot, player = table.stopwatch.snapshot([seat]), table.journal.game.table.seats[seat].player

    def store(connection: Connection) -> None:
        store_presence(database, game_id, seat, presence, connection)
        inbox_changed(connection, [player])
        if snapshot is not None:
            store_snapshot(database, snapshot, connection)

    await table.write(None, store)
    table.stopwatch.awaited -= {seat}
    table.viewers.set_presence(seat, presence)
    table.on_change()


async def call_off_unless_all_came(context: Context, job: Job) -> None:
    await context.writer.decide(partial(_call_off, job))


def _call_off(job: Job, connection: Connection) -> None:
    job.finish(connection)
    game_id = GameId(int(job.key))
    # An update, so that it waits for an arrival that another server is just committing.
    unseen = update(presences).filter_by(game_id=game_id, token=UNSEEN).values(token=UNSEEN)
    missing = set(connection.scalars(unseen.returning(presences.c.seat)))
    if not missing or (found := summaries_of(connection, [game_id]).get(game_id)) is None:
        return
    table = found.table
    if table.over or not table.terms.live or not (missing := missing.intersection(table.people)):
        return
    abandon_in(connection, game_id, CALLED_OFF)
    other = table.seats[min(missing)].player
    for seat in table.people:
        text = f"Called off with no result: {'you' if seat in missing else '{other}'} did not come."
        player = table.seats[seat].player
        add_notes(connection, [Note(player, GAME_CALLED_OFF, text, game=game_id, other=other)])
