"""Whom a game waits for, when a turn ends, and what that does to the clock."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from engines.clock import Timing
from engines.contract import Game, Rules, State
from engines.table import Paused, Resumed, TableEvent, TakenBack
from engines.values import Event, Seat

HOLIDAY_EVENTS = (Paused, Resumed)
_ONE_OR_NONE = (int, type(None))


def waiting_for(rules: Rules[State, Any], game: Game[State]) -> tuple[Seat, ...]:
    """Returns every seat that the game is waiting for, by number, bots' seats among them.

    A lobby that has enough players waits for those who must deal or say that they are ready.
    """
    table = game.table
    if table.over or (not table.started and len(table.seats) < rules.min_seats):
        return ()
    if table.started and rules.turn:
        awaited = _seats(rules.turn(game.play))
    elif not table.started and rules.lobby_turn:
        awaited = _seats(rules.lobby_turn(game))
    else:
        return tuple(seat for seat in table.remaining if rules.legal(rules.view(game, seat)))
    return tuple(seat for seat in awaited if seat in table.remaining)


def is_waiting_for(rules: Rules[State, Any], game: Game[State], seat: Seat) -> bool:
    return seat in waiting_for(rules, game)


def turn_of(rules: Rules[State, Any], game: Game[State]) -> tuple[Seat, int] | None:
    """Returns the lowest seat on turn in a running game, and what tells that turn from its last."""
    seats, number = _turn(rules, game)
    return (seats[0], number) if seats else None


def turns_ended(rules: Rules[State, Any], before: State, after: State) -> Sequence[Seat]:
    """Returns the seats that finished a turn between two states that are one event apart."""
    if rules.turn is None:
        return ()
    turn, following = rules.turn(before), _seats(rules.turn(after))
    # The last of several to move may be on turn again at once, and has finished a turn no less.
    number = None if isinstance(turn, int) and len(following) < 2 else rules.turn_number
    if number and number(before) != number(after):
        return _seats(turn)
    return [seat for seat in _seats(turn) if seat not in following]


def unaffected(
    rules: Rules[State, Any], before: Game[State], event: Event, after: Game[State]
) -> Sequence[Seat]:
    """Returns the seats that have missed nothing by missing an event.

    A move is sealed from a seat if `reveal` veils it, and others are still to move in that round.
    """
    if isinstance(event, TableEvent):
        return after.table.remaining if isinstance(event, HOLIDAY_EVENTS) else ()
    if rules.turn is None or isinstance(rules.turn(before.play), _ONE_OR_NONE):
        return ()
    (seats, number), (following, now) = _turn(rules, before), _turn(rules, after)
    if len(seats) < 2 or not following or now != number or not set(following) <= set(seats):
        return ()
    return [
        seat
        for seat in after.table.remaining
        if (seat in seats) == (seat in following) and rules.reveal(event, seat) != event
    ]


def press_clock(
    rules: Rules[State, Any],
    before: Game[State],
    events: Sequence[Event],
    games: Sequence[Game[State]],
    measure: Callable[[], tuple[int, int]],
) -> Timing | None:
    """Returns the press to store with a decision's last event, if the decision calls for one.

    `games` has the game after each event. `measure` gives the time spent and the uptime.
    """
    game = games[-1]
    if (clock := game.clock) is None:
        return None
    table, (seats, number) = game.table, _turn(rules, before)
    going_on, changed = seats, False
    for each in games:
        following, now = _turn(rules, each)
        if now != number:
            going_on, changed = (), True
        elif following != seats:
            going_on, changed = tuple([seat for seat in going_on if seat in following]), True
    playing = () if table.over else table.remaining
    if len(seats) == len(following) == 1 and not (
        table.paused or isinstance(events[-1], TableEvent)
    ):
        # Nearly every move is of this kind, which takes half the work.
        if going_on:
            return None
        spent, at = measure()
        return clock.press(spent, following[0], at, plays_on=clock.seat in playing)
    back_to = before.undo.clock if before.undo and isinstance(events[-1], TakenBack) else None
    running = tuple(seat for seat in following if seat not in table.paused)
    if not changed and running == clock.seats and not (back_to and clock.earned_since(back_to)):
        return None
    earning = [seat for seat in seats if seat in playing and seat not in going_on]
    going_on = tuple(seat for seat in going_on if seat in running and seat in clock.seats)
    spent, at = measure()
    return clock.hand_over(spent, running, at, earning=earning, going_on=going_on, back_to=back_to)


def _seats(turn: Seat | Collection[Seat] | None) -> tuple[Seat, ...]:
    return () if turn is None else (turn,) if isinstance(turn, int) else tuple(sorted(set(turn)))


def _turn(rules: Rules[State, Any], game: Game[State]) -> tuple[tuple[Seat, ...], int]:
    """Returns the seats on turn in a running game, and the number of their turn."""
    table = game.table
    if not rules.turn or not table.started or table.over:
        return (), 0
    turn = rules.turn(game.play)
    seats = (turn,) if isinstance(turn, int) else waiting_for(rules, game)
    return seats, rules.turn_number(game.play) if seats and rules.turn_number else 0
