import pytest

from engines._codec import to_json
from engines.othello import OTHELLO, board, rules
from engines.othello.model import BLACK, WHITE, DiscPlaced, PlaceDisc, State
from engines.table import Result
from engines.values import GAME_OVER, NOT_STARTED, NOT_YOUR_TURN, Audience
from tests.engines.playing import Match, bot_win_rate, check_contract
from tests.harness.records import record_lines


def square(name):
    return "abcdefgh".index(name[0]) + 8 * (int(name[1]) - 1)


def test_every_recorded_game_replays_to_its_result():
    lines = record_lines("othello.tsv")
    assert len(lines) > 1000
    for line in lines:
        moves, recorded, _ = line.split("\t")
        match = Match(OTHELLO)
        for at in range(0, len(moves), 2):
            match.play(match.game.play.to_move, PlaceDisc(square(moves[at : at + 2])))
        black, white = (match.table.ending.placing(seat) for seat in (BLACK, WHITE))
        # The records give empty squares to the winner.
        credited = {Result.WIN: 64 - white.score, Result.LOSS: black.score, Result.DRAW: 32}
        assert f"{credited[black.result]}-{64 - credited[black.result]}" == recorded, moves


def test_position_counts_from_the_opening():
    counts = [0] * 8

    def walk(own, other, depth):
        moves = board.playable(own, other)
        counts[depth] += moves.bit_count()
        for at in board.squares(moves) if depth < 7 else ():
            mine, theirs = board.place(own, other, at, board.flips(own, other, at))
            walk(theirs, mine, depth + 1)

    walk(State().discs[BLACK], State().discs[WHITE], 0)
    assert counts == [4, 12, 56, 244, 1396, 8200, 55092, 390216]


def test_a_move_records_what_it_flips_and_who_is_next():
    assert Match(OTHELLO).play(BLACK, PlaceDisc(square("f5"))) == [
        DiscPlaced(BLACK, square("f5"), (square("e5"),), WHITE)
    ]


@pytest.mark.parametrize(
    ("seat", "at", "refusal"),
    [
        (WHITE, 64, NOT_YOUR_TURN),
        (BLACK, 64, rules.OFF_THE_BOARD),
        (BLACK, -1, rules.OFF_THE_BOARD),
        (BLACK, square("d4"), rules.SQUARE_TAKEN),
        (BLACK, square("a1"), rules.NOTHING_FLIPPED),
    ],
)
def test_refusals(seat, at, refusal):
    assert Match(OTHELLO).decide(seat, PlaceDisc(at)) == refusal


def test_no_move_before_the_start_or_after_the_end():
    assert Match(OTHELLO, 1).decide(WHITE, PlaceDisc(20)) == NOT_STARTED
    match = Match(OTHELLO)
    match.play_out()
    assert match.decide(WHITE, PlaceDisc(20)) == GAME_OVER


def test_resigning_loses_even_with_more_discs():
    match = Match(OTHELLO)
    match.play(BLACK, PlaceDisc(square("f5")))
    match.leave(BLACK)
    assert match.table.ending.winners == (WHITE,)


def test_the_view_lists_squares_in_json():
    assert to_json(Match(OTHELLO).view(Audience.WATCHER)) == {
        "seat": None,
        "white": [27, 36],
        "black": [28, 35],
        "to_move": BLACK,
        "turn": 1,
        "last_square": None,
    }


@pytest.mark.parametrize("seed", range(3))
def test_contract(seed):
    match = Match(OTHELLO, seed=seed)
    match.play_out()
    check_contract(match)


def test_the_bot_beats_a_random_player():
    assert bot_win_rate(OTHELLO, 100) >= 0.7
