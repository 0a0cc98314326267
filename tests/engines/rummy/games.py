"""Games of Rummy for tests: one stacked deal, and random ones with their twins."""

from random import Random

from engines.rummy import RUMMY
from engines.rummy.model import Begin, CannotPromise, Dealt, Discarded, Options, Withdrew
from tests.engines.playing import Match
from tests.harness.chance import Rigged


def cards(text):
    return tuple(text.split())


ANN = cards("5H 6H 8H 9C 9D 9S 2C 3C 4C KD KS KC 2S")
BOB = cards("7C 7D 7S TH JH QH AC AD 3D 4D 8S TS QC")
STACKED = (*ANN, *BOB, "7H", *cards("KH 9H 5C 6D"))
"""Ann, who is first, can go out at once by taking the 7H: 92 points to Bob's -106."""


def started(players=2, *, rng=None, waived=False, target=500):
    match = Match(RUMMY, 0, options=Options(target), rng=rng or Rigged(decks=[STACKED]))
    for seat in range(players):
        match.sit(arrival=CannotPromise() if waived and not seat else None)
    if not match.table.started:
        match.play(0, Begin())
    return match


def twins(seed):
    """Two games that differ only in what one seat may not know, and that seat."""
    chooser = Random(seed)
    players, waived = chooser.randint(2, 5), chooser.random() < 0.5
    seat, leaver = chooser.sample(range(players), 2)
    one, steps = started(players, rng=Rigged(seed=seed), waived=waived), []
    for count in range(chooser.randrange(120)):
        mover = one.game.play.to_move
        if count == 20 and players > 2:
            steps.append((Match.leave, leaver))
        else:
            legal = RUMMY.legal(one.view(mover))
            steps.append((Match.play, mover, chooser.choice([legal[0], chooser.choice(legal)])))
        steps[-1][0](one, *steps[-1][1:])
    other = started(players, rng=Rigged(decks=_other_decks(one, seat, chooser)), waived=waived)
    for act, *arguments in steps:
        act(other, *arguments)
    return one, other, seat


def _other_decks(match, seat, rng):
    state, decks = match.game.play, []
    for event in match.events:
        if isinstance(event, Dealt):
            last_deal, shown = len(decks), {event.upcard}
            decks.append([*(c for h in event.hands for c in h.cards), event.upcard, *event.stock])
        elif isinstance(event, Discarded):
            shown.add(event.card)
        if isinstance(event, Discarded | Withdrew) and event.new_stock:
            decks.append(list(event.new_stock))
    held = {card for owner, hand in state.hands.items() if owner != seat for card in hand}
    unseen = sorted({*held, *state.stock, *state.out_of_play} - shown)
    swaps = dict(zip(unseen, rng.sample(unseen, len(unseen)), strict=True))
    decks[last_deal] = [swaps.get(card, card) for card in decks[last_deal]]
    if state.restocked:
        decks[-1][-len(state.stock) :] = reversed(state.stock)
    return decks
