"""Rummy's commands, events and state. Melds are numbered from 1; piles have their top first."""

from collections.abc import Mapping

from attrs import field, frozen

from engines.contract import Arrival
from engines.rummy.cards import Card, Cards
from engines.values import Command, Event, Seat

TARGETS = range(1, 10_001)


@frozen
class Options:
    target: int = 500
    lobby_wait: float = 20.0


@frozen
class CannotPromise(Arrival):
    """A player whose program cannot say how it will use a card that it takes from the pile."""


@frozen
class Begin(Command):
    tag = "begin"


@frozen
class Draw(Command):
    tag = "draw"


@frozen
class Take(Command):
    """A card of the pile with all above it, and the new `meld` or the meld `onto` which it goes."""

    tag = "take"
    card: Card
    meld: Cards = ()
    onto: int | None = None


@frozen
class Meld(Command):
    tag = "meld"
    cards: Cards


@frozen
class LayOff(Command):
    tag = "lay_off"
    card: Card
    onto: int


@frozen
class Discard(Command):
    tag = "discard"
    card: Card


@frozen
class PutDownAndDiscard(Command):
    """The rest of a turn at once, leaving it to the rules to find the melds."""

    tag = "put_down_and_discard"
    cards: Cards
    discard: Card


@frozen
class OptionsChosen(Event):
    tag = "options_chosen"
    options: Options


@frozen
class WaiverNeeded(Event):
    tag = "waiver_needed"
    seat: Seat


@frozen
class TermsFixed(Event):
    tag = "terms_fixed"
    must_use_taken_card: bool


@frozen
class Hand:
    seat: Seat
    cards: Cards


@frozen
class Dealt(Event):
    tag = "dealt"
    round: int
    first: Seat
    hands: tuple[Hand, ...]
    upcard: Card
    stock: Cards


@frozen
class Drew(Event):
    tag = "drew"
    seat: Seat
    card: Card


@frozen
class Took(Event):
    tag = "took"
    seat: Seat
    cards: Cards
    """The last is the one that was asked for."""
    meld: Cards
    onto: int | None
    """With it, `meld` is that meld as it now lies; without it, `meld` is a new one, if any."""


@frozen
class Melded(Event):
    tag = "melded"
    seat: Seat
    cards: Cards


@frozen
class LaidOff(Event):
    tag = "laid_off"
    seat: Seat
    card: Card
    onto: int
    meld: Cards


@frozen
class Discarded(Event):
    tag = "discarded"
    seat: Seat
    card: Card
    next: Seat
    new_stock: Cards
    """It is the pile under its top card, shuffled, if the stock had run out."""


@frozen
class Withdrew(Event):
    """The cards of a player who is out leave play."""

    tag = "withdrew"
    seat: Seat
    next: Seat
    new_stock: Cards


@frozen
class Tally:
    seat: Seat
    put_down: Cards
    left_in_hand: Cards
    points: int
    total: int


@frozen
class RoundScored(Event):
    tag = "round_scored"
    round: int
    tallies: tuple[Tally, ...]


@frozen
class State:
    options: Options = Options()
    arrivals: int = 0
    need_waiver: frozenset[Seat] = frozenset()
    must_use_taken_card: bool = True
    sheet: tuple[RoundScored, ...] = ()
    totals: Mapping[Seat, int] = field(factory=dict)
    round: int = 0
    hands: Mapping[Seat, Cards] = field(factory=dict)
    put_down: Mapping[Seat, Cards] = field(factory=dict)
    stock: Cards = ()
    pile: Cards = ()
    melds: tuple[Cards, ...] = ()
    out_of_play: Cards = ()
    restocked: bool = False
    to_move: Seat | None = None
    drawn: Cards = ()
    """It is what the player to move has received this turn."""
