from itertools import product

import pytest
from attrs import evolve

from engines.loveletter import LOVE_LETTER, skills
from engines.loveletter.cards import DECK, HIDDEN, Role, role
from engines.loveletter.model import (
    CardDrawn,
    CardPlayed,
    Defeated,
    HandReplaced,
    ImmunityChanged,
    PlayCard,
    Showdown,
)
from engines.values import Audience, Refusal
from tests.engines.loveletter.games import dealt

AIMED = [10, 20, 30, 50]


def suppose(match, **facts):
    match.game = evolve(match.game, play=evolve(match.game.play, **facts))


def test_the_deck():
    assert [sum(role(card) is each for card in DECK) for each in Role] == [5, 2, 2, 2, 2, 1, 1, 1]


@pytest.mark.parametrize(("guess", "defeated"), [(Role.BARON, {1}), (Role.PRIEST, set())])
def test_guard(guess, defeated):
    match = dealt((10, 40), 30, 20)
    match.play(0, PlayCard(10, (1,), guess))
    assert match.game.play.defeated == defeated
    assert match.game.play.turn == (2 if defeated else 1)


@pytest.mark.parametrize("guess", [None, Role.GUARD])
def test_the_guard_needs_a_guess_other_than_guard(guess):
    assert dealt((10, 40), 11).decide(0, PlayCard(10, (1,), guess)) == skills.BAD_GUESS


def test_the_priests_look_goes_to_its_player_alone():
    match = dealt((20, 40), 80, 30)
    played = match.play(0, PlayCard(20, (1,)))[0]
    viewers = 0, 1, 2, Audience.WATCHER
    assert [LOVE_LETTER.reveal(played, v).shown for v in viewers] == [80, HIDDEN, HIDDEN, HIDDEN]
    assert [match.view(v).players[1].glimpse for v in viewers] == [80, HIDDEN, HIDDEN, HIDDEN]


@pytest.mark.parametrize("card", [40, 41])
def test_a_glimpse_ends_when_a_card_of_its_kind_is_played(card):
    match = dealt((20, 10), 40, then=[41])
    match.play(0, PlayCard(20, (1,)))
    match.play(1, PlayCard(card))
    assert match.view(0).players[1].glimpse == HIDDEN


@pytest.mark.parametrize(("theirs", "defeated"), [(20, {1}), (50, {0}), (41, set())])
def test_baron(theirs, defeated):
    match = dealt((30, 40), theirs, 80)
    match.play(0, PlayCard(30, (1,)))
    assert match.game.play.defeated == defeated


def test_a_defeated_hand_stays_hidden():
    match = dealt((30, 40), 20, 80)
    match.play(0, PlayCard(30, (1,)))
    loser = match.view(0).players[1]
    assert (loser.defeated, loser.hand, loser.discards) == (True, (HIDDEN,), ())


def test_the_handmaiden_protects_until_its_players_next_turn():
    match = dealt((40, 10), 20, then=[30, 50])
    assert match.play(0, PlayCard(40))[1] == ImmunityChanged(0, True)
    assert match.decide(1, PlayCard(20, (0,))) == skills.BAD_TARGET
    assert match.play(1, PlayCard(20))[1:] == [ImmunityChanged(0, False), CardDrawn(0, 50)]


def test_prince():
    match = dealt((50, 10), 30, then=[60, 20])
    played, *rest = match.play(0, PlayCard(50, (1,)))
    assert LOVE_LETTER.reveal(played, Audience.WATCHER).shown == 30
    assert rest == [HandReplaced(1, 60), CardDrawn(1, 20)]
    assert match.game.play.discards == {0: (50,), 1: (30,)}


def test_the_prince_defeats_the_holder_of_the_princess():
    events = dealt((50, 10), 80, 20).play(0, PlayCard(50, (1,)))
    assert events[:2] == [CardPlayed(0, 50, (1,), shown=80, loser=1), Defeated(1)]


def test_on_an_empty_deck_the_prince_gives_the_card_set_aside():
    match = dealt((50, 10), 30)
    suppose(match, deck=(), aside=(70,))
    _, replaced, showdown, won, *_ = match.play(0, PlayCard(50, (1,)))
    assert (replaced, type(showdown), won.seat) == (HandReplaced(1, 70), Showdown, 1)


def test_the_king_swaps_the_cards_of_two_others():
    match = dealt((60, 10), 20, 80, then=[30])
    match.play(0, PlayCard(60, (1, 2)))
    assert match.game.play.hands == {0: (10,), 1: (80, 30), 2: (20,)}


