import pickle
from importlib.util import find_spec
from random import Random

import attrs
import pytest

from engines.backgammon import BACKGAMMON, _cubeless, board, bot, doubling, evaluation, sage
from engines.backgammon.model import (
    BLACK,
    WHITE,
    AcceptResignation,
    Cube,
    DeclineResignation,
    Double,
    Drop,
    Options,
    Take,
    Throw,
    by_seat,
)
from engines.backgammon.view import View, legal
from engines.levels import bot_for, check_level
from tests.engines.backgammon.positions import OPENING, position, scattered
from tests.engines.playing import Match, duel

needs_sage = pytest.mark.skipif(not find_spec("bgsage"), reason="needs the `backgammon` extra")
every_level = pytest.mark.parametrize("level", [None, 1, 2, pytest.param(3, marks=needs_sage)])

FAR_AHEAD = position({6: 4, 5: 4, 4: 3}, other={6: 6, 5: 6, 4: 2})
FAR_BEHIND = board.Position(*reversed(FAR_AHEAD))


def choice(level, start, points=7, score=(0, 0), dice=None, **more):
    """Black's, since a bot that confused the seats would still be right as white."""
    view = View(BLACK, points, score, by_seat(start, BLACK), BLACK, dice, None, False, Cube())
    view = attrs.evolve(view, **more)
    command = bot_for(BACKGAMMON, level)(view, Random(0))
    assert command in legal(view)
    return command


@every_level
@pytest.mark.parametrize("points", [7, 99])
def test_the_cube_is_turned_and_answered_by_the_position(level, points):
    assert choice(level, FAR_AHEAD, points, may_double=True) == Double()
    assert choice(level, OPENING, points, may_double=True) == Throw()
    assert choice(level, FAR_BEHIND, points, doubled=True) == Drop()
    assert choice(level, OPENING, points, doubled=True) == Take()


@every_level
def test_the_cube_is_turned_and_answered_by_the_score(level):
    assert choice(level, OPENING, score=(6, 3), may_double=True) == Double()
    assert choice(level, FAR_BEHIND, score=(5, 0), doubled=True, cube=Cube(2, WHITE)) == Take()


@every_level
def test_a_resignation_is_accepted_if_playing_on_promises_no_more(level):
    gammon = position({2: 2, 1: 2}, other={13: 10, 8: 5})
    assert choice(level, FAR_AHEAD, resignation=1) == AcceptResignation()
    assert choice(level, OPENING, resignation=1) == AcceptResignation()
    assert choice(level, gammon, resignation=1) == DeclineResignation()
    assert choice(level, gammon, resignation=2) == AcceptResignation()
    assert choice(level, gammon, score=(0, 6), resignation=1) == AcceptResignation()


@every_level
def test_any_position_gets_a_legal_play_and_no_other_seat_gets_any(level):
    for seed in range(8 if level == 3 else 60):
        start, dice = scattered(seed)
        choice(level, start, dice=dice)
    view = Match(BACKGAMMON).view(WHITE)
    copy = pickle.loads(pickle.dumps(bot_for(BACKGAMMON, level)))
    assert copy(attrs.evolve(view, turn=BLACK), Random(0)) is None


@pytest.mark.parametrize("level", [2, pytest.param(3, marks=needs_sage)])
def test_the_better_levels_know_the_point_making_openings(level):
    for dice, point in [((3, 1), 5), ((4, 2), 4), ((6, 1), 7)]:
        assert [to for _, to in choice(level, OPENING, dice=dice).hops] == [point, point]


@needs_sage
@pytest.mark.parametrize(("seconds", "plies"), [(1.5, 2), (0.2, 1)])
def test_level_3_looks_less_far_when_time_is_short(monkeypatch, seconds, plies):
    asked, engine = [], sage._engine
    monkeypatch.setattr(sage, "_engine", lambda depth: asked.append(depth) or engine(depth))
    view = View(BLACK, 7, (0, 0), by_seat(OPENING, BLACK), BLACK, (3, 1), None, False, Cube())
    move = bot_for(BACKGAMMON, 3, lambda: seconds)(view, Random(0))
    assert asked == [plies] and [to for _, to in move.hops] == [5, 5]


def test_level_2_never_passes_up_the_winning_play():
    for start, dice in map(scattered, range(600)):
        plays = list(board.legal_plays(start, dice))
        if any(play.mover[board.OFF] == board.CHECKERS for play in plays):
            assert evaluation.best_play(start, plays).mover[board.OFF] == board.CHECKERS


def test_level_2_beats_level_1():
    bots = bot_for(BACKGAMMON, 2), bot_for(BACKGAMMON, 1)
    assert duel(BACKGAMMON, *bots, range(10), options=Options(2, cube=True)) > 5


def test_without_the_extra_level_3_says_what_to_install(monkeypatch):
    monkeypatch.setattr(sage, "find_spec", lambda name: None)
    assert "adjourn[backgammon]" in check_level(BACKGAMMON, 3).reason
    assert check_level(BACKGAMMON, 2) is None


@pytest.mark.parametrize(("distance", "throws"), [(1, 11), (2, 12), (6, 17), (8, 6), (12, 3)])
def test_shots_are_counted_as_in_the_books(distance, throws):
    start = position({1 + distance: 1}, blots=[1])
    assert evaluation.features(*start)["shots"] == throws / 36


def test_every_feature_has_its_weights():
    assert list(evaluation.features(*OPENING)) == list(evaluation.WEIGHTS)


def test_there_is_a_take_point_at_every_score():
    for we_need, they_need in [(1, 2), (1, 99), (99, 2), (99, 99), (2, 2), (70, 65)]:
        for value in (v for v in (1, 2, 16, 64) if v < they_need):
            assert 0 <= doubling._take_point(we_need, they_need, value) <= 1


@needs_sage
def test_without_the_cube_level_3_does_not_risk_a_won_set_for_a_gammon():
    start = position(
        {6: 2, 5: 2, 4: 2, 3: 2, 2: 3, 1: 3}, other={25: 1, 5: 1, 4: 3, 3: 5, 2: 3, 1: 2}
    )
    move = choice(3, start, 5, (3, 3), (5, 2), cube=None)
    assert sorted(move.hops) == [(5, 0), (5, 3)]


@needs_sage
@pytest.mark.parametrize("plies", [1, 2])
@pytest.mark.parametrize("score", [(0, 0), (0, 98), (98, 0), (98, 98)])
def test_without_the_cube_level_3_plays_well_at_any_score(score, plies):
    def hops(start, dice):
        view = View(BLACK, 99, score, by_seat(start, BLACK), BLACK, dice, None, False)
        return sorted(bot.expert(view, Random(0), plies).hops)

    assert hops(OPENING, (3, 1)) == [(6, 5), (8, 5)]
    assert hops(position({2: 1, 1: 1}, other={13: 15}), (2, 1)) == [(1, 0), (2, 0)]


def test_without_the_cube_a_gammon_counts_by_the_score():
    assert _cubeless.match_chance(1, 2) == pytest.approx(0.5 + 0.5 * 0.73 * 0.5)
    assert _cubeless.worth(2, 1, 5) == pytest.approx(1) and _cubeless.worth(-2, 1, 5) < -2
    assert _cubeless.worth(3, 2, 2) == _cubeless.worth(2, 2, 2) == pytest.approx(2.74, abs=0.01)
    assert _cubeless.worth(2, 99, 99) == pytest.approx(2, abs=0.02)
