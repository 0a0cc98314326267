"""Love Letter's commands, events and state."""

from collections.abc import Mapping

from attrs import field, frozen

from engines.loveletter.cards import HIDDEN, Card, Cards, Role, role
from engines.values import Command, Event, Seat

MAX_SEATS = 4
TARGET_SCORES = range(3, 8)
PROTOCOL, PRINTED = "protocol", "printed"
PRINTED_TARGETS = {2: 7, 3: 5, 4: 4}
"""The targets are keyed by the number of players."""


@frozen
class Options:
    rules: str = PROTOCOL


@frozen
class SetReady(Command):
    tag = "set_ready"
    ready: bool


@frozen
class ChooseTarget(Command):
    tag = "choose_target"
    score: int


@frozen
class PlayCard(Command):
    tag = "play_card"
    card: Card
    targets: tuple[Seat, ...] = ()
    guess: Role | None = None


@frozen
class RulesChosen(Event):
    """A game without it is played by the protocol's rules."""

    tag = "rules_chosen"
    rules: str


@frozen
class Readied(Event):
    tag = "readied"
    seat: Seat
    ready: bool


@frozen
class TargetAsked(Event):
    tag = "target_asked"
    seat: Seat


@frozen
class LobbyReopened(Event):
    tag = "lobby_reopened"


@frozen
class TargetChosen(Event):
    tag = "target_chosen"
    seat: Seat
    score: int


@frozen
class TargetFixed(Event):
    """The printed rules have fixed the target, and asked nobody."""

    tag = "target_fixed"
    score: int


@frozen
class RoundBegan(Event):
    tag = "round_began"
    seats: tuple[Seat, ...]
    """They are in the order of play."""
    aside: Card
    deck: Cards
    face_up: Cards = ()
    """In a printed game of two, these are set aside too."""


@frozen
class CardDrawn(Event):
    """A card was dealt, or drawn as a turn began."""

    tag = "card_drawn"
    seat: Seat
    card: Card


@frozen
class CardPlayed(Event):
    tag = "card_played"
    seat: Seat
    card: Card
    targets: tuple[Seat, ...] = ()
    guess: Role | None = None
    shown: Card = HIDDEN
    """The Priest shows the target's card to its player alone, and the Prince shows it to all."""
    loser: Seat | None = None


@frozen
class HandReplaced(Event):
    """The King replaced a hand; or the Prince did, from the deck or with the card set aside."""

    tag = "hand_replaced"
    seat: Seat
    card: Card


@frozen
class Defeated(Event):
    tag = "defeated"
    seat: Seat
    shown: Cards = ()
    """By the printed rules, this is what they held, which they discard."""


@frozen
class ImmunityChanged(Event):
    tag = "immunity_changed"
    seat: Seat
    immune: bool


@frozen
class Holding:
    seat: Seat
    card: Card


@frozen
class Showdown(Event):
    tag = "showdown"
    holdings: tuple[Holding, ...]


@frozen
class RoundWon(Event):
    tag = "round_won"
    seat: Seat
    score: int
    card: Card


@frozen
class Peek:
    """What a Priest showed or a printed King handed over."""

    by: Seat
    at: Seat
    card: Card


@frozen
class Contender:
    """A player in a showdown."""

    seat: Seat
    card: Card
    discarded: int
    """It is the sum of their discards, which breaks a tie."""


@frozen
class RoundResult:
    round: int
    winner: Seat
    showdown: tuple[Contender, ...]
    """It is empty if the winner was the last one in."""


@frozen
class State:
    ready: frozenset[Seat] = frozenset()
    asked: Seat | None = None
    target: int | None = None
    scores: Mapping[Seat, int] = field(factory=dict)
    round: int = 0
    order: tuple[Seat, ...] = ()
    aside: Cards = ()
    deck: Cards = ()
    hands: Mapping[Seat, Cards] = field(factory=dict)
    """By the protocol's rules, a defeated player's cards stay here, face down."""
    discards: Mapping[Seat, Cards] = field(factory=dict)
    defeated: frozenset[Seat] = frozenset()
    immune: frozenset[Seat] = frozenset()
    peeks: tuple[Peek, ...] = ()
    """These are the peeks that must still be true."""
    turn: Seat | None = None
    rules: str = PROTOCOL
    face_up: Cards = ()
    plays: tuple[CardPlayed, ...] = ()
    """This round's, as everyone saw them."""
    was_closed: bool = False
    """The lobby has been full, or choosing its score, and so may have turned players away."""
    seen: tuple[Peek, ...] = ()
    """This is all that Priests have shown this round, whether or not it is still true."""
    shown: Cards = ()
    """These are the cards in hand that the round's end has shown to everyone."""
    last_result: RoundResult | None = None

    @property
    def printed(self) -> bool:
        return self.rules == PRINTED

    @property
    def standing(self) -> tuple[Seat, ...]:
        return tuple(seat for seat in self.order if seat not in self.defeated)

    def discarded(self, seat: Seat) -> int:
        return sum(map(role, self.discards.get(seat, ())))
