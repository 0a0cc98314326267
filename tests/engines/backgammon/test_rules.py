import json
from random import Random

import pytest

from engines import referee
from engines._game_codec import EventCodec
from engines.backgammon import BACKGAMMON, rules
from engines.backgammon.model import (
    BLACK,
    WHITE,
    DiceThrown,
    MatchSet,
    MoveCheckers,
    MoveTakenBack,
    Options,
    RejectMove,
    SetBegan,
    SetWon,
    Throw,
)
from engines.values import NOT_STARTED, NOT_YOUR_TURN, Refusal
from tests.engines.backgammon.positions import OPENING, match_at, position, take_turn
from tests.engines.playing import Match, bot_win_rate, check_contract
from tests.harness.records import record_lines


def test_every_recorded_turn_is_accepted_as_written():
    turns = borne_off = 0
    for record in map(json.loads, record_lines("backgammon.jsonl")):
        match, first = match_at(), record["turns"][0]["player"]
        for turn in record["turns"]:
            assert match.game.play.turn == turn["player"] ^ first, record["source"]
            events = take_turn(match, turn["dice"], turn["move"])
            turns += 1
        if record["ended"] == "borne-off":
            assert events[1] == SetWon(record["winner"] ^ first, record["points_without_cube"])
            borne_off += 1
    assert turns > 8000 and borne_off > 100


def test_either_seat_may_start():
    assert {Match(BACKGAMMON, seed=seed).game.play.turn for seed in range(10)} == {WHITE, BLACK}


@pytest.mark.parametrize("cube", [False, True])
def test_doubles_are_thrown_again_at_the_opening_of_each_set_and_only_then(cube):
    match = match_at(position({1: 3}, other={6: 14}), cube=cube)
    match.rng.dice += [4, 4, 2, 2]
    assert take_turn(match, (2, 1), "1/off 1/off")[0].dice == (2, 1)
    assert take_turn(match, (1, 1), "6/5(4)")[0].dice == (1, 1)
    take_turn(match, (2, 1), "1/off")
    match.rng.dice += [6, 6]
    assert take_turn(match, (6, 5), "24/13")[0].dice == (6, 5)


def test_a_match_that_was_stored_with_opening_doubles_keeps_them():
    match = match_at()
    stored = EventCodec(BACKGAMMON).decode(MatchSet.tag, 1, '{"points":5}')
    match.game = referee.replay(BACKGAMMON, [match.events[0], stored, *match.events[2:]])
    match.rng.dice += [4, 4]
    assert match.play(WHITE, Throw()) == [DiceThrown(WHITE, (4, 4))]


@pytest.mark.parametrize("points", [0, 100])
def test_the_length_of_a_match_is_bounded(points):
    assert isinstance(referee.open_table(BACKGAMMON, Options(points), Random(0)), Refusal)


def test_commands_out_of_order():
    assert Match(BACKGAMMON, 1).decide(WHITE, Throw()) == NOT_STARTED
    match = match_at()
    assert match.decide(BLACK, Throw()) == NOT_YOUR_TURN
    assert match.decide(WHITE, MoveCheckers(((8, 5), (6, 5)))) == rules.THROW_FIRST
    assert match.decide(WHITE, RejectMove()) == rules.NOTHING_TO_REJECT
    match.play(WHITE, Throw())
    assert match.decide(WHITE, Throw()) == rules.ALREADY_THROWN


def test_a_move_can_be_rejected_once_in_each_turn():
    match = match_at()
    take_turn(match, (3, 1), "8/5 6/5")
    assert match.play(BLACK, RejectMove()) == [MoveTakenBack(WHITE)]
    view = match.view(WHITE)
    assert (view.sides, view.turn, view.dice) == (OPENING, WHITE, (3, 1))
    match.play(WHITE, MoveCheckers(((24, 20),)))
    assert match.decide(BLACK, RejectMove()) == rules.REJECTED_ONCE
    take_turn(match, (6, 1), "13/7 8/7")
    assert match.play(WHITE, RejectMove()) == [MoveTakenBack(BLACK)]
    check_contract(match)


def test_a_throw_accepts_the_move():
    match = match_at()
    take_turn(match, (3, 1), "8/5 6/5")
    match.play(BLACK, Throw())
    assert match.decide(BLACK, RejectMove()) == rules.NOTHING_TO_REJECT


@pytest.mark.parametrize(("loser", "points"), [({6: 14}, 1), ({6: 15}, 2), ({6: 14, 20: 1}, 3)])
def test_a_set_ends_at_once_and_its_loser_opens_the_next(loser, points):
    match = match_at(position({1: 1}, other=loser))
    assert take_turn(match, (2, 1), "1/off")[1:] == [SetWon(WHITE, points), SetBegan(BLACK)]
    assert (match.game.play.score, match.game.play.sides) == ((points, 0), OPENING)
    assert match.decide(BLACK, RejectMove()) == rules.NOTHING_TO_REJECT


def test_the_match_ends_at_or_past_its_points():
    match = match_at(position({1: 1}, other={20: 15}), points=2)
    take_turn(match, (2, 1), "1/off")
    assert match.table.ending.winners == (WHITE,)
    assert match.table.ending.placing(WHITE).score == 3


def test_leaving_loses_even_when_ahead():
    match = match_at(position({1: 1}, other={6: 15}))
    take_turn(match, (2, 1), "1/off")
    match.leave(WHITE)
    assert match.table.ending.winners == (BLACK,)


def test_contract():
    match = Match(BACKGAMMON, options=Options(4))
    match.play_out({WHITE})
    check_contract(match)


def test_the_bot_beats_a_random_player():
    rate = bot_win_rate(BACKGAMMON, 40, Options(1))
    print(f"win rate: {rate}")
    assert rate >= 0.7
