from functools import reduce
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engines.backgammon import board, notation, refereeing
from engines.backgammon.notation import parse_move, write_move, write_side, write_steps
from engines.backgammon.refereeing import resolve
from engines.values import Refusal
from tests.engines.backgammon.positions import OPENING, position, scattered


def ruling(start, dice, text):
    steps = resolve(start, dice, parse_move(text))
    return steps if isinstance(steps, Refusal) else write_steps(steps)


@pytest.mark.parametrize(
    ("text", "hops"),
    [
        ("8/5 6/5", [(8, 5), (6, 5)]),
        ("3-1:8/5 6/5", [(8, 5), (6, 5)]),
        (" 31: 8/5, 6/5*\n", [(8, 5), (6, 5)]),
        ("8 / 5,6/5 *", [(8, 5), (6, 5)]),
        ("BAR/22 25/24", [(25, 22), (25, 24)]),
        ("6/Off 5/0", [(6, 0), (5, 0)]),
        ("6/4*(2)", [(6, 4), (6, 4)]),
        ("6/4 (2)*", [(6, 4), (6, 4)]),
        ("24/18*/13", [(24, 18), (18, 13)]),
        ("1/1 1/1 bar/22 6/5", [(25, 22), (6, 5)]),
        ("6-6:1/1 1/1", []),
        ("", []),
        ("66:", []),
        ("Cannot Move", []),
    ],
)
def test_moves_as_players_write_them(text, hops):
    assert parse_move(text) == tuple(hops)


@pytest.mark.parametrize("text", ["8", "8/", "8-5", "26/20", "8/5(5)", "8/5(0)", "pass", "８/５"])  # noqa: RUF001
def test_unreadable_moves(text):
    assert parse_move(text) == notation.UNREADABLE


def test_overlong_text_is_not_read():
    assert parse_move("8/5".ljust(200)) == ((8, 5),)
    assert parse_move("8/5".ljust(201)) == notation.TOO_LONG


@given(st.lists(st.sampled_from([*"0123456789/ *(),:-\n\0İ²", "bar", "off", "8/5 ", "6/5 "])))
def test_any_text_is_refused_or_is_a_legal_play(pieces):
    hops = parse_move("".join(pieces))
    steps = hops if isinstance(hops, Refusal) else resolve(OPENING, (3, 1), hops)
    assert isinstance(steps, Refusal) or len(steps) == 2


def test_what_the_server_writes():
    steps = resolve(position({25: 1, 6: 1}, blots=[5]), (3, 1), [(25, 22), (6, 5)])
    assert write_move((3, 1), steps) == "3-1:bar/22 6/5*"
    assert write_move((6, 6), ()) == "6-6:"
    assert write_side(OPENING.mover) == "24(2) 13(5) 8(3) 6(5) bar(0) off(0)"


@pytest.mark.parametrize(
    ("start", "dice", "text", "played"),
    [
        (OPENING, (6, 5), "24/13", "24/18 18/13"),
        (OPENING, (6, 5), "18/13 24/18", "24/18 18/13"),
        (OPENING, (6, 5), "24/19/13", "24/18 18/13"),
        (OPENING, (4, 4), "13/5(2)", "13/9 13/9 9/5 9/5"),
        (position({25: 1, 6: 1}), (3, 1), "6/5 bar/22", "bar/22 6/5"),
        (position({8: 1}, blots=[5]), (3, 1), "8/4", "8/7 7/4"),
        (position({8: 1}, blots=[7]), (3, 1), "8/4", "8/5 5/4"),
        (position({8: 1}, blots=[7]), (3, 1), "8/7/4", "8/7* 7/4"),
        (position({8: 1}, blots=[7], blocks=[5]), (3, 1), "8/4", "8/7* 7/4"),
        (position({8: 1}, blots=[7, 4]), (3, 1), "8/4*", "8/5 5/4*"),
        (position({8: 1}, blots=[7, 5]), (3, 1), "8/4", refereeing.NAME_THE_STOP),
        (position({6: 1}, blots=[5]), (6, 1), "6/off", "6/5* 5/off"),
        (position({6: 1}), (6, 1), "6/off", "6/5 5/off"),
        (OPENING, (3, 1), "5/8 5/6", refereeing.BACKWARDS),
        (OPENING, (3, 1), "9/6 9/8", refereeing.NO_CHECKER),
        (OPENING, (3, 1), "", refereeing.MUST_MOVE),
        (OPENING, (3, 1), "8/5", refereeing.ILLEGAL),
        (OPENING, (3, 1), "8/5 8/5", refereeing.ILLEGAL),
        (OPENING, (3, 1), "8/5 6/5 6/5", refereeing.ILLEGAL),
        (OPENING, (5, 1), "24/19 6/5", refereeing.ILLEGAL),
        (position({24: 1}, blocks=[13]), (6, 5), "24/19", refereeing.ILLEGAL),
        (position({25: 1, 8: 2}), (3, 1), "8/5 8/7", refereeing.BAR_FIRST),
        (position({25: 1}, blocks=[22, 24]), (3, 1), "bar/22", refereeing.CANNOT_MOVE),
    ],
)
def test_which_play_a_move_stands_for(start, dice, text, played):
    assert ruling(start, dice, text) == played


def test_every_legal_play_is_understood_in_any_order():
    for seed in range(300):
        start, dice = scattered(seed)
        for reached, steps in list(board.legal_plays(start, dice).items())[:8]:
            text = write_steps(Random(seed).sample(steps, len(steps)))
            assert reduce(board.after, resolve(start, dice, parse_move(text)), start) == reached


def test_nothing_but_a_legal_play_is_accepted():
    accepted = 0
    for seed in range(300):
        (start, dice), rng = scattered(seed), Random(seed)
        plays = board.legal_plays(start, dice)
        origins = [place for place in range(1, 26) if start.mover[place]]
        for count in (1, 2, 2, 2, 3, 4):
            hops = [(at, max(at - rng.choice(dice), 0)) for at in rng.choices(origins, k=count)]
            if not isinstance(steps := resolve(start, dice, hops), Refusal):
                assert reduce(board.after, steps, start) in plays
                accepted += 1
    assert accepted > 100
