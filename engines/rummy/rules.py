"""The course of a game of Rummy: the lobby, deals, scoring and leaving."""

from collections.abc import Sequence
from functools import reduce
from random import Random

from engines.chance import draw
from engines.contract import Arrival, Game, Timer
from engines.rummy.cards import DECK, points
from engines.rummy.evolution import evolve
from engines.rummy.model import (
    TARGETS,
    Begin,
    CannotPromise,
    Dealt,
    Discarded,
    Hand,
    Options,
    OptionsChosen,
    RoundScored,
    State,
    Tally,
    TermsFixed,
    WaiverNeeded,
    Withdrew,
)
from engines.rummy.turn import decide_step, restock
from engines.table import Result, Started, Table, finish
from engines.values import (
    NOT_STARTED,
    NOT_YOUR_TURN,
    Command,
    Decision,
    Event,
    Refusal,
    Seat,
    next_after,
)

MAX_SEATS = 5
BAD_TARGET = Refusal(f"The target is from {TARGETS[0]} to {TARGETS[-1]} points.")
BAD_WAIT = Refusal("The wait in the lobby is a number of seconds, from 0.")
CANNOT_BEGIN = Refusal("The first player seated begins the game, once there are two or more.")


def on_open(options: Options, rng: Random) -> Decision:
    if options.target not in TARGETS:
        return BAD_TARGET
    if not 0 <= options.lobby_wait < float("inf"):
        return BAD_WAIT
    return [OptionsChosen(options)]


def on_arrival(game: Game[State], seat: Seat, arrival: Arrival, rng: Random) -> Decision:
    events = [WaiverNeeded(seat)] if isinstance(arrival, CannotPromise) else []
    if len(game.table.seats) < MAX_SEATS:
        return events
    return [*events, *_start(game.table, reduce(evolve, events, game.play), rng)]


def on_departure(game: Game[State], seat: Seat, rng: Random) -> Sequence[Event]:
    table, state = game.table, game.play
    if not table.started:
        return []
    if len(table.remaining) == 1:
        return [finish(table, state.totals)]
    assert state.to_move is not None
    if seat != state.to_move:
        return [Withdrew(seat, state.to_move, ())]
    withdrew = Withdrew(seat, next_after(seat, table.remaining), restock(state, state.pile, rng))
    return _with_consequences(game, seat, [withdrew], rng)


def may_begin(table: Table) -> Seat | None:
    """Returns who can start the game now."""
    waiting = not table.started and not table.over
    return next(iter(table.seats)) if waiting and len(table.seats) > 1 else None


def timer(game: Game[State]) -> Timer | None:
    if (seat := may_begin(game.table)) is None or game.table.private:
        return None
    wait = game.play.options.lobby_wait
    # Without a limit, one who comes and goes would put the start off for ever.
    return Timer(wait, seat, Begin(), key=game.play.arrivals, limit=3 * wait)


def decide(game: Game[State], seat: Seat, command: Command, rng: Random) -> Decision:
    if isinstance(command, Begin):
        return _start(game.table, game.play, rng) if seat == may_begin(game.table) else CANNOT_BEGIN
    if seat != game.play.to_move:
        return NOT_YOUR_TURN if game.table.started else NOT_STARTED
    step = decide_step(game.play, seat, command, rng)
    return step if isinstance(step, Refusal) else _with_consequences(game, seat, step, rng)


def _start(table: Table, state: State, rng: Random) -> list[Event]:
    first = draw(rng, "first").choice(table.remaining)
    return [TermsFixed(not state.need_waiver), Started(), _deal(table, 1, first, rng)]


def _deal(table: Table, number: int, first: Seat, rng: Random) -> Dealt:
    deck, seats = tuple(draw(rng, "deal", number).sample(DECK, len(DECK))), table.remaining
    size = 13 if len(seats) == 2 else 7
    hands = tuple(Hand(seat, deck[n * size : (n + 1) * size]) for n, seat in enumerate(seats))
    upcard, *stock = deck[len(seats) * size :]
    return Dealt(number, first, hands, upcard, tuple(stock))


def _with_consequences(
    game: Game[State], seat: Seat, events: Sequence[Event], rng: Random
) -> list[Event]:
    table, state = game.table, reduce(evolve, events, game.play)
    nothing_to_draw = isinstance(events[-1], Discarded | Withdrew) and not state.stock
    if all(state.hands.values()) and not nothing_to_draw:
        return list(events)
    scored = RoundScored(state.round, tuple(_tally(state, each) for each in table.remaining))
    if any(tally.total >= state.options.target for tally in scored.tallies):
        return [*events, scored, finish(table, evolve(state, scored).totals, tie=Result.WIN)]
    return [*events, scored, _deal(table, state.round + 1, next_after(seat, table.remaining), rng)]


def _tally(state: State, seat: Seat) -> Tally:
    put_down, left = state.put_down.get(seat, ()), state.hands[seat]
    gain = points(put_down) - points(left)
    return Tally(seat, put_down, left, gain, state.totals.get(seat, 0) + gain)
