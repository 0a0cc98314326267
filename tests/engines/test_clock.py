from random import Random

import pytest
from attrs import evolve, frozen
from hypothesis import given
from hypothesis import strategies as st

from engines import referee
from engines.clock import Clock, Control, control_of
from engines.loveletter import LOVE_LETTER
from engines.loveletter.model import SetReady
from engines.mastermind import MASTERMIND
from engines.othello import OTHELLO
from engines.rummy import RUMMY
from engines.table import Forfeited, Started, Terms, finish
from engines.values import Event, Refusal, TakeBack
from service.games import HostedGame
from service.lobby._terms import read_terms
from tests.engines.playing import Match


def after_turns(written, *spent):
    clock = Clock(control_of(written))
    for turn, time in enumerate((0, *spent)):
        clock = clock.after(clock.press(time, turn % 2, 0, plays_on=True))
    return clock.left(0), clock.left(1)


def test_a_bank_is_charged_and_gains_its_increment():
    assert after_turns("5m+3s", 10_000, 1000, 20_000) == (276_000, 302_000)


def test_each_turn_has_its_own_time():
    assert after_turns("5m/turn", 299_000, 1000, 20_000) == (300_000, 300_000)


@given(st.integers(1000, 10**10), st.none() | st.integers(0, 10**10))
def test_a_control_reads_back_as_it_is_written(time, increment):
    assert control_of(str(Control(time, increment))) == Control(time, increment)


@pytest.mark.parametrize(
    ("typed", "stored", "slow"),
    [
        ("none", "none", False),
        ("300s+3s", "5m+3s", False),
        ("1s/turn", "1s/turn", False),
        ("59m/turn", "59m/turn", False),
        ("60m/turn", "1h/turn", True),
        ("3d/turn", "3d/turn", True),
    ],
)
def test_equal_clocks_are_stored_alike(typed, stored, slow):
    terms = read_terms(HostedGame(OTHELLO), typed)
    assert terms == Terms(stored) and terms.slow == slow


@pytest.mark.parametrize(
    "typed", ["", "5m", "0s/turn", "500ms/turn", "-1m+3s", "5m+", "nan/turn", "9" * 400 + "d/turn"]
)
def test_what_is_no_clock_is_refused_with_an_example(typed):
    assert "5m+3s" in read_terms(HostedGame(OTHELLO), typed).reason


def test_a_game_that_does_not_say_whose_turn_it_is_has_no_clock():
    assert read_terms(HostedGame(MASTERMIND), "5m/turn") == Refusal("Mastermind has no clock.")


class Timed:
    """A game whose clock is pressed as the service would press it."""

    def __init__(self, rules, clock, *, bot=False, players=2):
        self.rules, self.game, self.rng = rules, referee.unopened(rules), Random(0)
        self.apply(referee.open_table(rules, rules.options(), self.rng, terms=Terms(clock)))
        for player in range(players):
            self.apply(referee.sit(rules, self.game, player, self.rng, bot=bot and player == 1))

    def apply(self, events, seconds=0):
        before = game = self.game
        games = [game := referee.evolve(self.rules, game, event) for event in events]
        timing = referee.press_clock(self.rules, before, events, games, lambda: (seconds * 1000, 0))
        self.game = referee.timed(game, timing) if timing else game

    def play(self, seat, seconds, command=None):
        command = command or self.rules.legal(self.rules.view(self.game, seat))[0]
        self.apply(referee.play(self.rules, self.game, seat, command, self.rng), seconds)

    def left(self, seat):
        return self.game.clock.left(seat) / 1000


def against_the_computer(clock):
    timed = Timed(OTHELLO, clock, bot=True)
    if timed.game.clock.seat == 1:
        timed.play(1, 0)
    return timed


@pytest.mark.parametrize("answered", [False, True])
def test_taking_moves_back_earns_no_time(answered):
    timed = against_the_computer("1m+30s")
    for _ in range(3):
        timed.play(0, 2)
        if answered:
            timed.play(1, 0)
        timed.play(0, 1, TakeBack())
    assert timed.left(0) == (51 if answered else 54)


def test_a_take_back_leaves_a_few_seconds_but_no_more_than_there_were_at_the_move():
    timed = against_the_computer("1m+30s")
    timed.play(0, 56)
    timed.play(1, 0)
    timed.play(0, 20, TakeBack())
    assert timed.left(0) == 4


def test_a_lobby_waits_for_a_deal_or_for_ready_once_it_has_enough_players():
    assert referee.waiting_for(RUMMY, Match(RUMMY, 1).game) == ()
    assert referee.waiting_for(RUMMY, Match(RUMMY, 3).game) == (0,)
    assert referee.waiting_for(LOVE_LETTER, Match(LOVE_LETTER, 1).game) == ()
    match = Match(LOVE_LETTER, 3)
    match.play(1, SetReady(True))
    assert referee.waiting_for(LOVE_LETTER, match.game) == (0, 2)


@frozen
class Voted(Event):
    tag = "voted"
    seat: int


def votes(state, event):
    """One event both ends a round of three votes and opens the next."""
    number, waiting = state
    if isinstance(event, Started | Voted | Forfeited):
        waiting = waiting - {getattr(event, "seat", None)}
        return (number, waiting) if waiting else (number + 1, frozenset(range(3)))
    return state


VOTING = evolve(
    OTHELLO,
    max_seats=3,
    initial=(0, frozenset()),
    on_open=lambda options, rng: [],
    on_arrival=lambda game, seat, arrival, rng: [Started()] if seat == 2 else [],
    on_departure=lambda game, *_: [finish(game.table, {})] * (len(game.table.remaining) < 2),
    evolve=votes,
    turn=lambda state: state[1],
    turn_number=lambda state: state[0],
)


def test_each_of_several_seats_is_charged_until_it_moves():
    timed = Timed(VOTING, "1m+10s", players=3)
    for seat, seconds in ((1, 5), (2, 10), (0, 20)):
        assert seat in timed.game.clock.seats
        timed.apply([Voted(seat)], seconds)
    assert [timed.left(seat) for seat in range(3)] == [35, 65, 55]
    assert timed.game.clock.starting == [0, 1, 2] and timed.game.moved == {0, 1, 2}


def test_two_of_three_who_run_out_together_both_lose():
    timed = Timed(VOTING, "1m/turn", players=3)
    timed.apply([Voted(1)])
    *forfeits, ending = referee.run_out(VOTING, timed.game, (0, 2), timed.rng)
    assert [each.seat for each in forfeits] == [0, 2] and ending.winners == (1,)
    assert not ending.rated
