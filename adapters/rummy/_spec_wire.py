"""The bodies of the spec's dialect."""

from collections.abc import Sequence

from adapters.rummy._wire import HOST
from engines.rummy.cards import DECK, Card, Cards
from engines.rummy.model import (
    Discard,
    Discarded,
    Draw,
    LaidOff,
    LayOff,
    Meld,
    Melded,
    Take,
    Took,
    Withdrew,
)
from engines.rummy.view import View
from engines.values import Command, Event, Names, Refusal, Seat

NO_SUCH_STEP = Refusal(
    "A step is: draw, take CARD meld CARDS, take CARD layoff N, meld CARDS, layoff CARD N,"
    " or discard CARD."
)


def frame(message_type: str, body: Sequence[str], sequence: int | None = None) -> bytes:
    header = [f"Message Type: {message_type}", f"Sender: {HOST}"]
    header += [] if sequence is None else [f"Sequence: {sequence}"]
    return "\n".join([*header, "", *body, "", ""]).encode()


def read_step(text: str) -> Command | Refusal:
    try:
        match text.lower().replace(",", " ").split():
            case ["draw"]:
                return Draw()
            case ["take", card]:
                return Take(_card(card))
            case ["take", card, "meld", *cards]:
                return Take(_card(card), tuple(map(_card, cards)))
            case ["take", card, "layoff", number]:
                return Take(_card(card), onto=int(number))
            case ["meld", *cards]:
                return Meld(tuple(map(_card, cards)))
            case ["layoff", card, number]:
                return LayOff(_card(card), int(number))
            case ["discard", card]:
                return Discard(_card(card))
    except ValueError:
        pass
    return NO_SUCH_STEP


def begin(view: View, names: Names, *, rejoining: bool) -> list[str]:
    assert view.to_move is not None
    setup = [f"hand {spell(view.hand)}", f"discard {spell(view.pile)}".strip()]
    if rejoining and view.melds:
        setup.append(f"melds {', '.join(map(spell, view.melds))}")
    if rejoining and view.drawn:
        setup.append("drawn")
    return [
        f"First player: {names[view.to_move]}",
        f"Setup info: {'; '.join(setup)}",
        f"Round: {view.round}",
        _scores(view, names),
    ]


def move(event: Event, view: View, names: Names) -> list[str] | None:
    """Returns None for an event that is no step, or is a draw."""
    if (step := _step(event)) is None:
        return None
    assert view.to_move is not None
    return [
        f"Player: {names[step[0]]}",
        f"Move: {step[1]}",
        f"Next player: {names[view.to_move]}",
        f"Discard pile: {spell(view.pile)}",
    ]


def end(winners: Sequence[Seat], view: View, names: Names) -> list[str]:
    return [
        f"Winner: {', '.join(names[s] for s in winners)}",
        "End Connection",
        _scores(view, names),
    ]


def spell(cards: Cards) -> str:
    return " ".join(cards)


def _card(word: str) -> Card:
    if (card := word.upper().replace("10", "T")) not in DECK:
        raise ValueError
    return card


def _scores(view: View, names: Names) -> str:
    return "Scores: " + ", ".join(f"{names[player.seat]} {player.total}" for player in view.players)


def _step(event: Event) -> tuple[Seat, str] | None:
    match event:
        case Took(seat, cards, meld, onto):
            use = f" layoff {onto}" if onto else f" meld {spell(meld)}" if meld else ""
            return seat, f"take {cards[-1]}{use}"
        case Melded(seat, cards):
            return seat, f"meld {spell(cards)}"
        case LaidOff(seat, card, onto):
            return seat, f"layoff {card} {onto}"
        case Discarded(seat, card):
            return seat, f"discard {card}"
        case Withdrew(seat):
            return seat, "left"
    return None
