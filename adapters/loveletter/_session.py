"""A Love Letter client's session."""

from collections.abc import Iterable

from adapters.loveletter._lines import Dialect
from adapters.loveletter._wire import (
    BAD_SKILL,
    NOT_IN_NAMES,
    Act,
    Close,
    Line,
    LineParser,
    Quit,
    Username,
    without_separators,
)
from adapters.tcp._connection import Connection
from adapters.tcp._parser import Malformed
from adapters.tcp._session import Session
from engines.loveletter import LOVE_LETTER
from engines.loveletter.model import PlayCard
from engines.loveletter.rules import BAD_TARGET_SCORE
from engines.loveletter.view import View
from engines.table import Abandoned, Finished
from engines.values import Event, Names, Refusal, Seat
from service import GameService
from service.base import clean_name
from service.games import DetachReason, Subscription
from service.lobby import Room
from service.players import TOO_MANY_PLAYERS

NOT_YOUR_CODE = Refusal("That is not your user code.")
BAD_NAME = Refusal(
    "A name has 1 to 32 printable characters, with no hyphen, plus sign, underscore, colon,"
    " ampersand or slash. Choose another."
)
UNTIDY_NAME = Refusal("Type the name without spaces around it, and with its accents composed.")
NO_SEAT = "No seat can be had just now. Try again later."
MOVED = "You are being moved to another lobby, so that those who are ready can play."


class LoveLetterSession(Session[Line, View]):
    kind = LOVE_LETTER.kind

    def __init__(self, connection: Connection, service: GameService, *, dialect: Dialect) -> None:
        super().__init__(connection, service, LineParser())
        self._dialect = dialect
        self._welcomed = False
        self._away: set[Seat] = set()

    async def start(self) -> None:
        self._send(["ESTABLISHED:"])
        if (
            await self.player_session.room() is Room.NOBODY
            and not await self.player_session.identity.may_have_a_seat()
        ):
            self._turn_away()

    async def handle(self, message: Line) -> None:
        seated = self.player_session.subscription is not None
        match message:
            case Username(name) if not seated:
                await self._sit_down(name)
            case Username():
                self._refuse("You already have a name.")
            case Act(_, speaker) | Quit(speaker) if seated and speaker not in (None, self.at.seat):
                self._refuse(NOT_YOUR_CODE.reason, skill=_is_skill(message))
            case Act(command):
                refusal = await self.player_session.play(command)
                if refusal is BAD_TARGET_SCORE:
                    self._send(["SCORE!:"])
                    self.connection.note_refusal(refusal.reason)
                elif refusal:
                    self._refuse(refusal.reason, skill=_is_skill(message))
            case Quit():
                await self.player_session.resign()
                self.connection.close()
            case Close():
                self.connection.close()

    def on_malformed(self, message: Malformed) -> None:
        self._send_refusal(message.reason, skill=message is BAD_SKILL)

    def on_attach(self, subscription: Subscription[View]) -> None:
        view, names = subscription.view, self._names
        welcome = [] if self._welcomed else ["WEL:"]
        if story := self.how_it_ended:
            self._send([*welcome, *self._missed_ending(story)])
        else:
            self._send(
                [*welcome, self._dialect.players(view, names), *self._dialect.position(view)]
            )
        self._welcomed = True
        self._away = set(subscription.table.seats) - subscription.present

    def on_event(self, event: Event) -> None:
        if isinstance(event, Abandoned):
            self._send([self._dialect.effect(f"The game is abandoned, as {event.reason}.")])
            self.connection.close()
            return
        self._send(self._dialect.for_event(event, self.at.view, self._names))
        if isinstance(event, Finished):
            self.connection.set_timer("next game", 0, self._stay_for_the_next_game)

    def on_presence(self, seat: Seat, present: bool) -> None:
        was_away, table = seat in self._away, self.at.table
        self._away = self._away - {seat} if present else self._away | {seat}
        if present == was_away and table.started and not table.over and seat in table.remaining:
            change = "is back" if present else "has lost the connection"
            self._send([self._dialect.effect(f"{self._names[seat]} {change}.")])

    def on_dismissal(self, reason: DetachReason) -> None:
        if reason is not DetachReason.MOVED:
            super().on_dismissal(reason)
            return
        self._send([self._dialect.effect(MOVED)])
        self.connection.set_timer("next lobby", 0, self._move_on)

    @property
    def _names(self) -> Names:
        return without_separators(self.names)

    def _missed_ending(self, story: str) -> list[str]:
        dialect, view, ending = self._dialect, self.at.view, self.at.table.ending
        # The author's client hides every EFFECT until it has had a START.
        told = [f"START:{view.target}"] * dialect.original + [dialect.effect(story)]
        if not isinstance(ending, Finished):
            return told
        names = self._names
        return [dialect.players(view, names), *told, *dialect.for_event(ending, view, names)]

    async def _sit_down(self, given: str) -> None:
        if (name := clean_name(given, forbidden=NOT_IN_NAMES)) is None:
            refusal: Refusal | None = BAD_NAME
        elif self._dialect.original and name != given:
            # That client finds its own code by its name, and would take another's if we tidied it.
            refusal = UNTIDY_NAME
        else:
            refusal = await self.sign_in(name)
        if refusal is TOO_MANY_PLAYERS:
            self._turn_away(refusal)
        elif refusal:
            self._send(["EXIST:", self._dialect.effect(refusal.reason)])
            self.connection.count_bad_message(refusal.reason)
        elif not await self._find_a_seat():
            self._turn_away()
        elif beyond := self.passed_over():
            self._send([self._dialect.effect(beyond.reason)])

    async def _find_a_seat(self) -> bool:
        player_session = self.player_session
        if await player_session.revisit():
            player_session.step_away()
        return await player_session.resume() or await player_session.match() is None

    async def _move_on(self) -> None:
        if self.player_session.subscription is None and await self.player_session.move_on():
            self._turn_away()

    async def _stay_for_the_next_game(self) -> None:
        if await self.player_session.follow_on(together=True) and await self.player_session.match():
            self._turn_away()

    def _refuse(self, reason: str, *, skill: bool = False) -> None:
        self._send_refusal(reason, skill=skill)
        self.connection.note_refusal(reason)

    def _send_refusal(self, reason: str, *, skill: bool) -> None:
        lines = [self._dialect.effect(reason)]
        if skill and self.player_session.subscription and (view := self.at.view).turn is not None:
            if self._dialect.original:
                # That client dropped the card as it sent the command.
                lines += self._dialect.new_hand(view)
            lines += [f"TURN:{view.turn}"] * (view.turn == view.seat)
        self._send(lines)

    def _turn_away(self, refusal: Refusal | None = None) -> None:
        self._send(["SORRY:", *([self._dialect.effect(refusal.reason)] if refusal else [])])
        self.connection.note_refusal(refusal.reason if refusal else NO_SEAT)
        self.connection.close()

    def _send(self, lines: Iterable[str]) -> None:
        if text := "".join(f"{line}\n" for line in lines):
            self.connection.send(text.encode())


def _is_skill(line: Line) -> bool:
    return isinstance(line, Act) and isinstance(line.command, PlayCard)
