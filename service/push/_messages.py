"""What a notification says: the inbox's own words, for as long as the inbox still has them."""

from collections.abc import Mapping

from attrs import frozen

from engines.clock import time_in_words
from service.games import HostedGame
from service.inbox import GAME_ENDED, GAME_STARTED, TURN_STARTED, Contents, InboxItem
from service.notes import CHAT_RECEIVED
from service.push._owed import SUBSCRIBED, Owed, Stage

_KEPT_SECONDS = 3 * 86_400
_HURRIED_SECONDS = 3600


@frozen
class Message:
    type: str
    title: str
    body: str
    path: str
    """It is the page that it opens, under the site's own address."""
    lifetime: int = _KEPT_SECONDS
    """These are the seconds for which a push service should keep it for a device that is off."""
    urgent: bool = False
    """It should wake a device that is saving its battery."""


WELCOME = Message(SUBSCRIBED, "Adjourn", "Notifications are on for this device.", "/play", 3600)


def item_for(owed: Owed, contents: Contents, now: int) -> InboxItem | None:
    """It is None if the turn is over, the challenge gone, or the result seen."""
    inbox = contents.inbox(now)

    def on_subject(item: InboxItem) -> bool:
        if item.game is not None:
            is_chat = item.type == CHAT_RECEIVED
            return item.game.id == owed.game and is_chat == (owed.type == CHAT_RECEIVED)
        return owed.game is None and item.tournament == owed.tournament

    waiting, happened = (list(filter(on_subject, part)) for part in (inbox.waiting, inbox.happened))
    found = [item for item in (*waiting, *happened) if item.type == owed.type]
    # The inbox lists a game once, under what presses most or came last.
    if owed.type in (TURN_STARTED, GAME_STARTED):
        found += waiting
    elif owed.type == GAME_ENDED:
        found += happened
    if owed.type == GAME_STARTED and owed.game is not None and owed.game in contents.turns:
        game = contents.listed[owed.game]
        found.append(InboxItem(GAME_STARTED, "Your game has started.", game.opened_at, game))
    return next(iter(found), None)


def slow_time_left(owed: Owed, contents: Contents, now: int) -> float | None:
    """Returns the player's seconds, if a slow clock is running for them in that game."""
    if owed.game is None or owed.type == CHAT_RECEIVED or owed.game not in contents.due():
        return None
    turn = contents.turn_item(owed.game, now)
    slow = contents.turns[owed.game].turn.table.terms.slow
    return turn.time_left if slow and turn.running else None


def message_of(
    item: InboxItem, stage: Stage, contents: Contents, hosted: Mapping[str, HostedGame]
) -> Message:
    title, body = "Adjourn", f"{item.text.removesuffix('.')}."
    path = "/account" if item.tournament is None else f"/tournaments/{item.tournament}"
    if game := item.game:
        title, path = hosted[game.kind].rules.title, f"/play/{game.kind}/{game.id}"
        if others := [each.name for each in game.players if each.id != contents.player]:
            title += f" with {', '.join(others)}"
    if item.time_left is None or not item.running:
        return Message(item.type, title, body, path)
    if stage is Stage.WARNING:
        body = "Your time is running out."
    body += f" You have {time_in_words(item.time_left)} left."
    urgent = stage is Stage.WARNING or item.time_left < _HURRIED_SECONDS
    return Message(item.type, title, body, path, int(item.time_left), urgent)
