"""Rummy's events as sentences."""

from engines.rummy.cards import HIDDEN, Cards
from engines.rummy.model import (
    Dealt,
    Discarded,
    Drew,
    LaidOff,
    Melded,
    OptionsChosen,
    RoundScored,
    TermsFixed,
    Took,
    WaiverNeeded,
    Withdrew,
)
from engines.values import Event, Names, plural

_SYMBOLS = str.maketrans({"T": "10", "C": "♣", "D": "♦", "H": "♥", "S": "♠"})
_RESTOCKED = " The pile is shuffled into a new stock."


def spell(cards: Cards) -> str:
    return " ".join(cards).translate(_SYMBOLS)


def describe(event: Event, names: Names) -> str:
    match event:
        case OptionsChosen(options):
            return f"The game is played to {options.target} points."
        case WaiverNeeded(seat):
            return f"The program that {names[seat]} uses cannot promise to play a taken card."
        case TermsFixed(must):
            return f"A card taken from the pile {'must' if must else 'need not'} be used at once."
        case Dealt(number, first, _, upcard):
            return f"Round {number} is dealt, with {spell((upcard,))} up. {names[first]} is first."
        case Drew(seat, card):
            return f"{names[seat]} draws {'a card' if card == HIDDEN else spell((card,))}."
        case Took():
            return _describe_taking(event, names)
        case Melded(seat, cards):
            return f"{names[seat]} melds {spell(cards)}."
        case LaidOff(seat, card, _, meld):
            return f"{names[seat]} lays off {spell((card,))}, making {spell(meld)}."
        case Discarded(seat, card, _, new_stock):
            return f"{names[seat]} discards {spell((card,))}." + _RESTOCKED * bool(new_stock)
        case Withdrew(seat, _, new_stock):
            return f"The cards of {names[seat]} leave play." + _RESTOCKED * bool(new_stock)
        case RoundScored(number, tallies):
            scores = ", ".join(f"{names[t.seat]} {t.points:+} ({t.total})" for t in tallies)
            out = [names[tally.seat] for tally in tallies if not tally.left_in_hand]
            why = f"{out[0]} has no cards left" if out else "the stock has run out for good"
            return f"Round {number} ends, as {why}: {scores}."
    raise TypeError(type(event).__name__)


def _describe_taking(took: Took, names: Names) -> str:
    above = f" with {plural(len(took.cards) - 1, 'card')} above it" if took.cards[1:] else ""
    use = f", making {spell(took.meld)}" if took.meld else ""
    return f"{names[took.seat]} takes {spell(took.cards[-1:])}{above} from the pile{use}."
