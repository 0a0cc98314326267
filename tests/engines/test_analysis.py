"""The analysts of the games, and playing on from a position."""

from collections import Counter
from importlib.util import find_spec
from itertools import pairwise, product
from random import Random, SystemRandom

import attrs
import pytest

from engines import referee
from engines._analysis import judgements, performance, why_not
from engines._judgement import Mark
from engines._playing_on import NOTHING_TO_PLAY, continuation
from engines.backgammon import BACKGAMMON, sage
from engines.backgammon import model as backgammon
from engines.mastermind import MASTERMIND
from engines.mastermind._codes import Codes
from engines.mastermind.model import Guess, Guessed, Options, State
from engines.mastermind.pegs import count_pegs
from engines.othello import OTHELLO, _analyst, board
from engines.othello._solver import Solver, margin
from engines.othello.model import DiscPlaced
from engines.rummy import RUMMY
from engines.table import Terms
from engines.values import Refusal, TakeBack
from tests.engines.backgammon.positions import match_at, position, take_turn
from tests.engines.playing import Match, check_contract

needs_sage = pytest.mark.skipif(not find_spec("bgsage"), reason="needs the `backgammon` extra")
PLAYERS = {False: 7, True: 8}


def minimax(own, other):
    if moves := board.playable(own, other):
        return max(after_playing(own, other, square) for square in board.squares(moves))
    if board.playable(other, own):
        return -minimax(other, own)
    mine, theirs = own.bit_count(), other.bit_count()
    return 0 if mine == theirs else 64 - 2 * theirs if mine > theirs else 2 * mine - 64


def after_playing(own, other, square):
    return -minimax(*reversed(board.place(own, other, square, board.flips(own, other, square))))


def othello_until(empty, seed):
    match = Match(OTHELLO, seed=seed)
    while sum(discs.bit_count() for discs in match.game.play.discs) < 64 - empty:
        match.step()
    return match


@pytest.mark.parametrize("seed", range(8))
def test_othellos_solver_agrees_with_trying_every_line(seed):
    match = othello_until(7, seed)
    own, other = match.view(match.game.play.to_move).sides()
    values = {s: after_playing(own, other, s) for s in board.squares(board.playable(own, other))}
    solver = Solver()
    assert {square: solver.value_of(own, other, square, 7) for square in values} == values
    square, value = solver.better(own, other, -65, 7)
    assert value == values[square] == max(values.values())


def test_othellos_empty_squares_go_to_the_winner():
    assert [margin(0b111, 0b1000), margin(0b1000, 0b111), margin(1, 2)] == [62, -62, 0]


def test_othellos_losses_account_for_the_whole_result_of_an_ending(long):
    match = othello_until(empty := 16 if long else 11, seed=3)
    begun = len(match.events)
    match.play_out()
    judged = [each for _, each in judgements(OTHELLO, match.events, begun)]
    assert len(judged) == empty and all(each.exact for each in judged)
    for before, move in pairwise(judged):
        assert move.value == before.value + (move.loss if move.seat else -move.loss)
        assert (move.best == move.played) == (move.loss == 0)
    assert judged[-1].value == margin(*match.game.play.discs)
    assert sum(each.loss for each in judged) > 10


def test_giving_a_corner_away_early_is_marked():
    match = Match(OTHELLO)
    for name in ("f5", "f6", "e6", "f4", "g7"):
        move = next(
            each
            for each in OTHELLO.legal(match.view(match.game.play.to_move))
            if board.square_name(each.square) == name
        )
        before, (event,) = match.game.play, match.play(match.game.play.to_move, move)
    judged = _analyst.judge(before, event)
    assert judged.mark and not judged.exact and judged.value > 0 and judged.lead > 0
    assert judged.text.startswith("g7 loses about")


def test_a_book_opening_is_shown_as_level_whoever_has_moved():
    match = Match(OTHELLO)
    for name in ("f5", "d6", "c3", "d3", "c4"):
        match.play(match.game.play.to_move, OTHELLO.openings.moves(match.game.play)[name])
    assert all(abs(j.value) <= 4 and not j.mark for _, j in judgements(OTHELLO, match.events))


