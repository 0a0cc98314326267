"""Games of Love Letter for tests: stacked ones, and random ones with their twins."""

from random import Random

from engines.loveletter import LOVE_LETTER
from engines.loveletter.cards import DECK
from engines.loveletter.model import CardDrawn, ChooseTarget, HandReplaced, RoundBegan, SetReady
from engines.values import Refusal
from tests.engines.playing import Match
from tests.harness.chance import Rigged


def stacked(*top):
    """A deck that deals these cards first: one to each seat, then the first player's draw."""
    return [next(card for card in DECK if card not in top), *top]


def all_ready(players, rng=None):
    match = Match(LOVE_LETTER, players, rng=rng or Rigged())
    for seat in range(players):
        match.play(seat, SetReady(True))
    return match


def started(players, rng, target=3):
    match = all_ready(players, rng)
    match.play(match.game.play.asked, ChooseTarget(target))
    return match


def dealt(hand, *others, then=()):
    """Seat 0 is to play, holding both cards of `hand`."""
    return started(1 + len(others), Rigged(decks=[stacked(hand[0], *others, hand[1], *then)]))


def twins(seed):
    """Two games that differ only in what one seat may not know, and that seat."""
    chooser = Random(seed)
    players = chooser.randint(2, 4)
    seat, one, steps = chooser.randrange(players), started(players, Rigged(seed=seed), 7), []
    for _ in range(chooser.randrange(13)):
        mover = one.game.play.turn
        steps.append((mover, chooser.choice(LOVE_LETTER.legal(one.view(mover)))))
        one.play(*steps[-1])
    *earlier, last = [[e.aside, *e.deck] for e in one.events if isinstance(e, RoundBegan)]
    unseen = sorted(set(DECK) - _seen_this_round(one, seat))
    for _ in range(500):
        swaps = dict(zip(unseen, chooser.sample(unseen, len(unseen)), strict=True))
        deck = [swaps.get(card, card) for card in last]
        other = started(players, Rigged(decks=[*earlier, deck]), 7)
        # Other cards may make a guess or a comparison go the other way, which all would see.
        if deck != last and _replays(other, steps) and _outline(other) == _outline(one):
            return one, other, seat
    raise AssertionError("the seat knows where every card is")


def _seen_this_round(match, seat):
    seen = set()
    for event in match.events:
        if isinstance(event, RoundBegan):
            seen.clear()
        elif getattr(event, "seat", None) == seat:
            own = isinstance(event, CardDrawn | HandReplaced)
            seen.add(event.card if own else getattr(event, "shown", None))
    return seen.union(*match.game.play.discards.values())


def _replays(match, steps):
    for step in steps:
        if isinstance(decision := match.decide(*step), Refusal):
            return False
        match.accept(decision)
    return True


def _outline(match):
    return [(type(event), getattr(event, "seat", None)) for event in match.events]
