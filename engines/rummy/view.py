"""What each seat may see of Rummy: its own hand, and what lies face up."""

from attrs import frozen

from engines.contract import Game
from engines.rummy.cards import HIDDEN, Cards
from engines.rummy.model import (
    Dealt,
    Discarded,
    Drew,
    Hand,
    LaidOff,
    Melded,
    OptionsChosen,
    RoundScored,
    State,
    TermsFixed,
    Took,
    WaiverNeeded,
    Withdrew,
)
from engines.rummy.rules import may_begin
from engines.values import Event, Seat, Viewer, may_see, seat_of

_PUBLIC = (OptionsChosen, WaiverNeeded, TermsFixed, Took, Melded, LaidOff, RoundScored)


@frozen
class PlayerView:
    seat: Seat
    hand: Cards
    put_down: Cards
    total: int


@frozen
class View:
    seat: Seat | None
    may_begin: bool
    target: int
    must_use_taken_card: bool
    round: int
    players: tuple[PlayerView, ...]
    stock_size: int
    pile: Cards
    melds: tuple[Cards, ...]
    to_move: Seat | None
    drawn: Cards
    sheet: tuple[RoundScored, ...]

    def player(self, seat: Seat | None) -> PlayerView:
        return next(player for player in self.players if player.seat == seat)

    @property
    def hand(self) -> Cards:
        return self.player(self.seat).hand


def view(game: Game[State], viewer: Viewer) -> View:
    state, seat = game.play, seat_of(viewer)
    # A round's score names every card that was left in a hand.
    scored = len(state.sheet) == state.round
    players = tuple(
        PlayerView(
            each,
            _veiled(state.hands.get(each, ()), scored or may_see(viewer, each)),
            state.put_down.get(each, ()),
            state.totals.get(each, 0),
        )
        for each in sorted(game.table.seats)
    )
    return View(
        seat=seat,
        may_begin=seat is not None and seat == may_begin(game.table),
        target=state.options.target,
        must_use_taken_card=state.must_use_taken_card,
        round=state.round,
        players=players,
        stock_size=len(state.stock),
        pile=state.pile,
        melds=state.melds,
        to_move=state.to_move,
        drawn=_veiled(state.drawn, state.to_move is not None and may_see(viewer, state.to_move)),
        sheet=state.sheet,
    )


def reveal(event: Event, viewer: Viewer) -> Event:
    match event:
        case Dealt(number, first, hands, upcard, stock):
            seen = tuple(Hand(h.seat, _veiled(h.cards, may_see(viewer, h.seat))) for h in hands)
            return Dealt(number, first, seen, upcard, _veiled(stock, may_see(viewer)))
        case Drew(seat, card):
            return Drew(seat, card if may_see(viewer, seat) else HIDDEN)
        case Discarded(seat, card, following, new_stock):
            return Discarded(seat, card, following, _veiled(new_stock, may_see(viewer)))
        case Withdrew(seat, following, new_stock):
            return Withdrew(seat, following, _veiled(new_stock, may_see(viewer)))
    if isinstance(event, _PUBLIC):
        return event
    raise TypeError(type(event).__name__)


def uncovers(event: Event, seat: Seat) -> bool:
    if isinstance(event, Took | Melded | LaidOff | Discarded):
        return event.seat != seat
    return isinstance(event, RoundScored) or (isinstance(event, Drew) and event.seat == seat)


def _veiled(cards: Cards, visible: bool) -> Cards:
    return cards if visible else (HIDDEN,) * len(cards)
