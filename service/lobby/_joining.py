"""Brings one player to one table: to their own seat, to a new one, or to watch."""

from engines import referee
from engines.table import Status
from engines.values import GAME_OVER, Refusal
from service.base import Conflict, Refused
from service.games import (
    LiveGame,
    Observer,
    SeatRequest,
    add_watcher,
    note_coming,
    pass_by,
    return_to,
    take_seats,
)
from service.lobby._protocols import cannot_follow
from service.lobby._vetoes import objection_to_seat


async def join_table(
    table: LiveGame,
    observer: Observer,
    seat_request: SeatRequest | None,
    *,
    may_sit: bool,
    unless_over: bool,
    paired: bool,
) -> Refusal | None:
    """The table's lock must be held. Raises Conflict if another server has got in between."""
    state = table.journal.game.table
    if unless_over and state.over:
        return GAME_OVER
    if refusal := cannot_follow(observer, table.journal.game):
        return refusal
    if seat_request is None:
        add_watcher(table, observer)
        return None
    if (seat := state.seat_of(seat_request.player.id)) is None:
        if not may_sit:
            return referee.NOT_SEATED
        return await _sit(table, observer, seat_request, paired=paired)
    if unless_over and seat not in state.remaining:
        return GAME_OVER
    if refusal := await _record(table, seat_request):
        return refusal
    await note_coming(table, seat)
    if seat_request.passing:
        pass_by(table, seat, observer)
    else:
        await return_to(table, seat, observer)
    return None


async def _record(table: LiveGame, seat_request: SeatRequest) -> Refusal | None:
    """It is for a request that is answered with a seat that the player had already."""
    if record := seat_request.record:
        try:
            await table.write(None, lambda connection: record(connection, table.journal.game_id))
        except Refused as refused:
            return refused.refusal
    return None


async def _sit(
    table: LiveGame, observer: Observer, seat_request: SeatRequest, *, paired: bool
) -> Refusal | None:
    game_id, state = table.journal.game_id, table.journal.game.table
    if not paired and state.status is Status.WAITING:
        objection = objection_to_seat(game_id, state, seat_request.player.id)
        if refusal := await table.context.reader.run(objection):
            return refusal
    refusal = await take_seats(table, observer, [seat_request])
    if refusal and table.journal.game.table.seat_of(seat_request.player.id) is not None:
        raise Conflict("another server has just seated this player")
    return refusal
