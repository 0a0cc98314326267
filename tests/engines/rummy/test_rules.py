import pytest
from attrs import evolve

from engines import referee
from engines.rummy import RUMMY, rules, turn
from engines.rummy.cards import as_meld, points
from engines.rummy.model import (
    Begin,
    CannotPromise,
    Dealt,
    Discard,
    Draw,
    Drew,
    LayOff,
    Meld,
    Options,
    PutDownAndDiscard,
    RoundScored,
    Take,
    Tally,
    TermsFixed,
    Withdrew,
)
from engines.table import Result
from engines.values import GAME_OVER, NOT_STARTED, NOT_YOUR_TURN
from tests.engines.playing import Match, bot_win_rate
from tests.engines.rummy.games import ANN, BOB, cards, started
from tests.harness.chance import Rigged

TAKE_THE_SEVEN = Take("7H", cards("5H 6H 7H"))


def suppose(match, **facts):
    match.game = evolve(match.game, play=evolve(match.game.play, **facts))


def draw_and_discard(match):
    seat = match.game.play.to_move
    (drew,) = match.play(seat, Draw())
    return match.play(seat, Discard(drew.card))


def go_out(match):
    match.play(0, TAKE_THE_SEVEN)
    match.play(0, LayOff("8H", 1))
    for meld in ("9C 9D 9S", "2C 3C 4C", "KC KD KS"):
        match.play(0, Meld(cards(meld)))
    return match.play(0, Discard("2S"))


@pytest.mark.parametrize(("players", "size"), [(2, 13), (3, 7), (4, 7), (5, 7)])
def test_the_deal(players, size):
    state = started(players).game.play
    assert [len(hand) for hand in state.hands.values()] == [size] * players
    assert (len(state.pile), len(state.stock)) == (1, 51 - size * players)


def test_anyone_may_be_first():
    matches = [Match(RUMMY, 5, seed=seed) for seed in range(40)]
    assert {match.game.play.to_move for match in matches} == set(range(5))


@pytest.mark.parametrize("meld", ["AH 2H 3H", "QH KH AH", "9C 9D 9S", "9C 9D 9H 9S", "8S 9S TS JS"])
def test_a_meld_is_put_in_order(meld):
    assert as_meld(cards(meld)[::-1]) == cards(meld)


@pytest.mark.parametrize(
    "heap", ["", "5H 6H", "9C 9D", "KH AH 2H", "QH KH AH 2H", "5H 6H 8H", "5H 6H 7S", "9C 9C 9D"]
)
def test_what_is_no_meld(heap):
    assert as_meld(cards(heap)) is None


def test_card_values():
    assert [points([rank + "S"]) for rank in "23456789TJQKA"] == [*range(2, 11), 10, 10, 10, 10]


@pytest.mark.parametrize(
    ("command", "refusal"),
    [
        (Discard("2S"), turn.DRAW_FIRST),
        (Meld(cards("9C 9D 9S")), turn.DRAW_FIRST),
        (LayOff("8H", 1), turn.DRAW_FIRST),
        (Take("KH", cards("KH KD KS")), turn.NOT_IN_PILE),
        (Take("7H"), turn.MUST_USE),
        (Take("7H", cards("9C 9D 9S")), turn.MUST_USE),
        (Take("7H", cards("7H 7C 7D")), turn.NOT_IN_HAND),
        (Take("7H", cards("7H 8H")), turn.NOT_A_MELD),
        (Take("7H", onto=1), turn.NO_SUCH_MELD),
        (Begin(), rules.CANNOT_BEGIN),
    ],
)
def test_refusals_before_drawing(command, refusal):
    assert started().decide(0, command) == refusal


@pytest.mark.parametrize(
    ("command", "refusal"),
    [
        (Draw(), turn.ALREADY_DRAWN),
        (TAKE_THE_SEVEN, turn.ALREADY_DRAWN),
        (Meld(cards("7C 7D 7S")), turn.NOT_IN_HAND),
        (Meld(("", "?", "9C")), turn.NOT_IN_HAND),
        (Meld(cards("9C 9C 9D")), turn.NOT_A_MELD),
        (Meld(()), turn.NOT_A_MELD),
        (LayOff("4H", 1), turn.NOT_IN_HAND),
        (LayOff("8H", 0), turn.NO_SUCH_MELD),
        (LayOff("8H", -1), turn.NO_SUCH_MELD),
        (LayOff("8H", 2), turn.NO_SUCH_MELD),
        (LayOff("9C", 1), turn.DOES_NOT_FIT),
        (Discard("7H"), turn.NOT_IN_HAND),
        (PutDownAndDiscard(cards("9C 9D"), "2S"), turn.CANNOT_ARRANGE),
        (PutDownAndDiscard(cards("9C 9D 9S"), "9S"), turn.NOT_IN_HAND),
        (PutDownAndDiscard(cards("7C 7D 7S"), "2S"), turn.NOT_IN_HAND),
    ],
)
def test_refusals_after_drawing(command, refusal):
    match = started()
    match.play(0, TAKE_THE_SEVEN)
    assert match.decide(0, command) == refusal


def test_no_step_out_of_turn():
    assert Match(RUMMY).decide(0, Draw()) == NOT_STARTED
    assert started().decide(1, Draw()) == NOT_YOUR_TURN
    match = started(target=1)
    go_out(match)
    assert match.decide(1, Draw()) == GAME_OVER


