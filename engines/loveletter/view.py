"""What each seat may see of Love Letter: its own hand, the discards, and what its Priest saw."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from attrs import frozen

from engines.contract import Game
from engines.loveletter import model
from engines.loveletter.cards import (
    GUESSES,
    HIDDEN,
    Card,
    Cards,
    Role,
    may_target_own_player,
    playable,
    role,
    targets_wanted,
)
from engines.loveletter.model import (
    CardDrawn,
    CardPlayed,
    ChooseTarget,
    HandReplaced,
    Peek,
    PlayCard,
    RoundBegan,
    RoundResult,
    SetReady,
    State,
)
from engines.values import Command, Event, Seat, Viewer, may_see, seat_of

_PUBLIC = (
    model.Readied,
    model.TargetAsked,
    model.LobbyReopened,
    model.TargetChosen,
    model.TargetFixed,
    model.RulesChosen,
    model.Defeated,
    model.ImmunityChanged,
    model.Showdown,
    model.RoundWon,
)


@frozen
class PlayerView:
    seat: Seat
    ready: bool
    has_left: bool
    defeated: bool
    immune: bool
    score: int
    hand: Cards
    discards: Cards
    glimpse: Card
    """It is a card that they still hold, which the viewer saw by a Priest or a printed King."""


@frozen
class View:
    seat: Seat | None
    in_lobby: bool
    asked: Seat | None
    target: int | None
    round: int
    deck_size: int
    players: tuple[PlayerView, ...]
    turn: Seat | None
    rules: str = model.PROTOCOL
    face_up: Cards = ()
    plays: tuple[CardPlayed, ...] = ()
    """This round's, without what any Priest saw."""
    seen: tuple[Peek, ...] = ()
    """This is what the viewer's own Priests have shown this round."""
    last_result: RoundResult | None = None

    @property
    def printed(self) -> bool:
        return self.rules == model.PRINTED

    @property
    def own(self) -> PlayerView:
        return next(player for player in self.players if player.seat == self.seat)


def view(game: Game[State], viewer: Viewer) -> View:
    table, state = game.table, game.play
    glimpses = {peek.at: peek.card for peek in state.peeks if peek.by == viewer}
    players = tuple(
        PlayerView(
            seat=seat,
            ready=seat in state.ready,
            has_left=occupant.exit is not None,
            defeated=seat in state.defeated or occupant.exit is not None,
            immune=seat in state.immune,
            score=state.scores.get(seat, 0),
            hand=tuple(
                card if card in state.shown else _veiled(card, viewer, seat)
                for card in state.hands.get(seat, ())
            ),
            discards=state.discards.get(seat, ()),
            glimpse=glimpses.get(seat, HIDDEN),
        )
        for seat, occupant in sorted(table.seats.items())
    )
    in_lobby = not table.started and not table.over
    return View(
        seat_of(viewer),
        in_lobby,
        state.asked,
        state.target,
        state.round,
        len(state.deck),
        players,
        state.turn,
        state.rules,
        state.face_up,
        state.plays,
        tuple(peek for peek in state.seen if peek.by == viewer),
        state.last_result,
    )


def reveal(event: Event, viewer: Viewer) -> Event:
    match event:
        case RoundBegan(seats, aside, deck, face_up):
            veiled = tuple(_veiled(card, viewer) for card in deck)
            return RoundBegan(seats, _veiled(aside, viewer), veiled, face_up)
        case CardDrawn(seat, card):
            return CardDrawn(seat, _veiled(card, viewer, seat))
        case HandReplaced(seat, card):
            return HandReplaced(seat, _veiled(card, viewer, seat))
        case CardPlayed(seat, card, targets, guess, shown, loser):
            seen = shown if role(card) is Role.PRINCE else _veiled(shown, viewer, seat)
            return CardPlayed(seat, card, targets, guess, seen, loser)
    if isinstance(event, _PUBLIC):
        return event
    raise TypeError(type(event).__name__)


def legal(view: View) -> Sequence[Command]:
    if view.seat is None:
        return []
    if view.asked is not None:
        return [ChooseTarget(score) for score in model.TARGET_SCORES if view.asked == view.seat]
    if view.in_lobby:
        return [SetReady(not view.own.ready)]
    if view.turn != view.seat or len(view.own.hand) < 2 or view.own.defeated:
        return []
    return [play for card in playable(view.own.hand, view.printed) for play in _plays(view, card)]


def _plays(view: View, card: Card) -> Iterator[PlayCard]:
    others = [p.seat for p in view.players if not (p.seat == view.seat or p.defeated or p.immune)]
    if may_target_own_player(card, view.printed):
        others.append(view.own.seat)
    for targets in list(combinations(others, targets_wanted(card, view.printed))) or [()]:
        for guess in GUESSES if targets and role(card) is Role.GUARD else [None]:
            yield PlayCard(card, targets, guess)


def _veiled(card: Card, viewer: Viewer, *owners: Seat) -> Card:
    return card if may_see(viewer, *owners) else HIDDEN
