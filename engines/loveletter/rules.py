"""The course of a game of Love Letter: the lobby, turns, rounds and leaving."""

from collections.abc import Sequence
from functools import reduce
from random import Random

from engines.chance import draw
from engines.contract import Arrival, Game
from engines.loveletter.cards import DECK, role
from engines.loveletter.evolution import evolve
from engines.loveletter.model import (
    PRINTED,
    PRINTED_TARGETS,
    PROTOCOL,
    TARGET_SCORES,
    CardDrawn,
    ChooseTarget,
    Holding,
    ImmunityChanged,
    LobbyReopened,
    Options,
    PlayCard,
    Readied,
    RoundBegan,
    RoundWon,
    RulesChosen,
    SetReady,
    Showdown,
    State,
    TargetAsked,
    TargetChosen,
    TargetFixed,
)
from engines.loveletter.skills import defeat, play_card
from engines.loveletter.waiting import StopWaiting, move_players_on
from engines.table import Started, Table, evolve_table, finish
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

UNDER_WAY = Refusal("The game is already under way.")
NOT_ASKED = Refusal("You were not asked for the target score.")
BAD_TARGET_SCORE = Refusal(f"The target score is from {TARGET_SCORES[0]} to {TARGET_SCORES[-1]}.")
BAD_RULES = Refusal(f"The rules are `{PROTOCOL}` or `{PRINTED}`.")
BEYOND_PROTOCOL = Refusal("Your game by the printed rules can go on only in a browser.")


def on_open(options: Options, rng: Random) -> Decision:
    if options.rules not in (PROTOCOL, PRINTED):
        return BAD_RULES
    return [RulesChosen(PRINTED)] if options.rules == PRINTED else []


def beyond_protocol(state: State) -> Refusal | None:
    return BEYOND_PROTOCOL if state.printed else None


def on_arrival(game: Game[State], seat: Seat, arrival: Arrival, rng: Random) -> Decision:
    return [] if game.play.asked is None else UNDER_WAY


def on_departure(game: Game[State], seat: Seat, rng: Random) -> Sequence[Event]:
    table, state = game.table, game.play
    if not table.started:
        if state.asked in table.seats and len(table.seats) > 1:
            return []
        return [LobbyReopened()] * (state.asked is not None) + _ask_if_ready(table, state, rng)
    events: list[Event] = [defeat(state, seat)]
    if len(table.remaining) == 1:
        return [*events, finish(table, state.scores)]
    state = reduce(evolve, events, state)
    if seat == state.turn or len(state.standing) == 1:
        events += _after_turn(table, state, seat, rng)
    return events


def decide(game: Game[State], seat: Seat, command: Command, rng: Random) -> Decision:
    table, state = game.table, game.play
    match command:
        case SetReady(ready):
            if table.started or state.asked is not None:
                return UNDER_WAY
            if ready == (seat in state.ready):
                return Refusal(f"You are {'already' if ready else 'not'} ready.")
            readied = Readied(seat, ready)
            return [readied, *_ask_if_ready(table, evolve(state, readied), rng)]
        case StopWaiting():
            return _go_on_without_the_unready(game, rng)
        case ChooseTarget(score):
            if seat != state.asked:
                return NOT_ASKED
            if score not in TARGET_SCORES:
                return BAD_TARGET_SCORE
            return [TargetChosen(seat, score), *_start(table, state, rng)]
    assert isinstance(command, PlayCard)
    if seat != state.turn:
        return NOT_YOUR_TURN if table.started else NOT_STARTED
    if isinstance(events := play_card(state, seat, command), Refusal):
        return events
    return [*events, *_after_turn(table, reduce(evolve, events, state), seat, rng)]


def _go_on_without_the_unready(game: Game[State], rng: Random) -> Decision:
    table, state = game.table, game.play
    for event in (events := move_players_on(game)):
        table, state = evolve_table(table, event), evolve(state, event)
    return [*events, *_ask_if_ready(table, state, rng)]


def _ask_if_ready(table: Table, state: State, rng: Random) -> list[Event]:
    if len(table.seats) < 2 or state.ready != set(table.seats):
        return []
    if state.printed:
        return [TargetFixed(PRINTED_TARGETS[len(table.seats)]), *_start(table, state, rng)]
    return [TargetAsked(draw(rng, "asked").choice(table.remaining))]


def _start(table: Table, state: State, rng: Random) -> list[Event]:
    return [Started(), *_deal(table, state, draw(rng, "first").choice(table.remaining), rng)]


def _deal(table: Table, state: State, first: Seat, rng: Random) -> list[Event]:
    order = tuple(sorted(table.remaining, key=lambda seat: (seat < first, seat)))
    aside, *rest = draw(rng, "deal", state.round + 1).sample(DECK, len(DECK))
    shown = 3 if state.printed and len(order) == 2 else 0
    face_up, deck = tuple(rest[:shown]), tuple(rest[shown:])
    return [RoundBegan(order, aside, deck, face_up), *map(CardDrawn, (*order, first), deck)]


def _after_turn(table: Table, state: State, seat: Seat, rng: Random) -> list[Event]:
    if len(state.standing) == 1:
        return _win_round(table, state, state.standing[0], rng)
    if not state.deck:
        holdings = tuple(Holding(each, state.hands[each][0]) for each in sorted(state.standing))
        # Of equals, max takes the first, and `standing` starts from the round's first player.
        winner = max(state.standing, key=lambda each: _showdown_rank(state, each))
        return [Showdown(holdings), *_win_round(table, state, winner, rng)]
    following = next_after(seat, state.standing)
    lapse: list[Event] = [ImmunityChanged(following, False)] if following in state.immune else []
    return [*lapse, CardDrawn(following, state.deck[0])]


def _showdown_rank(state: State, seat: Seat) -> tuple[int, int]:
    return role(state.hands[seat][0]), state.discarded(seat)


def _win_round(table: Table, state: State, winner: Seat, rng: Random) -> list[Event]:
    won = RoundWon(winner, state.scores.get(winner, 0) + 1, max(state.hands[winner]))
    if won.score == state.target:
        return [won, finish(table, evolve(state, won).scores)]
    return [won, *_deal(table, state, winner, rng)]