@pytest.mark.parametrize(
    ("options", "refusal"),
    [
        (Options(0), rules.BAD_TARGET),
        (Options(10_001), rules.BAD_TARGET),
        (Options(lobby_wait=-1), rules.BAD_WAIT),
        (Options(lobby_wait=float("nan")), rules.BAD_WAIT),
    ],
)
def test_bad_options(options, refusal):
    assert referee.open_table(RUMMY, options, Rigged()) == refusal


def test_a_taken_card_brings_those_above_it():
    match = started()
    match.play(0, Draw())
    match.play(0, Discard("2S"))
    (took,) = match.play(1, Take("7H", cards("7C 7D 7H")))
    assert took.cards == ("2S", "7H")
    assert "2S" in match.view(1).hand and match.view(1).pile == ()


def test_a_lay_off_scores_for_the_player_who_lays_it():
    match = started()
    match.play(0, TAKE_THE_SEVEN)
    match.play(0, Discard("8H"))
    match.play(1, Take("8H", onto=1))
    assert match.game.play.melds == (cards("5H 6H 7H 8H"),)
    assert match.game.play.put_down == {0: cards("5H 6H 7H"), 1: ("8H",)}


def test_going_out_scores_the_round_and_the_next_seat_begins_another():
    _, scored, dealt = go_out(started())
    put_down = cards("5H 6H 7H 8H 9C 9D 9S 2C 3C 4C KC KD KS")
    assert scored == RoundScored(1, (Tally(0, put_down, (), 92, 92), Tally(1, (), BOB, -106, -106)))
    assert (dealt.round, dealt.first) == (2, 1)


def test_a_hand_emptied_by_a_meld_needs_no_discard():
    match = started()
    suppose(match, hands={0: cards("5H 6H"), 1: BOB})
    assert [type(event) for event in match.play(0, TAKE_THE_SEVEN)[1:]] == [RoundScored, Dealt]


def test_the_stock_is_made_anew_once_and_then_the_round_ends():
    match = started()
    for _ in range(24):
        assert not draw_and_discard(match)[0].new_stock
    pile = match.game.play.pile
    (discarded,) = draw_and_discard(match)
    assert sorted(match.game.play.stock) == sorted(pile) and match.game.play.stock != pile
    assert match.game.play.pile == (discarded.card,)
    for _ in range(24):
        assert len(draw_and_discard(match)) == 1
    _, scored, _ = draw_and_discard(match)
    assert [tally.left_in_hand for tally in scored.tallies] == [ANN, BOB]


def test_with_nothing_to_shuffle_the_round_ends():
    match = started(3)
    suppose(match, stock=("KH",))
    match.play(0, Draw())
    assert [type(event) for event in match.leave(0)[1:]] == [Withdrew, RoundScored, Dealt]


@pytest.mark.parametrize(
    ("totals", "winners"),
    [((407, 0), None), ((408, 0), (0,)), ((408, 607), (1,)), ((408, 606), (0, 1))],
)
def test_the_highest_total_wins_once_someone_has_the_target(totals, winners):
    match = started()
    suppose(match, totals=dict(enumerate(totals)))
    go_out(match)
    assert (match.table.ending and match.table.ending.winners) == winners


def test_the_first_seated_begins_with_two_or_more():
    match = Match(RUMMY, 1)
    assert match.decide(0, Begin()) == rules.CANNOT_BEGIN and RUMMY.timer(match.game) is None
    match.sit()
    match.leave(0)
    match.sit()
    assert match.decide(0, Begin()) == rules.CANNOT_BEGIN
    match.play(1, Begin())
    assert match.table.started and RUMMY.timer(match.game) is None


def test_the_waiver_is_for_everyone_and_on_record():
    match = started(waived=True)
    assert TermsFixed(must_use_taken_card=False) in match.events
    draw_and_discard(match)
    assert match.play(1, Take("7H"))[0].cards == ("KH", "7H")


def test_the_waiver_leaves_with_the_player_who_needed_it():
    match = Match(RUMMY)
    match.sit(arrival=CannotPromise())
    match.leave(2)
    assert match.play(0, Begin())[0] == TermsFixed(must_use_taken_card=True)


@pytest.mark.parametrize(("leaver", "to_move"), [(0, 1), (1, 0), (2, 0)])
def test_the_cards_of_a_player_who_is_out_leave_play(leaver, to_move):
    match = started(3)
    match.play(0, Draw())
    hand = match.game.play.hands[leaver]
    match.leave(leaver)
    state = match.game.play
    assert (state.out_of_play, state.to_move, bool(state.drawn)) == (hand, to_move, leaver != 0)


def test_the_last_player_left_wins_whatever_the_score():
    match = started()
    go_out(match)
    match.leave(0)
    assert [p.result for p in match.table.ending.placings] == [Result.LOSS, Result.WIN]


def test_a_draw_is_told_to_its_player_alone():
    told = [RUMMY.describe(RUMMY.reveal(Drew(0, "TH"), seat), {0: "ann"}) for seat in (0, 1)]
    assert told == ["ann draws 10♥.", "ann draws a card."]


def test_the_bot_beats_a_random_player():
    assert bot_win_rate(RUMMY, 20, Options(target=200)) >= 0.7