@pytest.mark.parametrize(
    ("targets", "refusal"),
    [
        ((), skills.NEEDS_TWO_TARGETS),
        ((1,), skills.NEEDS_TWO_TARGETS),
        ((1, 1), skills.NEEDS_TWO_TARGETS),
        ((0, 1), skills.BAD_TARGET),
    ],
)
def test_the_kings_refusals(targets, refusal):
    assert dealt((60, 10), 20, 80).decide(0, PlayCard(60, targets)) == refusal


def test_with_two_players_the_king_has_no_effect():
    match = dealt((60, 10), 20, then=[30])
    assert match.decide(0, PlayCard(60, (1,))) == skills.NEEDS_TWO_TARGETS
    assert match.play(0, PlayCard(60)) == [CardPlayed(0, 60), CardDrawn(1, 30)]


@pytest.mark.parametrize("other", [60, 80])
def test_the_countess_must_go_beside_the_king_or_the_princess(other):
    match = dealt((70, other), 20, then=[30])
    assert match.decide(0, PlayCard(other)) == skills.COUNTESS_FIRST
    assert match.play(0, PlayCard(70)) == [CardPlayed(0, 70), CardDrawn(1, 30)]


def test_the_countess_may_stay_beside_the_prince():
    assert dealt((70, 50), 20).play(0, PlayCard(50, (1,)))[0].card == 50


def test_the_princess_defeats_her_player():
    assert dealt((80, 10), 20, 30).play(0, PlayCard(80))[1] == Defeated(0)


@pytest.mark.parametrize("card", [40, 70, 80])
def test_cards_that_take_no_target(card):
    assert dealt((card, 10), 20).decide(0, PlayCard(card, (1,))) == skills.NEEDS_NO_TARGET


@pytest.mark.parametrize("card", AIMED)
def test_refusals_of_aimed_cards(card):
    match = dealt((card, 11), 21, 31, 41)
    suppose(match, immune=frozenset({1}), defeated=frozenset({2}))
    for target in (0, 1, 2, 4, -1):
        assert match.decide(0, PlayCard(card, (target,), Role.KING)) == skills.BAD_TARGET
    for targets in ((), (3, 3)):
        assert match.decide(0, PlayCard(card, targets, Role.KING)) == skills.NEEDS_A_TARGET


@pytest.mark.parametrize("card", [*AIMED, 60])
def test_with_no_valid_target_a_card_has_no_effect(card):
    match = dealt((card, 11), 21, 31, then=[80])
    suppose(match, immune=frozenset({2}), defeated=frozenset({1}))
    expected = [CardPlayed(0, card), ImmunityChanged(2, False), CardDrawn(2, 80)]
    assert match.play(0, PlayCard(card)) == expected


@pytest.mark.parametrize("card", [11, 20, 0, -1, 99])
def test_a_card_that_is_not_held(card):
    assert dealt((10, 30), 20).decide(0, PlayCard(card, (1,))) == skills.NOT_IN_HAND


@pytest.mark.parametrize("card", [10, 20, 30, 40, 50, 60, 70, 80])
def test_the_listed_plays_are_the_accepted_ones(card):
    match = dealt((card, 11), 21, 31, 41)
    suppose(match, immune=frozenset({2}))
    aims = [(), *product(range(4)), *((a, b) for a in range(4) for b in range(a, 4))]
    guesses = [None, *Role] if card == 10 else [None]
    plays = [PlayCard(card, aim, guess) for aim in aims for guess in guesses]
    accepted = {play for play in plays if not isinstance(match.decide(0, play), Refusal)}
    assert accepted == {play for play in LOVE_LETTER.legal(match.view(0)) if play.card == card}


@pytest.mark.parametrize(
    ("hands", "discards", "order", "winner"),
    [
        ((20, 30, 10), {}, (0, 1, 2), 1),
        ((20, 21, 10), {1: (50, 30)}, (0, 1, 2), 1),
        ((10, 20, 21), {}, (0, 1, 2), 1),
        ((10, 20, 21), {}, (2, 0, 1), 2),
    ],
)
def test_the_showdown_goes_by_card_then_discards_then_seat(hands, discards, order, winner):
    match = dealt((70, hands[0]), *hands[1:])
    suppose(match, deck=(), discards=discards, order=order)
    _, showdown, won, began, *_ = match.play(0, PlayCard(70))
    assert tuple(holding.card for holding in showdown.holdings) == hands
    assert won.seat == began.seats[0] == winner
