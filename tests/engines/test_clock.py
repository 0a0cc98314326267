import pytest
from hypothesis import given
from hypothesis import strategies as st

from engines.clock import Clock, Control, control_of
from engines.mastermind import MASTERMIND
from engines.othello import OTHELLO
from engines.table import Terms
from engines.values import Refusal
from service.games import HostedGame
from service.lobby._terms import read_terms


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
