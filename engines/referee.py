"""Runs any game's rules together with the table that it is played at."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial, reduce
from random import Random, SystemRandom
from typing import Any

import attrs

from engines import takebacks
from engines._turns import HOLIDAY_EVENTS
from engines._turns import is_waiting_for as is_waiting_for
from engines._turns import press_clock as press_clock
from engines._turns import turn_of as turn_of
from engines._turns import turns_ended as turns_ended
from engines._turns import unaffected as unaffected
from engines._turns import waiting_for as waiting_for
from engines.chance import SEED_BYTES, Fairness, Seeded
from engines.clock import Clock, Timing
from engines.contract import AnyRules, Arrival, Game, Rules, State
from engines.table import (
    Abandoned,
    Exit,
    Finished,
    Forfeited,
    Opened,
    Paused,
    Resumed,
    Seated,
    Table,
    TableEvent,
    TakenBack,
    Terms,
    Unseated,
    describe_table_event,
    evolve_table,
)
from engines.values import (
    GAME_OVER,
    Code,
    Command,
    Decision,
    Event,
    GameId,
    Names,
    PlayerId,
    Refusal,
    Resign,
    Seat,
    TakeBack,
    Viewer,
    may_see,
)

ALREADY_STARTED = Refusal("The game has already started.")
ALREADY_SEATED = Refusal("You already have a seat at this table.")
TABLE_FULL = Refusal("The table is full.")
NOT_SEATED = Refusal("You have no seat in this game.", Code.FORBIDDEN)
EARLY_TURNS = 5
"""A forfeit is early until each seat has had so many turns."""
_ONLY_BOTS = "only the computer is left"


def unopened(rules: Rules[State, Any]) -> Game[State]:
    return Game(Table(), rules.initial)


def evolve(rules: Rules[State, Any], game: Game[State], event: Event) -> Game[State]:
    table, clock, moved, seed, undo = game.table, game.clock, game.moved, game.seed, game.undo
    turns = game.first_turns
    if isinstance(event, TableEvent):
        if isinstance(event, TakenBack):
            play, undo = takebacks.restore(undo, event)
            return Game(table, play, clock, moved, seed, undo, turns)
        table = evolve_table(table, event)
        if isinstance(event, Opened):
            clock = Clock(control) if (control := event.terms.control) else None
            seed = event.fairness.seed if event.fairness else None
    # A holiday is no part of any game's rules.
    play = game.play if isinstance(event, HOLIDAY_EVENTS) else rules.evolve(game.play, event)
    if (person := table.lone_person) is not None:
        undo = takebacks.note(rules, game, event, person)
    if len(turns) < EARLY_TURNS * len(table.seats) and rules.turn and game.table.started:
        for seat in turns_ended(rules, game.play, play):
            if seat in table.remaining and turns.count(seat) < EARLY_TURNS:
                moved, turns = moved | {seat}, (*turns, seat)
    return Game(table, play, clock, moved, seed, undo, turns)


def timed(game: Game[State], timing: Timing) -> Game[State]:
    clock, undo = game.clock, game.undo
    assert clock is not None
    if undo is not None and undo.clock is clock:
        undo = attrs.evolve(undo, clock=clock.charged(timing.spent))
    clock = clock.after(timing)
    return Game(game.table, game.play, clock, game.moved, game.seed, undo, game.first_turns)


def replay(
    rules: Rules[State, Any], events: Iterable[Event], onto: Game[State] | None = None
) -> Game[State]:
    return reduce(partial(evolve, rules), events, onto or unopened(rules))


def open_table(
    rules: AnyRules,
    options: object,
    rng: Random,
    *,
    private: bool = False,
    follows: GameId | None = None,
    terms: Terms | None = None,
) -> Decision:
    """Only the system's chance gives a seed: any other `rng` is there to decide the dice itself."""
    secret = rules.seeded and isinstance(rng, SystemRandom)
    fairness = Fairness.of(rng.randbytes(SEED_BYTES)) if secret else None
    opened = Opened(rules.kind, private, follows, terms or Terms(), fairness)
    return _after(opened, rules.on_open(options, _chance(fairness.seed if fairness else None, rng)))


def sit(
    rules: Rules[State, Any],
    game: Game[State],
    player: PlayerId,
    rng: Random,
    *,
    arrival: Arrival | None = None,
    seat: Seat | None = None,
    bot: bool = False,
) -> Decision:
    """Give `player` the seat they ask for if it is free, else the lowest free one."""
    table = game.table
    if table.over:
        return GAME_OVER
    if table.started:
        return ALREADY_STARTED
    if table.seat_of(player) is not None:
        return ALREADY_SEATED
    free = [Seat(number) for number in range(rules.max_seats) if number not in table.seats]
    if not free:
        return TABLE_FULL
    seated = Seated(seat if seat is not None and seat in free else free[0], player, bot)
    game, rng = evolve(rules, game, seated), _chance(game.seed, rng)
    return _after(seated, rules.on_arrival(game, seated.seat, arrival or Arrival(), rng))


