"""The steps that a Rummy player may take, worked out from their own view."""

from collections.abc import Iterator, Sequence

from engines.rummy.cards import Card, as_meld, melds_in
from engines.rummy.model import Begin, Discard, Draw, LayOff, Meld, Take
from engines.rummy.view import View
from engines.values import Command


def legal(view: View) -> Sequence[Command]:
    if view.may_begin:
        return [Begin()]
    if view.seat is None or view.seat != view.to_move:
        return []
    if not view.drawn:
        return [Draw(), *_takes(view)]
    return [
        *map(Meld, melds_in(view.hand)),
        *(LayOff(card, onto) for card in view.hand for onto in _homes(view, card)),
        *map(Discard, view.hand),
    ]


def _takes(view: View) -> Iterator[Take]:
    for depth, card in enumerate(view.pile, 1):
        related = [c for c in view.hand + view.pile[:depth] if c[0] == card[0] or c[1] == card[1]]
        yield from (Take(card, meld) for meld in melds_in(related) if card in meld)
        yield from (Take(card, onto=onto) for onto in _homes(view, card))
        if not view.must_use_taken_card:
            yield Take(card)


def _homes(view: View, card: Card) -> list[int]:
    return [number for number, meld in enumerate(view.melds, 1) if as_meld((*meld, card))]