def test_a_move_that_was_taken_back_is_not_judged():
    match = Match(OTHELLO, 1)
    match.sit(bot=True)
    for _ in range(3):
        match.step()
    match.play(0, TakeBack())
    match.step()
    placed = [n for n, event in enumerate(match.events, 1) if isinstance(event, DiscPlaced)]
    assert [version for version, _ in judgements(OTHELLO, match.events)] == [placed[0], placed[3]]


@pytest.mark.parametrize(("colours", "length"), [(2, 1), (2, 6), (4, 3), (3, 4)])
def test_sets_of_codes_are_answered_as_single_codes_are(colours, length):
    codes, rng = Codes(colours, length), Random(0)
    for _ in range(20):
        guess = tuple(rng.randrange(colours + 1) for _ in range(length))
        among = rng.getrandbits(codes.count)
        assert {
            number: answer
            for answer, those in codes.answers(guess, among)
            for number in board.squares(those)
        } == {number: count_pegs(codes.code(number), guess) for number in board.squares(among)}


def guessing(code, guess, earlier=(), **options):
    attempts = tuple(Guessed(each, *count_pegs(code, each)) for each in earlier)
    state = State(Options(**options), code, attempts)
    return MASTERMIND.analyst.judge(state, Guessed(guess, *count_pegs(code, guess)))


def test_mastermind_counts_the_codes_that_a_guess_and_the_best_guess_leave():
    code, every = (1, 2, 3, 4), list(product(range(6), repeat=4))
    first = guessing(code, (0, 0, 0, 0))
    best = first.best.pegs
    # The best opening is known: one pair and two other colours, which leaves 185.3 on average.
    assert sorted(Counter(best).values()) == [1, 1, 2] and first.exact
    assert first.figures == {
        "left": 625,
        "best_left": sum(count_pegs(each, best) == count_pegs(code, best) for each in every),
        "expected": 511.98,
        "best_expected": 185.27,
    }
    assert first.mark is Mark.BLUNDER and first.loss == 326.71
    known = [(1, 2, 3, 0), (1, 2, 4, 3), (5, 2, 3, 4)]
    assert guessing(code, (1, 2, 3, 0), known).best == Guess(code)
    last = guessing(code, code, known)
    assert (last.loss, last.value, last.lead) == (0, 1, 1) and "finds the code" in last.text


def test_a_large_mastermind_is_sampled_and_a_vast_one_refused():
    judged = guessing((0, 1, 2, 3, 4), (0,) * 5, colours=9, length=5)
    assert judged.value == 5 * 8**4 and judged.loss > 0 and not judged.exact
    vast = Match(MASTERMIND, options=Options(256, 64))
    assert "1,048,576" in why_not(MASTERMIND, vast.game).reason
    assert why_not(MASTERMIND, Match(MASTERMIND).game) is None
    assert why_not(RUMMY, Match(RUMMY).game) == Refusal("Rummy 500 has no analysis.")


@needs_sage
@pytest.mark.parametrize("cube", [pytest.param(False, marks=pytest.mark.long_only), True])
def test_backgammon_prices_a_bad_opening_and_the_luck_of_its_throw(cube):
    match = match_at(cube=cube)
    take_turn(match, (3, 1), "6/3 6/5")
    take_turn(match, (6, 1), "13/7 8/7")
    bad, *_, good = judged = [each for _, each in judgements(BACKGAMMON, match.events)]
    assert sorted(bad.best.hops) == [(6, 5), (8, 5)] and bad.mark is Mark.BLUNDER
    assert 0.2 < bad.loss < 0.5 and 0.1 < bad.luck < 0.25 and 0.45 < bad.value < 0.5
    assert good.best == good.played and good.loss == 0 and good.luck < 0
    white = performance(0, judged, 1000)
    assert (white.decisions, white.error_rate, white.luck) == (1, 1000 * bad.loss, bad.luck)


