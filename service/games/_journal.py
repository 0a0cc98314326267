"""One game as its log stands."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from engines import referee
from engines.contract import Game
from engines.table import TableEvent
from engines.values import Event, GameId, Seat, Version
from service.games._hosted import HostedGame
from service.games._log import GameAppend, SlowTurn, replay_log
from service.games._summaries import StoredEvent, Summary, Times, kind_of

Step: TypeAlias = tuple[Event, Game[Any], Times]
"""A step is an event, and the game after it."""


class Journal:
    __slots__ = ("_current_since", "at", "game", "game_id", "hosted_game", "times", "version")

    def __init__(self, hosted_game: HostedGame, game_id: GameId) -> None:
        self.hosted_game = hosted_game
        self.game_id = game_id
        self.game = referee.unopened(hosted_game.rules)
        self.version = Version(0)
        self.times = Times()
        self.at: int | None = None
        """It is the time of its last event, which tells that from another with the same version."""
        self._current_since: dict[Seat, Version] = {}
        """For each seat that the latest events showed nothing, it has the version before them."""

    def prepare(
        self, events: Sequence[Event], now: int, press: Callable[[], tuple[int, int]] | None = None
    ) -> tuple[GameAppend, list[Step]]:
        """Applying events before storing them keeps one that cannot be replayed out of the log.

        `press` gives the time spent on the turn and the uptime, should the events end that turn.
        """
        rules, encode = self.hosted_game.rules, self.hosted_game.codec.encode
        game, times, steps, encoded, summary = self.game, self.times, [], [], None
        for event in events:
            game = referee.evolve(rules, game, event)
            if isinstance(event, TableEvent):
                times = times.after(event, now)
                summary = Summary(self.game_id, game.table, times)
            steps.append((event, game, times))
            encoded.append((event.tag, event.revision, encode(event)))
        append = GameAppend(
            id=self.game_id,
            after=self.version,
            encoded=encoded,
            at=now,
            after_at=self.at,
            events=events,
            state=summary,
            table=game.table,
            rules=rules,
            before=self.game,
            game=game,
        )
        timing = None
        if press and game.clock:
            games = [each for _, each, _ in steps]
            timing = referee.press_clock(rules, self.game, events, games, press)
        if timing:
            game, last = referee.timed(game, timing), events[-1]
            steps[-1], append.game = (last, game, times), game
            encoded[-1] = last.tag, last.revision, encode(last, timing)
            if game.clock and game.clock.control.slow:
                append.slow_turn = SlowTurn(self.game_id, game.table, game.clock)
        return append, steps

    def follow(self, stored: Sequence[StoredEvent]) -> list[Step]:
        """Returns the steps for events read from the log: none, if it is a game of another kind.

        Raises DamagedGame.
        """
        if stored and not self.version and kind_of(stored[0]) != self.hosted_game.rules.kind:
            return []
        times, steps = self.times, []
        rules, codec = self.hosted_game.rules, self.hosted_game.codec
        for row, event, game in replay_log(rules, codec, stored, self.game, self.version):
            times = times.after(event, row.at)
            steps.append((event, game, times))
        return steps

    def advance(self, step: Step) -> None:
        before, since = self.game, self._current_since
        event, self.game, self.times = step
        if (seats := referee.unaffected(self.hosted_game.rules, before, event, self.game)) or since:
            self._current_since = {seat: since.get(seat, self.version) for seat in seats}
        self.version = Version(self.version + 1)

    def is_current(self, seat: Seat, seen: Version) -> bool:
        """Says whether a seat that saw that version has since missed nothing that it could see."""
        return self._current_since.get(seat, self.version) <= seen <= self.version
