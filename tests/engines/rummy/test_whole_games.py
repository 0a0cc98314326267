from collections import Counter
from random import Random

import pytest

from engines import referee
from engines.rummy import RUMMY
from engines.rummy.cards import DECK, as_meld
from engines.rummy.model import Dealt, Discarded, Drew, LaidOff, Melded, RoundScored, Took
from engines.table import Exit
from engines.values import Audience, Refusal
from tests.engines.playing import check_contract
from tests.engines.rummy.games import started, twins

VALUES = dict(zip("23456789TJQKA", [2, 3, 4, 5, 6, 7, 8, 9, 10, 10, 10, 10, 10], strict=True))
MOST_STEPS_IN_A_ROUND = 1000


def recount(events):
    """Checks each round's scores against the cards that were seen to move, and gives the totals."""
    totals = Counter()
    for event in events:
        match event:
            case Dealt():
                hands, gains = {hand.seat: set(hand.cards) for hand in event.hands}, Counter()
            case Drew(seat, card):
                hands[seat].add(card)
            case Discarded(seat, card):
                hands[seat].remove(card)
            case Took(seat, _, meld) | Melded(seat, meld) | LaidOff(seat, _, _, meld):
                hands[seat].update(event.cards if isinstance(event, Took) else ())
                gains[seat] += sum(VALUES[card[0]] for card in hands[seat] & set(meld))
                hands[seat] -= set(meld)
            case RoundScored(_, tallies):
                for tally in tallies:
                    gain = gains[tally.seat] - sum(VALUES[card[0]] for card in hands[tally.seat])
                    totals[tally.seat] += gain
                    assert (tally.points, tally.total) == (gain, totals[tally.seat])
                    assert set(tally.left_in_hand) == hands[tally.seat]
    return totals


def check_cards(state):
    melded = [card for meld in state.melds for card in meld]
    held = [card for hand in state.hands.values() for card in hand]
    assert sorted([*held, *melded, *state.pile, *state.stock, *state.out_of_play]) == sorted(DECK)
    assert sorted(melded) == sorted(card for own in state.put_down.values() for card in own)
    assert all(as_meld(meld) == meld for meld in state.melds)


def random_game(seed, target):
    rng = Random(seed)
    match, steps = started(2 + seed % 4, rng=rng, waived=seed % 3 == 0, target=target), Counter()
    while not match.table.over:
        if seed % 2 and rng.random() < 0.01:
            match.leave(rng.choice(match.table.remaining), rng.choice(list(Exit)))
        else:
            match.step(bots=[0])
        check_cards(match.game.play)
        steps[match.game.play.round] += 1
        assert max(steps.values()) < MOST_STEPS_IN_A_ROUND
    return match


@pytest.mark.parametrize("seed", range(24))
def test_cards_and_scores_add_up(seed):
    match = random_game(seed, target=150)
    totals = recount(match.events)
    assert referee.replay(RUMMY, match.events) == match.game
    for placing in getattr(match.table.ending, "placings", ()):
        assert placing.score == totals[placing.seat]
        assert (placing.rank == 1) == (
            placing.seat in match.table.remaining
            and placing.score == max(totals[seat] for seat in match.table.remaining)
        )


@pytest.mark.parametrize("seed", range(4))
def test_contract(seed):
    match = random_game(seed, target=20)
    check_contract(match)
    assert match.table.over


@pytest.mark.parametrize("waived", [False, True])
def test_every_listed_step_is_accepted(waived):
    match = started(3, rng=Random(1), waived=waived, target=50)
    while not match.table.over:
        for seat in match.table.remaining:
            for step in RUMMY.legal(match.view(seat)):
                assert not isinstance(match.decide(seat, step), Refusal)
        match.step(bots=[0])


@pytest.mark.parametrize("seed", range(30))
def test_hidden_cards_make_no_difference_to_what_is_seen(seed):
    one, other, seat = twins(seed)
    assert one.events != other.events
    for viewer in (seat, Audience.WATCHER):
        assert one.view(viewer) == other.view(viewer)
        for ours, theirs in zip(one.events, other.events, strict=True):
            assert referee.reveal(RUMMY, ours, viewer) == referee.reveal(RUMMY, theirs, viewer)
