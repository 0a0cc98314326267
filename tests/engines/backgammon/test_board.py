from itertools import permutations
from random import Random

import pyspiel
import pytest

from engines.backgammon import board
from engines.backgammon.board import CHECKERS, Position
from engines.backgammon.notation import write_steps
from tests.engines.backgammon.positions import OPENING, position, scattered, side


def plays(start, dice):
    return {write_steps(steps) for steps in board.legal_plays(start, dice).values()}


def test_the_larger_die_is_forced_when_only_one_can_be_played():
    assert plays(position({24: 1}, blocks=[13]), (5, 6)) == {"24/18"}


def test_the_smaller_die_is_played_when_the_larger_cannot_be():
    assert plays(position({24: 1}, blocks=[18, 13]), (6, 5)) == {"24/19"}


def test_both_dice_must_be_played_when_some_order_allows_it():
    # 8/4 is open, but would leave no six.
    assert plays(position({24: 1, 8: 1}, blocks=[18, 2]), (6, 4)) == {"24/20 20/14"}


def test_doubles_are_played_four_times():
    assert plays(position({24: 1}), (5, 5)) == {"24/19 19/14 14/9 9/4"}


def test_partly_playable_doubles_go_as_far_as_they_can():
    assert plays(position({24: 1}, blocks=[9]), (5, 5)) == {"24/19 19/14"}


def test_the_bar_comes_first():
    assert plays(position({25: 2, 13: 2}, blocks=[19]), (6, 3)) == {"bar/22"}


@pytest.mark.parametrize("dice", [(1, 2), (3, 4), (6, 5), (6, 6)])
def test_a_closed_board_leaves_no_move(dice):
    assert plays(position({25: 1, 13: 5}, blocks=range(19, 25)), dice) == {""}


def test_a_hit_sends_the_checker_to_the_bar():
    (reached,) = board.legal_plays(position({24: 1}, blots=[18], blocks=[19, 13]), (6, 5))
    assert reached == position({18: 1}, blocks=[19, 13], other={25: 1})


def test_bearing_off_waits_until_all_are_home():
    assert plays(position({13: 1, 6: 1}), (6, 6)) == {"13/7 7/1 6/off 1/off"}
    assert plays(position({14: 1, 6: 1}, blocks=[8, 9, 1]), (6, 5)) == {""}


def test_a_larger_die_bears_off_only_the_hindmost_checker():
    assert plays(position({4: 2, 2: 2}), (6, 5)) == {"4/off 4/off"}


def test_bearing_off_with_contact_can_be_blocked():
    assert plays(position({6: 2, 3: 2}, blocks=[1, 2]), (5, 4)) == {""}


def test_bearing_off_with_contact_can_hit():
    assert plays(position({6: 1, 3: 1}, blots=[1], blocks=[2, 4, 5]), (5, 2)) == {"6/1* 3/1"}


def test_the_last_checker_uses_both_dice_if_it_can():
    assert plays(position({6: 1}, blots=[5]), (6, 1)) == {"6/5* 5/off"}


@pytest.mark.parametrize(
    ("loser", "points"),
    [({25: 14}, 1), ({18: 15}, 2), ({6: 14, 19: 1}, 3), ({6: 14, 25: 1}, 3)],
)
def test_points_for_a_set(loser, points):
    assert board.points_won(side(loser)) == points


def test_pips_at_the_start():
    assert board.pips(OPENING.mover) == 167


def test_the_search_s_short_cuts_lose_no_play():
    """Against trying every step in every order, in positions that play seldom reaches."""
    for seed in range(600):
        start, dice = scattered(seed)
        by_merit = {(0, 0): {start}}
        for order in set(permutations(dice * 2 if dice[0] == dice[1] else dice)):
            reached = {start}
            for used, die in enumerate(order, 1):
                reached = {board.after(p, s) for p in reached for s in board.steps_with(p, die)}
                if reached:
                    by_merit.setdefault((used, sum(order[:used])), set()).update(reached)
        assert set(board.legal_plays(start, dice)) == by_merit[max(by_merit)], seed


def spiel_position(state, mover):
    def spiel_side(player):
        points = [state.board(player, n) for n in range(24)][:: 1 if player else -1]
        on_bar = round(state.observation_tensor(player)[192])
        return (CHECKERS - sum(points) - on_bar, *points, on_bar)

    return Position(spiel_side(mover), spiel_side(1 - mover))


def spiel_plays(state):
    """The states that the roll can lead to. OpenSpiel plays doubles as two turns in a row."""
    mover, found = state.current_player(), {}
    for child in {str(c): c for c in map(state.child, state.legal_actions())}.values():
        found |= spiel_plays(child) if child.current_player() == mover else {str(child): child}
    return found


def test_the_positions_allowed_equal_open_spiel_s(long):
    game, rng = pyspiel.load_game("backgammon(scoring_type=full_scoring)"), Random(0)
    compared = 0
    while compared < (50_000 if long else 2_000):
        state = game.new_initial_state()
        while not state.is_terminal():
            state.apply_action(rng.choice(state.chance_outcomes())[0])
            mover = state.current_player()
            dice = tuple(round(die) for die in state.observation_tensor(mover)[-2:])
            theirs = {spiel_position(end, mover): end for end in spiel_plays(state).values()}
            assert set(board.legal_plays(spiel_position(state, mover), dice)) == set(theirs), state
            reached, state = rng.choice(list(theirs.items()))
            compared += 1
        assert state.returns()[mover] == board.points_won(reached.other)
    print(f"positions compared: {compared}")
