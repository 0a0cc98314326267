"""The browsers that watch one game. A frame is made once for all, and follows the players' own."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, TypeAlias

import trio

from adapters.web.live._frames import Frame
from adapters.web.live._line import Line, Message, as_text
from adapters.web.live._session import NOT_UNDERSTOOD, REQUESTS, clock_of, goodbye, refused
from engines.referee import NOT_SEATED
from engines.values import Event, GameId, Refusal, Seat
from service import GameService
from service.base import Address, StorageError
from service.games import DetachReason, Subscription
from service.kernel import in_batches

# A thousand watchers are a fifth of a second behind, and leave the players most of the loop's time.
_LINES_AT_A_TIME = 40
_PAUSE_SECONDS = 0.008

Watched: TypeAlias = dict[GameId, "Watchers"]


async def watch_game(
    service: GameService, watched: Watched, kind: str, game: GameId, address: Address, line: Line
) -> None:
    """Returns when the line closes."""
    # Each newcomer asks for the game afresh, so that none is shown a stale one.
    own = Watchers(service, watched, kind, address)
    with ExitStack() as unless_first:
        unless_first.callback(own.session.close)
        if refusal := await own.session.watch(game):
            await turn_away(line, refusal)
            return
        if own.session.subscription is None:
            raise StorageError("the table was unloaded as a watcher came")
        if (watchers := watched.setdefault(game, own)) is own:
            unless_first.pop_all()
    with watchers.including(line):
        await line.run(partial(_refuse, line), partial(watchers.beat, line))


async def turn_away(line: Line, refusal: Refusal) -> None:
    line.hang_up(goodbye(refusal.reason))
    await line.run(partial(_refuse, line), _no_beat)


async def _no_beat() -> Message:
    return {"type": "beat"}


class Watchers:
    def __init__(self, service: GameService, watched: Watched, kind: str, address: Address) -> None:
        self.session = service.admit(kind, address, self)
        self._watched, self._nursery = watched, service.context.nursery
        self._rules = service.hosted[kind].rules
        self._texts: list[bytes] = []
        self._dropped = 0
        """It says how many texts came before those, and have gone to everyone."""
        self._sent: dict[Line, int] = {}
        self._sending = False

    @contextmanager
    def including(self, line: Line) -> Iterator[None]:
        self._sent[line] = self._dropped + len(self._texts)
        try:
            line.send(self._frame(None))
            yield
        finally:
            del self._sent[line]
            if not self._sent:
                self._close()

    async def beat(self, line: Line) -> Message:
        # Or the clocks in it would overtake the moves that led to them.
        self._catch_up(line)
        return {"type": "beat", "rematch": False, **clock_of(self.session.subscription)}

    def on_attach(self, subscription: Subscription[Any]) -> None:
        self._at = subscription

    def on_event(self, event: Event) -> None:
        self._add(self._frame(event))

    def on_presence(self, seat: Seat, present: bool) -> None:
        self._add({"type": "presence", "seat": seat, "present": present, **clock_of(self._at)})

    def on_dismissal(self, reason: DetachReason) -> None:
        self._close()
        for line in self._sent:
            self._catch_up(line)
            line.hang_up()

    def _frame(self, event: Event | None) -> Message:
        return Frame.of(self._at, event).message(self._rules, latest=False)

    def _add(self, message: Message) -> None:
        self._texts.append(as_text(message))
        if not self._sending:
            self._sending = True
            self._nursery.start_soon(self._send_rounds)

    async def _send_rounds(self) -> None:
        """What comes during a round goes in one piece to each line that is still to be served."""
        while count := len(self._texts):
            for lines in in_batches(list(self._sent), _LINES_AT_A_TIME):
                await trio.sleep(_PAUSE_SECONDS)
                for line in lines:
                    self._catch_up(line)
            del self._texts[:count]
            self._dropped += count
        self._sending = False

    def _catch_up(self, line: Line) -> None:
        if (sent := self._sent.get(line)) is not None:
            line.send_all(self._texts[sent - self._dropped :])
            self._sent[line] = self._dropped + len(self._texts)

    def _close(self) -> None:
        self.session.close()
        if self._watched.get(self._at.game_id) is self:
            del self._watched[self._at.game_id]


async def _refuse(line: Line, message: Message) -> None:
    if (wanted := str(message.get("type"))[:20]) != "beat":
        if wanted not in REQUESTS:
            line.count_bad_message()
        line.send(refused(wanted, NOT_SEATED if wanted in REQUESTS else NOT_UNDERSTOOD))