@needs_sage
def test_backgammon_judges_each_kind_of_cube_decision():
    ahead = position({6: 4, 5: 4, 4: 3}, other={6: 5, 5: 6, 4: 1})
    moved = backgammon.Moved(1, (1, 2), ())
    state = attrs.evolve(match_at(ahead, points=7, cube=True).game.play, last_move=moved)
    judge = BACKGAMMON.analyst.judge
    missed = judge(state, backgammon.DiceThrown(0, (1, 2)))
    assert missed.best == backgammon.Double() and missed.loss > 0.02
    assert judge(state, backgammon.Doubled(0, 2)).loss == 0
    taken, dropped = judge(state, backgammon.Took(1, 2)), judge(state, backgammon.Dropped(1))
    assert (taken.seat, taken.best, dropped.loss) == (1, backgammon.Drop(), 0) and taken.mark
    assert taken.value > dropped.value > 0.5
    assert judge(state, backgammon.DiceThrown(1, (1, 2))) is None
    assert judge(state, backgammon.Doubled(1, 2)).mark is Mark.BLUNDER


@needs_sage
@pytest.mark.parametrize("cube", [False, True])
def test_backgammon_judges_a_blocked_throw_and_the_last_move_of_a_match(cube):
    match = match_at(position({25: 1}, blocks=range(19, 25)), points=1, cube=cube)
    before = attrs.evolve(match.game.play, dice=(6, 5))
    blocked = BACKGAMMON.analyst.judge(before, take_turn(match, (6, 5), "")[0])
    assert blocked.forced and blocked.loss == 0 and abs(blocked.luck) < 0.001
    match = match_at(position({2: 1, 1: 1}, other={13: 15}), points=1, cube=cube)
    last = BACKGAMMON.analyst.judge(match.game.play, take_turn(match, (2, 1), "2/off 1/off")[0])
    assert (last.loss, last.value) == (0, 1)


def test_without_the_extra_backgammon_says_what_to_install(monkeypatch):
    monkeypatch.setattr(sage, "find_spec", lambda name: None)
    assert "adjourn[backgammon]" in why_not(BACKGAMMON, Match(BACKGAMMON).game).reason


@pytest.mark.parametrize(
    ("rules", "options"), [(OTHELLO, None), (BACKGAMMON, backgammon.Options(2, cube=True))]
)
def test_a_game_can_be_played_on_from_any_version_but_its_end(rules, options):
    old = Match(rules, options=options, seed=5)
    old.play_out(bots={0, 1})
    game, refused = referee.unopened(rules), []
    for version, event in enumerate(old.events, 1):
        game = referee.evolve(rules, game, event)
        events = continuation(rules, 1, old.events, version, PLAYERS, None, Terms(rated=False))
        if events == NOTHING_TO_PLAY:
            refused.append(version)
            continue
        new = referee.replay(rules, events)
        seat = new.table.lone_person
        assert rules.legal(rules.view(new, seat)) and new.table.seats[seat].player == 7
        following = old.events[version]
        if game.table.started and not isinstance(following, (*rules.analyst.consequences,)):
            assert new.play == game.play
    assert 2 <= len(refused) <= 3 and refused == [*range(refused[0], len(old.events) + 1)]
    new = Match(rules, 0, options=options)
    new.game, new.events = referee.unopened(rules), []
    new.accept(continuation(rules, 1, old.events, refused[0] - 1, PLAYERS, 1, Terms(rated=False)))
    new.play_out(bots={0, 1})
    assert new.table.lone_person == 1 and not new.table.ending.rated
    check_contract(new)


def test_playing_on_keeps_the_seed_that_the_copied_throws_came_from():
    old = Match(BACKGAMMON, rng=SystemRandom())
    old.step()
    events = continuation(BACKGAMMON, 1, old.events, len(old.events), PLAYERS, None, Terms())
    assert referee.replay(BACKGAMMON, events).seed == old.game.seed is not None
    assert "seat" in continuation(BACKGAMMON, 1, old.events, 5, PLAYERS, 2, Terms()).reason
    solo = Match(MASTERMIND).events
    assert (
        "cannot be played on" in continuation(MASTERMIND, 1, solo, 3, PLAYERS, None, Terms()).reason
    )
