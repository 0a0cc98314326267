"""A game's log, checked event by event: each must be fit to store, and to show to anyone."""

from collections.abc import Iterable
from typing import Any

from engines import referee
from engines._codec import UnreadableEvent, to_json
from engines._game_codec import EventCodec, command_from_json, command_to_json
from engines.contract import AnyRules, Game
from engines.table import TABLE_EVENTS, Finished, Started
from engines.values import Audience, Command, Event, Seat, Viewer


class Fault(AssertionError):
    """A broken promise. Faults of one `kind` are taken for the same while a story is shortened."""

    def __init__(self, kind: str, detail: str = "") -> None:
        super().__init__(f"{kind}.\n{detail}".strip())
        self.kind = kind


def called(viewer: Viewer) -> str:
    if isinstance(viewer, Audience):
        return "a watcher" if viewer is Audience.WATCHER else "a viewer of the finished game"
    return f"seat {viewer}"


class CheckedLog:
    def __init__(self, rules: AnyRules) -> None:
        self.rules, self.game = rules, referee.unopened(rules)
        self._codec = EventCodec(rules)
        self._stored: list[Event] = []
        self._names = {Seat(seat): f"player {seat}" for seat in range(rules.max_seats)}

    def extend(self, events: Iterable[Event], *, every_view: bool = True) -> None:
        for event in events:
            self.game, stored = self._after(self.game, event, every_view)
            self._stored.append(stored)

    def try_out(self, events: Iterable[Event]) -> Game[Any]:
        """Check events as `extend` does, and return the game after them, but keep none."""
        game = self.game
        for event in events:
            game, _ = self._after(game, event, every_view=True)
        return game

    def check_replay(self) -> None:
        if (again := referee.replay(self.rules, self._stored)) != self.game:
            raise _other_state(self.game, again)

    def _after(self, before: Game[Any], event: Event, every_view: bool) -> tuple[Game[Any], Event]:
        _check_place(before, event)
        stored, game = self._through_json(event), referee.evolve(self.rules, before, event)
        if every_view and (again := referee.evolve(self.rules, before, stored)) != game:
            raise _other_state(game, again)
        shown = None
        for viewer in (*game.table.seats, *Audience):
            if (revealed := referee.reveal(self.rules, event, viewer)) != shown:
                self._check_revealed(shown := revealed)
            if every_view:
                self._check_view(game, viewer)
        return game, stored

    def _through_json(self, event: Event) -> Event:
        if type(event) not in TABLE_EVENTS and type(event) not in self.rules.events:
            raise Fault("an event is missing from `events`", repr(event))
        try:
            stored = self._codec.decode(event.tag, event.revision, self._codec.encode(event))
        except (UnreadableEvent, TypeError) as error:
            raise Fault("an event does not survive JSON", f"{event!r}: {error}") from error
        if stored != event:
            raise Fault("an event does not survive JSON", f"{event!r}\ncomes back as {stored!r}")
        return stored

    def _check_revealed(self, revealed: Event) -> None:
        if not isinstance(revealed, Event) or not isinstance(to_json(revealed), dict):
            raise Fault("`reveal` gives no event", repr(revealed))
        sentence = referee.describe(self.rules, revealed, self._names)
        if not isinstance(sentence, str) or not sentence.endswith((".", "!", "?")):
            raise Fault("`describe` gives no sentence", f"For {revealed!r} it gives {sentence!r}")

    def _check_view(self, game: Game[Any], viewer: Viewer) -> None:
        view = self.rules.view(game, viewer)
        if not isinstance(to_json(view), dict):
            raise Fault("a view is no JSON object", repr(view))
        legal = self.rules.legal(view)
        if legal and (isinstance(viewer, Audience) or game.table.over):
            when = " once the game is over" if game.table.over else ""
            detail = f"It offers {called(viewer)} {legal[0]!r}{when}."
            raise Fault("`legal` offers a move to one who cannot play", detail)
        for command in legal[:3]:
            self._check_command(command)

    def _check_command(self, command: Command) -> None:
        if (read := command_from_json(self.rules, command_to_json(command))) != command:
            detail = f"{command!r} comes back as {read!r}. Is it in `commands`?"
            raise Fault("a command does not survive JSON", detail)


def _other_state(game: Game[Any], again: Game[Any]) -> Fault:
    detail = f"It was {game.play!r}\nand is now {again.play!r}"
    return Fault("replaying the log gives another state", detail)


def _check_place(game: Game[Any], event: Event) -> None:
    table = game.table
    if table.over:
        raise Fault("an event follows the end of the game", repr(event))
    if isinstance(event, Started) and table.started:
        raise Fault("the game starts twice")
    if isinstance(event, Finished) and sorted(p.seat for p in event.placings) != sorted(
        table.seats
    ):
        raise Fault("the result does not place each seat once", repr(event))