def play(
    rules: Rules[State, Any], game: Game[State], seat: Seat, command: Command, rng: Random
) -> Decision:
    if isinstance(command, Resign):
        return leave(rules, game, seat, Exit.RESIGNED, rng)
    if refusal := _cannot_act(game.table, seat):
        return refusal
    if isinstance(command, TakeBack):
        return takebacks.take_back(rules, game, seat)
    decision = rules.decide(game, seat, command, _chance(game.seed, rng))
    if isinstance(decision, Refusal) or not decision or not isinstance(decision[-1], Finished):
        return decision
    conceded = any(type(event) in rules.concessions for event in decision)
    early = conceded and _is_early(rules, game, game.table)
    return _judged(decision, rated=game.table.terms.rated, early=early)


def leave(
    rules: Rules[State, Any], game: Game[State], seat: Seat, exit: Exit, rng: Random
) -> Decision:
    """Free a seat in a lobby, or forfeit it in a running game."""
    table = game.table
    if refusal := _cannot_act(table, seat):
        return refusal
    left = _forfeit(game, seat, exit) if table.started else Unseated(seat)
    game = evolve(rules, game, left)
    if not table.started and all(occupant.bot for occupant in game.table.seats.values()):
        return [left, Abandoned("everyone left before the start")]
    consequences = rules.on_departure(game, seat, _chance(game.seed, rng))
    if any(isinstance(event, Finished) for event in consequences):
        if exit is Exit.EXCUSED:
            return [Abandoned("a player is away through no fault of their own")]
        rated, early = _is_rated(rules, game, table), _is_early(rules, game, table)
        consequences = _judged(consequences, rated=rated, early=early)
    elif all(game.table.seats[each].bot for each in game.table.remaining):
        return [left, Abandoned(_ONLY_BOTS)]
    return [left, *consequences]


def run_out(
    rules: Rules[State, Any], game: Game[State], seats: Sequence[Seat], rng: Random
) -> Decision:
    """Forfeit seats whose time ran out at one instant, so that none of them outlasts another."""
    if len(seats) == 1:
        return leave(rules, game, seats[0], Exit.OUT_OF_TIME, rng)
    table = game.table
    if refusal := next(filter(None, (_cannot_act(table, seat) for seat in seats)), None):
        return refusal
    events: list[Event] = [_forfeit(game, seat, Exit.OUT_OF_TIME) for seat in seats]
    if len(seats) == len(table.remaining):
        return [*events, Abandoned("everyone has run out of time")]
    game = replay(rules, events, game)
    rated, early = _is_rated(rules, game, table), _is_early(rules, game, table)
    for seat in seats:
        consequences = rules.on_departure(game, seat, _chance(game.seed, rng))
        game = replay(rules, consequences, game)
        if game.table.over:
            return [*events, *_judged(consequences, rated=rated, early=early)]
        events += consequences
    return events if game.table.people else [*events, Abandoned(_ONLY_BOTS)]


def follow_holidays(game: Game[Any], holidays: Mapping[PlayerId, int]) -> Decision:
    """Pauses a slow clock for those who are on holiday, and for nobody else.

    `holidays` says when each one ends.
    """
    table = game.table
    if not table.takes_holidays:
        return []
    ends = {s: None if o.exit else holidays.get(o.player) for s, o in sorted(table.seats.items())}
    return [
        Resumed(seat) if until is None else Paused(seat, until)
        for seat, until in ends.items()
        if until != table.paused.get(seat)
    ]


def abandon(game: Game[Any], reason: str) -> Decision:
    return GAME_OVER if game.table.over else [Abandoned(reason)]


def reveal(rules: AnyRules, event: Event, viewer: Viewer) -> Event:
    if not isinstance(event, TableEvent):
        return rules.reveal(event, viewer)
    if isinstance(event, Opened) and event.fairness and not may_see(viewer):
        return attrs.evolve(event, fairness=Fairness(event.fairness.commitment, None))
    return event


def describe(rules: AnyRules, revealed: Event, names: Names) -> str:
    if isinstance(revealed, TableEvent):
        return describe_table_event(revealed, names)
    return rules.describe(revealed, names)


def _forfeit(game: Game[Any], seat: Seat, exit: Exit) -> Forfeited:
    """A tournament tells those who did not show up from those who lost on time."""
    absent = exit is Exit.OUT_OF_TIME and game.table.fixture and seat not in game.moved
    return Forfeited(seat, Exit.TIMED_OUT if absent else exit)


def _is_rated(rules: AnyRules, game: Game[Any], before: Table) -> bool:
    """Says whether a game that a forfeit ends counts, given the table before that forfeit."""
    return before.terms.rated and (rules.turn is None or game.moved.issuperset(before.remaining))


def _chance(seed: str | None, rng: Random) -> Random:
    return rng if seed is None else Seeded(seed)


def _cannot_act(table: Table, seat: Seat) -> Refusal | None:
    if table.ending is not None:
        return GAME_OVER
    occupant = table.seats.get(seat)
    return NOT_SEATED if occupant is None or occupant.exit is not None else None


def _is_early(rules: AnyRules, game: Game[Any], before: Table) -> bool:
    if rules.turn is None or len(before.seats) < 2:
        return False
    return any(game.first_turns.count(seat) < EARLY_TURNS for seat in before.remaining)


def _judged(events: Iterable[Event], *, rated: bool, early: bool) -> list[Event]:
    return [
        attrs.evolve(e, rated=e.rated and rated, early=early) if isinstance(e, Finished) else e
        for e in events
    ]


def _after(first: Event, decision: Decision) -> Decision:
    return decision if isinstance(decision, Refusal) else [first, *decision]
