from fractions import Fraction
from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engines import referee
from engines.mastermind import MASTERMIND
from engines.mastermind.model import PLAYER, CodeSet, Guess, Guessed, Options
from engines.mastermind.pegs import count_pegs
from engines.table import Placing, Result
from engines.values import GAME_OVER, Audience, Refusal
from tests.engines.playing import Match, check_contract
from tests.harness.chance import Rigged

CODE = (0, 1, 2, 3)
WRONG = Guess((5, 5, 5, 5))


def game_with_code(**options):
    return Match(MASTERMIND, options=Options(**options), rng=Rigged(numbers=CODE))


def count_by_crossing_out(code, guess):
    unmatched = [(a, b) for a, b in zip(code, guess, strict=True) if a != b]
    left = [a for a, _ in unmatched]
    for _, colour in unmatched:
        if colour in left:
            left.remove(colour)
    return len(code) - len(unmatched), len(unmatched) - len(left)


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 9)), min_size=1, max_size=64))
def test_pegs_equal_an_independent_count(pairs):
    code, guess = zip(*pairs, strict=True)
    assert count_pegs(code, guess) == count_pegs(guess, code) == count_by_crossing_out(code, guess)


def test_pegs_of_every_pair_of_classic_codes(long):
    codes = list(product(range(6), repeat=4))
    for code, guess in product(codes, codes if long else codes[::97]):
        assert count_pegs(code, guess) == count_by_crossing_out(code, guess)


@pytest.mark.parametrize("wrong", [0, 1, 11])
def test_a_win_scores_the_attempts_less_the_wrong_ones(wrong):
    match = game_with_code()
    for _ in range(wrong):
        assert match.play(PLAYER, WRONG) == [Guessed(WRONG.pegs, 0, 0)]
    guessed, finished = match.play(PLAYER, Guess(CODE))
    assert guessed == Guessed(CODE, 4, 0)
    assert finished.placings == (Placing(PLAYER, Result.WIN, 1, 12 - wrong),)
    assert (finished.effort.points, finished.effort.attempts) == (12 - wrong, wrong + 1)
    assert Fraction(finished.effort.weight) == Fraction(6**4 * 10**12, 100 * 12**12)


def test_the_last_wrong_attempt_loses():
    match = game_with_code(max_attempts=2)
    match.play(PLAYER, WRONG)
    assert match.play(PLAYER, WRONG)[1].placings == (Placing(PLAYER, Result.LOSS, 1, 0),)
    assert match.decide(PLAYER, Guess(CODE)) == GAME_OVER


def test_giving_up_loses():
    assert game_with_code().leave(PLAYER)[1].placing(PLAYER).result is Result.LOSS


def test_a_colour_out_of_range_is_a_wrong_peg():
    assert game_with_code().play(PLAYER, Guess((0, 2, 6, 0xFFFF)))[0].partial == 1


@pytest.mark.parametrize("pegs", [(), (0,) * 3, (0,) * 5, (0, 0, 0, -1), (0, 0, 0, 1 << 16)])
def test_a_misshapen_guess_is_refused(pegs):
    assert isinstance(game_with_code().decide(PLAYER, Guess(pegs)), Refusal)


@pytest.mark.parametrize(
    ("option", "lowest", "highest"),
    [("colours", 2, 256), ("length", 1, 64), ("max_attempts", 1, 256), ("mode", 0, 255)],
)
def test_the_range_of_each_option(option, lowest, highest):
    refused = [
        isinstance(referee.open_table(MASTERMIND, Options(**{option: value}), Random(0)), Refusal)
        for value in (lowest - 1, lowest, highest, highest + 1)
    ]
    assert refused == [True, False, False, True]


@pytest.mark.parametrize("viewer", [PLAYER, Audience.WATCHER])
def test_the_code_is_hidden_until_the_end(viewer):
    match = game_with_code(max_attempts=1)
    assert match.view(viewer).code is None
    assert MASTERMIND.reveal(match.events[1], viewer) == CodeSet(Options(max_attempts=1), None)
    match.play(PLAYER, WRONG)
    assert match.view(viewer).code == CODE
    assert MASTERMIND.reveal(match.events[1], Audience.HINDSIGHT).code == CODE


def test_only_an_unranked_game_gives_hints_and_it_adds_to_no_run():
    assert MASTERMIND.hint(game_with_code().view(PLAYER), Random(0)) is None
    match = game_with_code(ranked=False)
    assert isinstance(MASTERMIND.hint(match.view(PLAYER), Random(0)), Guess)
    assert match.play_out({PLAYER}).effort is None


@pytest.mark.parametrize("options", [Options(), Options(2, 1, 1), Options(256, 64, 3)])
def test_contract(options):
    match = Match(MASTERMIND, options=options)
    match.play_out({PLAYER})
    check_contract(match)


def test_the_solver_averages_under_five_guesses():
    endings = [Match(MASTERMIND, seed=seed).play_out({PLAYER}) for seed in range(100)]
    assert all(ending.winners for ending in endings)
    mean = sum(ending.effort.attempts for ending in endings) / len(endings)
    print(f"mean guesses: {mean}")
    assert mean < 5


def test_the_solver_copes_with_more_codes_than_it_can_list():
    options = Options(colours=8, length=6, max_attempts=15)
    assert all(Match(MASTERMIND, options=options, seed=n).play_out({0}).winners for n in range(3))
