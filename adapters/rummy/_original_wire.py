"""The bodies that the author's client sends and reads. It reads by position, line by line."""

from collections.abc import Sequence

from attrs import frozen

from adapters.rummy._wire import HOST
from engines.rummy.cards import DECK, Card, Cards, points
from engines.rummy.view import View
from engines.values import Names, Seat

_SUITS = {"C": "Clubs", "D": "Diamonds", "H": "Hearts", "S": "Spades"}
_NAMES = {card: f"{card[0]} of {_SUITS[card[1]]}" for card in DECK}
_CARDS = {name.lower(): card for card, name in _NAMES.items()}
_NOTHING = "none"


@frozen
class Fetch:
    """It draws from the stock, or from this index in the pile."""

    index: int | None


@frozen
class EndTurn:
    kept: Cards
    discard: Card


def frame(message_type: str, body: Sequence[str]) -> bytes:
    return "\n".join([f"Type: {message_type}", f"Sender: {HOST}", "", *body, "", "", ""]).encode()


def read_turn(body: Sequence[str]) -> Fetch | EndTurn | None:
    try:
        match body:
            case ["T", *_]:
                return Fetch(None)
            case ["P", index] if int(index) >= 0:
                return Fetch(int(index))
            case ["D", hand, _, discard]:
                kept = (name for name in hand.partition(":")[2].split(",") if name.strip())
                return EndTurn(tuple(map(_card, kept)), _card(discard))
    except (ValueError, KeyError):
        pass
    return None


def new_player(name: str) -> list[str]:
    return [f"IP Address: {name}", "Port Num: 50100"]


def begin(view: View, names: Names, hand: Cards) -> list[str]:
    assert view.to_move is not None
    return [
        f"First Player: {names[view.to_move]}",
        f"Round: {view.round}",
        "Scores: " + "".join(f"{names[p.seat]} - {p.total}, " for p in view.players),
        # It fails on a field with no value, but reads a lone separator as an empty list.
        f"Starting Hand: {spell(hand) or ', '}",
        _NAMES[view.pile[0]] if view.pile else _NOTHING,
    ]


def move(seat: Seat, discard: Card | None, view: View, names: Names) -> list[str]:
    assert view.to_move is not None
    player = view.player(seat)
    return [
        f"Player: {names[seat]}",
        f"Points: {player.total + points(player.put_down)}",
        f"Next Player: {names[view.to_move]}",
        f"Discarded: {_NAMES[discard] if discard else _NOTHING}",
        spell(view.pile) or _NOTHING,
    ]


def end(winners: Sequence[Seat], names: Names) -> list[str]:
    return [f"Winner: {', '.join(names[seat] for seat in winners) or 'nobody'}"]


def spell(cards: Cards) -> str:
    return "".join(f"{_NAMES[card]}, " for card in cards)


def _card(name: str) -> Card:
    return _CARDS[name.strip().lower()]
