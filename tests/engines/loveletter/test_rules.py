from collections import Counter
from random import Random

import pytest

from engines import referee
from engines.loveletter import LOVE_LETTER, rules
from engines.loveletter.cards import DECK, Role
from engines.loveletter.model import (
    CardDrawn,
    ChooseTarget,
    Defeated,
    LobbyReopened,
    PlayCard,
    RoundBegan,
    RoundWon,
    SetReady,
    TargetAsked,
)
from engines.table import Exit
from engines.values import NOT_STARTED, NOT_YOUR_TURN, Audience, Refusal
from tests.engines.loveletter.games import all_ready, dealt, started, twins
from tests.engines.playing import Match, bot_win_rate, check_contract
from tests.harness.chance import Rigged


def test_the_score_is_asked_for_once_two_or_more_are_all_ready():
    match = all_ready(1)
    match.sit()
    match.play(0, SetReady(False))
    match.play(1, SetReady(True))
    assert match.game.play.asked is None
    assert match.play(0, SetReady(True))[-1] == TargetAsked(0)


def test_anyone_may_be_asked_and_anyone_may_be_first():
    assert {all_ready(4, Random(seed)).game.play.asked for seed in range(30)} == {0, 1, 2, 3}
    assert {started(4, Random(seed)).game.play.turn for seed in range(30)} == {0, 1, 2, 3}


@pytest.mark.parametrize(
    ("seat", "command", "refusal"),
    [
        (0, ChooseTarget(2), rules.BAD_TARGET_SCORE),
        (0, ChooseTarget(8), rules.BAD_TARGET_SCORE),
        (1, ChooseTarget(3), rules.NOT_ASKED),
        (1, SetReady(False), rules.UNDER_WAY),
        (0, PlayCard(10), NOT_STARTED),
    ],
)
def test_refusals_while_the_score_is_asked_for(seat, command, refusal):
    assert all_ready(2).decide(seat, command) == refusal


def test_other_refusals():
    assert referee.sit(LOVE_LETTER, all_ready(2).game, 1, Rigged()) == rules.UNDER_WAY
    assert all_ready(1).decide(0, SetReady(True)) == Refusal("You are already ready.")
    match = dealt((10, 20), 40)
    assert match.decide(1, PlayCard(40)) == NOT_YOUR_TURN
    assert match.decide(0, SetReady(True)) == rules.UNDER_WAY
    assert match.decide(0, ChooseTarget(3)) == rules.NOT_ASKED


@pytest.mark.parametrize(
    ("players", "leaver", "consequences"),
    [
        (2, 0, [LobbyReopened()]),
        (2, 1, [LobbyReopened()]),
        (3, 0, [LobbyReopened(), TargetAsked(1)]),
        (3, 1, []),
    ],
)
def test_leaving_while_the_score_is_asked_for(players, leaver, consequences):
    match = all_ready(players)
    assert match.leave(leaver)[1:] == consequences
    assert match.game.play.ready == set(match.table.seats)


def test_the_others_go_ahead_when_the_one_who_is_not_ready_leaves():
    match = Match(LOVE_LETTER, 3, rng=Rigged())
    match.play(0, SetReady(True))
    match.play(1, SetReady(True))
    assert match.leave(2)[-1] == TargetAsked(0)


@pytest.mark.parametrize(("leaver", "then"), [(0, [CardDrawn(1, 50)]), (1, [])])
def test_leaving_in_play(leaver, then):
    assert dealt((10, 20), 30, 40, then=[50]).leave(leaver)[1:] == [Defeated(leaver), *then]


def test_leaving_can_end_the_round_and_the_next_is_dealt_without_the_leaver():
    match = dealt((10, 20), 30, 40, then=[50])
    match.play(0, PlayCard(10, (1,), Role.BARON))
    _, _, won, began, *_ = match.leave(0)
    assert (won, began.seats) == (RoundWon(2, 1, 50), (2, 1))


def test_the_last_player_left_wins():
    match = dealt((10, 20), 30)
    match.play(0, PlayCard(10, (1,), Role.BARON))
    match.leave(0)
    assert match.table.ending.winners == (1,)


def random_game(seed):
    """From the lobby on. `step` fails if nobody can act."""
    match = Match(LOVE_LETTER, 2 + seed % 3, seed=seed)
    rng = match.rng
    while not match.table.over:
        if seed % 2 and rng.random() < 0.04:
            match.leave(rng.choice(match.table.remaining), rng.choice(list(Exit)))
        elif len(match.table.seats) < 2:
            match.sit()
        else:
            match.step(bots=() if match.table.started else range(4))
        if (state := match.game.play).round:
            placed = [c for own in (*state.hands.values(), *state.discards.values()) for c in own]
            assert sorted([*placed, *state.deck, *state.aside]) == list(DECK)
    return match


def test_cards_and_scores_add_up_and_each_round_has_one_winner():
    for seed in range(72):
        match = random_game(seed)
        rounds = [event for event in match.events if isinstance(event, RoundBegan | RoundWon)]
        assert all(type(event) is (RoundBegan, RoundWon)[n % 2] for n, event in enumerate(rounds))
        assert all(w.seat == b.seats[0] for w, b in zip(rounds[1::2], rounds[2::2], strict=False))
        assert referee.replay(LOVE_LETTER, match.events) == match.game
        wins, ending = Counter(won.seat for won in rounds[1::2]), match.table.ending
        if hasattr(ending, "placings"):
            (winner,) = ending.winners
            assert all(placing.score == wins[placing.seat] for placing in ending.placings)
            assert wins[winner] == 3 or match.table.remaining == (winner,)


@pytest.mark.parametrize("seed", range(6))
def test_contract(seed):
    match = random_game(seed)
    check_contract(match)
    assert match.table.over


def test_hidden_cards_make_no_difference_to_what_is_seen():
    for seed in range(100):
        one, other, seat = twins(seed)
        for viewer in (seat, Audience.WATCHER):
            assert one.view(viewer) == other.view(viewer)
            seen = [
                [referee.reveal(LOVE_LETTER, e, viewer) for e in m.events] for m in (one, other)
            ]
            assert seen[0] == seen[1]


def test_the_bot_beats_a_random_player():
    assert bot_win_rate(LOVE_LETTER, 100) >= 0.6
