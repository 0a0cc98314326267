"""The lines that the server sends, in either dialect. The fixed texts are the protocol's."""

from collections.abc import Sequence

from attrs import frozen

from engines.loveletter.cards import Card, Role, role
from engines.loveletter.model import (
    CardDrawn,
    CardPlayed,
    Defeated,
    HandReplaced,
    ImmunityChanged,
    Readied,
    RoundWon,
    Showdown,
    TargetAsked,
    TargetChosen,
)
from engines.loveletter.view import PlayerView, View
from engines.table import Finished, Seated, Unseated
from engines.values import Event, Names, Seat

_DESCRIPTIONS = {
    Role.GUARD: "You can choose any player to guess card, if you are right, the target player lose,"
    " else nothing happen.",
    Role.PRIEST: "You can choose any player to see card.",
    Role.BARON: "You can choose any player to compare cards' strength, player with lower strength"
    " loses.",
    Role.HANDMAIDEN: "You can not be effected until your next turn",
    Role.PRINCE: "You can choose any player to discard his/her card and he/she has to draw a new"
    " card.",
    Role.KING: "You can choose any two players to exchange their cards.",
    Role.COUNTESS: "You must discard this card when you have 'king' or 'princess'.",
    Role.PRINCESS: "You must protect this card, try to keep the card to end of game.",
}


@frozen
class Dialect:
    original: bool

    def for_event(self, event: Event, view: View, names: Names) -> list[str]:
        match event:
            case CardDrawn(seat, card):
                return [*self._cards([card] if seat == view.seat else []), f"TURN:{seat}"]
            case CardPlayed(seat):
                response = [self._response(event)] if seat == view.seat else []
                return [*response, self.effect(_tell_effect(event, names))]
            case HandReplaced(seat) if seat == view.seat:
                return self.new_hand(view)
            case Defeated(seat):
                return [f"DEFEATED:{seat}"]
            case ImmunityChanged(seat, immune):
                return [f"{'IMMUNE' if immune else 'REGULAR'}:{seat}"]
            case Showdown(holdings):
                return [self._list("STRENGTH", [f"{h.seat}-{role(h.card)}" for h in holdings])]
            case RoundWon():
                return self._round_won(event, view, names)
            case Finished():
                return [f"FWINNER:{event.winners[0]}"]
        return self._for_lobby_event(event, view, names)

    def players(self, view: View, names: Names) -> str:
        return self._roll([(player, self._status(player)) for player in view.players], names)

    def position(self, view: View) -> list[str]:
        """Returns what a player who comes back needs to know besides the list of players."""
        if view.in_lobby:
            return [] if view.asked is None else self._ask_for_score(view.asked, view)
        start = [f"START:{view.target}"]
        if self.original:
            # That client counts WINNERs for its scores, and START makes it forget all statuses.
            start += [f"WINNER:{p.seat}" for p in view.players for _ in range(p.score)]
            start += [f"DEFEATED:{p.seat}" for p in view.players if p.defeated]
            start += [f"IMMUNE:{p.seat}" for p in view.players if p.immune]
        return [*start, *self._cards(view.own.hand), f"TURN:{view.turn}"]

    def new_hand(self, view: View) -> list[str]:
        return ["DISC:"] * self.original + self._cards(view.own.hand)

    def effect(self, text: str) -> str:
        return f"EFFECT:{self._free_text(text)}"

    def _for_lobby_event(self, event: Event, view: View, names: Names) -> list[str]:
        match event:
            case Seated():
                return [self.players(view, names)]
            case Unseated(seat) if seat != view.seat:
                return [f"QUIT:{seat}"] * self.original + [self.players(view, names)]
            case Readied(seat, ready):
                return [f"{'READY' if ready else 'REGULAR'}:{seat}"]
            case TargetAsked(seat):
                return self._ask_for_score(seat, view)
            case TargetChosen(_, score):
                return [f"START:{score}"]
        return []

    def _ask_for_score(self, asked: Seat, view: View) -> list[str]:
        return [f"SCORE?:{asked}"] if self.original else ["SCORE?:"] * (asked == view.seat)

    def _round_won(self, won: RoundWon, view: View, names: Names) -> list[str]:
        if self.original:
            lines = [f"WINNER:{won.seat}", "DISC:"]
        else:
            lines = [f"WINNER:{won.seat}-{won.score}-{_name(won.card)}"]
        if won.score == view.target:
            return lines
        return [*lines, self._roll([(p, 0 if p.has_left else 1) for p in view.players], names)]

    def _roll(self, players: Sequence[tuple[PlayerView, int]], names: Names) -> str:
        entries = [f"{names[p.seat]}-{p.seat}-{status}-{p.score}" for p, status in players]
        return self._list("USRCODE", entries)

    def _status(self, player: PlayerView) -> int:
        if player.immune:
            return 3 if self.original else -1
        return 0 if player.defeated else 2 if player.ready else 1

    def _response(self, played: CardPlayed) -> str:
        if role(played.card) is Role.PRIEST and played.targets:
            return f"RESPONSE:{played.targets[0]}-{_name(played.shown)}"
        return "RESPONSE:none" if self.original else "RESPONSE:"

    def _cards(self, cards: Sequence[Card]) -> list[str]:
        return [
            f"CARD:{role(c)}_{c}-{_name(c)}-{role(c)}-{self._free_text(_DESCRIPTIONS[role(c)])}"
            for c in cards
        ]

    def _list(self, command: str, entries: Sequence[str]) -> str:
        return f"{command}:{('&' if self.original else '+').join(entries)}"

    def _free_text(self, text: str) -> str:
        """The author's client splits a line at every slash and colon."""
        return text.replace("/", " or ").replace(":", ",") if self.original else text


def _name(card: Card) -> str:
    return role(card).name.lower()


def _tell_effect(played: CardPlayed, names: Names) -> str:
    player, used = names[played.seat], role(played.card)
    opening = f"{player} uses {used.title}"
    if used is Role.HANDMAIDEN:
        return f"{opening}, {player} can not be affect until next turn."
    if used is Role.PRINCESS:
        return f"{opening}, {player} is defeated."
    if not played.targets:
        return f"{opening}, but there is no valid target." if used.targets else f"{opening}."
    return opening + _tell_aim(played, names, played.targets[0])


def _tell_aim(played: CardPlayed, names: Names, seat: Seat) -> str:
    target = names[seat]
    defeat = None if played.loser is None else f"{names[played.loser]} is defeated."
    if played.guess is not None:
        guess = f"{target} is {played.guess.name.lower()}"
        return f" to guess {guess}, it is " + (f"right and {defeat}" if defeat else "wrong.")
    match role(played.card):
        case Role.PRIEST:
            return f" to see card of {target}"
        case Role.BARON:
            return f" to compare strength with {target}. {defeat or 'Nobody is defeated.'}"
        case Role.PRINCE:
            rest = (
                f". The card is Princess, {defeat}" if defeat else f" and {target} draw new card."
            )
            return f" to discard {_name(played.shown)} of {target}{rest}"
    return f" to exchange cards of {target} and {names[played.targets[1]]}."
