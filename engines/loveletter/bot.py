"""A computer player that counts the cards it has seen, and plays the odds."""

from random import Random
from statistics import fmean

from engines.loveletter.cards import DECK, Role, role
from engines.loveletter.model import TARGET_SCORES, ChooseTarget, PlayCard, SetReady
from engines.loveletter.view import View, legal
from engines.values import Command

_SELF_DEFEAT = -10


def choose(view: View, rng: Random) -> Command | None:
    choices = legal(view)
    if plays := [choice for choice in choices if isinstance(choice, PlayCard)]:
        return max(plays, key=lambda play: _worth(view, play) + rng.random() / 100)
    wanted = (SetReady(True), ChooseTarget(TARGET_SCORES[0]))
    return next((choice for choice in wanted if choice in choices), None)


def choose_carelessly(view: View, rng: Random) -> Command | None:
    """Chooses any play that does not throw away the Princess."""
    plays = [choice for choice in legal(view) if isinstance(choice, PlayCard)]
    sane = [play for play in plays if _worth(view, play) > _SELF_DEFEAT]
    return rng.choice(sane) if sane else choose(view, rng)


def _worth(view: View, play: PlayCard) -> float:
    """Returns roughly the chance of defeating someone, less that of being defeated."""
    played = role(play.card)
    kept = next(role(card) for card in view.own.hand if card != play.card)
    worth = kept / (10 if view.deck_size < 3 else 40)
    if played is Role.PRINCESS:
        return _SELF_DEFEAT
    if played is Role.HANDMAIDEN:
        return worth + 0.25
    if not play.targets:
        return worth
    if play.targets[0] == view.seat:
        return _SELF_DEFEAT if kept is Role.PRINCESS else 0
    possible = _possible_roles(view, play.targets[0])
    outcomes: dict[Role, list[float]] = {
        Role.GUARD: [theirs is play.guess for theirs in possible],
        Role.PRIEST: [0.15],
        Role.BARON: [(theirs < kept) - 1.2 * (theirs > kept) for theirs in possible],
        Role.PRINCE: [theirs is Role.PRINCESS for theirs in possible],
    }
    return worth + fmean(outcomes.get(played, [0.0]))


def _possible_roles(view: View, seat: int) -> list[Role]:
    if glimpse := next(player.glimpse for player in view.players if player.seat == seat):
        return [role(glimpse)]
    discards = (card for player in view.players for card in player.discards)
    seen = {*view.own.hand, *view.face_up, *discards}
    return [role(card) for card in DECK if card not in seen]
