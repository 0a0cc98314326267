"""One player's inbox as it was read, and the list that it makes at any moment."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import inf

from attrs import frozen

from engines.values import GameId, PlayerId
from service.base import to_datetime
from service.history import ListedGame, OwnGame, TimedTurn, by_urgency, own_game
from service.inbox._wording import GAME_ENDED, TURN_STARTED, ending_in_words
from service.notes import CHALLENGE, CHALLENGE_SENT, CHAT_RECEIVED, Note, Waiting

MOST_HAPPENED = 200


@dataclass(frozen=True)
class InboxItem:
    type: str
    """It is `turn.started`, `challenge.received`, `game.ended` and others. More may be added."""
    text: str
    at: datetime
    """It says when it happened, or since when it has waited."""
    game: ListedGame | None
    tournament: int | None = None
    time_left: float | None = None
    """These are the seconds that the player has for it."""
    running: bool = False
    """It says whether that time is running down."""
    version: int | None = None
    """It is the version of the game in which it is their turn."""


@dataclass(frozen=True)
class Inbox:
    waiting: list[InboxItem]
    """The most urgent comes first."""
    happened: list[InboxItem]
    """This is what the player has not seen, the latest first."""
    more_happened: bool
    """Older ones were left out."""
    until: int
    """`POST /me/seen` takes it, so as to spare whatever has happened since."""


@frozen
class Contents:
    player: PlayerId
    turns: Mapping[GameId, TimedTurn]
    """These are the turns of their unfinished games."""
    more_games: int
    """It says how many of those were left out."""
    waiting: Sequence[Waiting]
    endings: Mapping[GameId, int]
    """It has the time of each ending that they have not been told of."""
    notes: Sequence[Note]
    listed: Mapping[GameId, ListedGame]
    """It has every game that any of these names."""
    names: Mapping[PlayerId, str]

    def games(self, now: int) -> list[OwnGame]:
        """Lists the most pressing first. `now` is an uptime, here and below."""
        return by_urgency(self._own(game, now) for game in self.turns)

    def challenges(self) -> list[ListedGame]:
        """Lists the newest first."""
        newest = sorted(self.waiting, key=lambda each: -each.at)
        return [self.listed[w.game] for w in newest if w.type == CHALLENGE and w.game is not None]

    def sent_challenges(self) -> dict[GameId | None, str]:
        return {w.game: self._words(w) for w in self.waiting if w.type == CHALLENGE_SENT}

    def inbox(self, now: int) -> Inbox:
        waiting = [self.item(each, now) for each in self.others_due()]
        # A game that waits for its player to come is listed for that, and not for the turn too.
        named = {each.game for each in self.others_due()}
        waiting += [self.turn_item(game, now) for game in self.due() if game not in named]
        waiting.sort(key=_urgency)
        # The later of a note and an ending says all that there is to say about their game.
        noted = {note.game: note.at for note in self.notes if note.type != CHAT_RECEIVED}
        ended = [game for game, at in self.endings.items() if at > noted.get(game, -1)]
        happened = [self.ending_item(self.listed[game]) for game in ended]
        standing = (n for n in self.notes if n.game not in ended or n.type == CHAT_RECEIVED)
        happened += [self.item(note, now) for note in standing]
        happened.sort(key=lambda item: item.at, reverse=True)
        until = max([0, *self.endings.values(), *(note.at for note in self.notes)])
        cut = max(len(happened), len(self.endings)) > MOST_HAPPENED
        return Inbox(waiting, happened[:MOST_HAPPENED], cut, until)

    def due(self) -> Iterator[GameId]:
        """Yields the games in which it is their turn."""
        for game, timed in self.turns.items():
            if timed.turn.table.seat_of(self.player) in timed.turn.awaited:
                yield game

    def others_due(self) -> list[Waiting]:
        return [each for each in self.waiting if each.type != CHALLENGE_SENT]

    def turn_item(self, game: GameId, now: int) -> InboxItem:
        own, timed = self._own(game, now), self.turns[game]
        return InboxItem(
            TURN_STARTED,
            "It is your turn." if own.started_at else "The others wait for you to begin.",
            to_datetime(timed.turn.end.at),
            self.listed[game],
            time_left=own.time_left,
            running=timed.since is not None and own.time_left is not None,
            version=own.version,
        )

    def ending_item(self, game: ListedGame) -> InboxItem:
        at = self.endings.get(game.id)
        when = (game.ended_at or game.opened_at) if at is None else to_datetime(at)
        return InboxItem(GAME_ENDED, ending_in_words(game, self.player), when, game)

    def item(self, of: Waiting | Note, now: int) -> InboxItem:
        due = of.due if isinstance(of, Waiting) else None
        return InboxItem(
            of.type,
            self._words(of),
            to_datetime(of.at),
            None if of.game is None else self.listed[of.game],
            of.tournament,
            None if due is None else max(0, due - now) / 1000,
            due is not None,
        )

    def _own(self, game: GameId, now: int) -> OwnGame:
        return own_game(self.listed[game], self.turns[game], self.player, now)

    def _words(self, of: Waiting | Note) -> str:
        return of.text if of.other is None else of.text.replace("{other}", self.names[of.other])


def _urgency(item: InboxItem) -> tuple[bool, float, datetime]:
    """An offer that lapses costs nothing, so every turn comes before any challenge."""
    return item.type == CHALLENGE, inf if item.time_left is None else item.time_left, item.at
