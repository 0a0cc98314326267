"""Runs any game's rules together with the table that it is played at."""

from collections.abc import Iterable
from functools import partial, reduce
from random import Random, SystemRandom
from typing import Any

import attrs

from engines import takebacks
from engines.chance import SEED_BYTES, Fairness, Seeded
from engines.clock import Clock, Timing
from engines.contract import AnyRules, Arrival, Game, Rules, State
from engines.table import (
    Abandoned,
    Exit,
    Finished,
    Forfeited,
    Opened,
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


def unopened(rules: Rules[State, Any]) -> Game[State]:
    return Game(Table(), rules.initial)


def evolve(rules: Rules[State, Any], game: Game[State], event: Event) -> Game[State]:
    table, clock, moved, seed, undo = game.table, game.clock, game.moved, game.seed, game.undo
    if isinstance(event, TableEvent):
        if isinstance(event, TakenBack):
            play, undo = takebacks.restore(undo, event)
            return Game(table, play, clock, moved, seed, undo)
        table = evolve_table(table, event)
        if isinstance(event, Opened):
            clock = Clock(control) if (control := event.terms.control) else None
            seed = event.fairness.seed if event.fairness else None
    play = rules.evolve(game.play, event)
    if (person := table.lone_person) is not None:
        undo = takebacks.note(rules, game, event, person)
    if len(moved) < len(table.seats) and rules.turn and game.table.started:
        seat = rules.turn(game.play)
        if seat is not None and seat != rules.turn(play) and seat in table.remaining:
            moved |= {seat}
    return Game(table, play, clock, moved, seed, undo)


def timed(game: Game[State], timing: Timing) -> Game[State]:
    assert game.clock is not None
    return Game(game.table, game.play, game.clock.after(timing), game.moved, game.seed, game.undo)


def turn_of(rules: Rules[State, Any], game: Game[State]) -> tuple[Seat, int] | None:
    """Whose turn it is in a running game, and what tells it from their previous one."""
    if not rules.turn or not game.table.started or game.table.over:
        return None
    if (seat := rules.turn(game.play)) is None:
        return None
    return seat, rules.turn_number(game.play) if rules.turn_number else 0


def is_waiting_for(rules: Rules[State, Any], game: Game[State], seat: Seat) -> bool:
    if game.table.over or seat not in game.table.remaining:
        return False
    if rules.turn:
        return rules.turn(game.play) == seat
    return game.table.started and bool(rules.legal(rules.view(game, seat)))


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
    return (
        decision if game.table.terms.rated or isinstance(decision, Refusal) else _unrated(decision)
    )


def leave(
    rules: Rules[State, Any], game: Game[State], seat: Seat, exit: Exit, rng: Random
) -> Decision:
    """Free a seat in a lobby, or forfeit it in a running game."""
    table = game.table
    if refusal := _cannot_act(table, seat):
        return refusal
    left = Forfeited(seat, exit) if table.started else Unseated(seat)
    game = evolve(rules, game, left)
    if not table.started and all(occupant.bot for occupant in game.table.seats.values()):
        return [left, Abandoned("everyone left before the start")]
    consequences = rules.on_departure(game, seat, _chance(game.seed, rng))
    if any(isinstance(event, Finished) for event in consequences):
        if exit is Exit.EXCUSED:
            return [Abandoned("a player is away through no fault of their own")]
        too_early = rules.turn is not None and not game.moved.issuperset(table.remaining)
        if too_early or not table.terms.rated:
            consequences = _unrated(consequences)
    elif all(game.table.seats[each].bot for each in game.table.remaining):
        return [left, Abandoned("only the computer is left")]
    return [left, *consequences]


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


def _chance(seed: str | None, rng: Random) -> Random:
    return rng if seed is None else Seeded(seed)


def _cannot_act(table: Table, seat: Seat) -> Refusal | None:
    if table.ending is not None:
        return GAME_OVER
    occupant = table.seats.get(seat)
    return NOT_SEATED if occupant is None or occupant.exit is not None else None


def _unrated(events: Iterable[Event]) -> list[Event]:
    return [attrs.evolve(e, rated=False) if isinstance(e, Finished) else e for e in events]


def _after(first: Event, decision: Decision) -> Decision:
    return decision if isinstance(decision, Refusal) else [first, *decision]
