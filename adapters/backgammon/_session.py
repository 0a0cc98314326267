"""A backgammon client's session."""

import re
from collections.abc import Mapping

from adapters.backgammon import _wire as wire
from adapters.backgammon._settings import BackgammonSettings
from adapters.backgammon._wire import Layout, Message
from adapters.tcp._connection import Connection
from adapters.tcp._parser import Malformed
from adapters.tcp._pings import Pinger
from adapters.tcp._session import Session
from engines.backgammon import BACKGAMMON
from engines.backgammon.board import Dice
from engines.backgammon.model import (
    BLACK,
    WHITE,
    DiceThrown,
    MoveCheckers,
    Moved,
    MoveTakenBack,
    RejectMove,
    SetBegan,
    SetWon,
    Throw,
    opponent,
)
from engines.backgammon.notation import parse_move, write_move, write_side
from engines.backgammon.rules import ALREADY_THROWN, NOTHING_TO_REJECT, REJECTED_ONCE
from engines.backgammon.view import View
from engines.table import Abandoned, Finished
from engines.values import Audience, Event, Refusal
from service import GameService
from service.games import Subscription

ORIGINAL_PACE = 0.1
"""The author's client takes each read for one message, and dies on two."""
_ALLOWED_MISSED_PINGS = 2
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,31}")
_BAD_NAME = Refusal("A name is a letter, then up to 31 letters, digits or underscores.")
_COLOURS = {WHITE: "white", BLACK: "black"}


class BackgammonSession(Session[Message, View]):
    kind = BACKGAMMON.kind

    def __init__(self, connection: Connection, service: GameService) -> None:
        self._messages = wire.MessageParser()
        super().__init__(connection, service, self._messages)
        interval = service.settings.section(BackgammonSettings).ping_interval
        self._pinger = Pinger(connection, interval, _ALLOWED_MISSED_PINGS)
        self._paired = False
        self._leaving = False
        self._told_to_wait = False
        self._last_move: Moved | None = None
        self._missed_move: Moved | None = None
        """It is the move that was the last when this connection came, unless it was sent then."""

    async def handle(self, message: Message) -> None:
        fields, logged_in = message.fields, self.player_session.identity.player is not None
        match message.header, fields.get("type"):
            case "CLPONG", _:
                self._pinger.answered()
            case "CREQST", "leave":
                await self._leave()
            case "CLOGIN", _ if "userid" in fields and not logged_in:
                await self._log_in(fields["userid"])
            case _ if not logged_in:
                self._refuse_as_bad("Log in first, with CLOGIN and a userid.")
            case "CREQST", "play":
                await self._ask_to_play()
            case "CREQST", "watch":
                await self._ask_to_watch()
            case "CTDICE", _:
                await self._throw()
            case "CMOVEC", _ if "move" in fields:
                await self._move(fields["move"])
            case "CRJCTM", _:
                await self._reject()
            case _:
                self._refuse_as_bad("That message is unknown, out of place, or lacks a field.")

    def on_malformed(self, message: Malformed) -> None:
        self._send_refusal(message.reason)

    def on_attach(self, subscription: Subscription[View]) -> None:
        self._last_move = self._missed_move = subscription.view.last_move
        if isinstance(subscription.viewer, Audience):
            self._send("SREQRP", type="watch", result="success", **self._match_so_far())
        elif story := self.how_it_ended:
            self._announce_pairing(rejoining=True)
            self._announce_end(subscription.table.ending, reason=story)
        elif subscription.table.started:
            self._announce_pairing(rejoining=not subscription.newly_seated)
        elif not self._told_to_wait:
            self._send("SREQRP", type="play", result="fail")

    def on_event(self, event: Event) -> None:
        view = self.at.view
        match event:
            case SetBegan() if view.seat is not None and not self._paired:
                self._announce_pairing(rejoining=False)
            case DiceThrown(_, dice):
                self._send_dice(dice)
            case Moved(seat):
                self._last_move, self._missed_move = event, None
                if seat != view.seat:
                    self._send_last_move()
            case MoveTakenBack():
                # The author's client dies on the rejection of a throw and move that it never saw.
                if self._original and self._missed_move:
                    self._send_dice(self._missed_move.dice)
                    self._send_last_move()
                self._send("SRJCTM", boardstate=self._board())
            case SetWon(seat, points):
                self._send("SSTOVR", winner=self.names[seat], points=str(points))
            case Finished() | Abandoned() if not self._leaving:
                self._announce_end(event)

    async def _log_in(self, name: str) -> None:
        if refusal := await self.sign_in(name) if _NAME.fullmatch(name) else _BAD_NAME:
            self._send("SLRSPS", result="fail", message=refusal.reason)
            self.connection.count_bad_message(refusal.reason)
        else:
            self._send("SLRSPS", result="success")
            self._pinger.start(lambda: self._send("SVPING"))

    async def _ask_to_play(self) -> None:
        if self._paired:
            self._refuse("You are playing already.")
        elif self._has_seat or self.waits_for_round:
            self._send("SREQRP", type="play", result="fail")
        else:
            await self._find_a_match()
            if self.waits_for_round:
                self._send("SREQRP", type="play", result="fail")
                self._told_to_wait = True

    async def _find_a_match(self) -> None:
        if await self.to_tournament(self._find_a_match) or await self.come_back():
            return
        if refusal := await self.player_session.match():
            self._refuse(refusal.reason)

    async def _ask_to_watch(self) -> None:
        if self._has_seat or self.waits_for_round:
            self._refuse("You have asked to play.")
        elif not await self.player_session.watch_any():
            self._send("SREQRP", type="watch", result="fail")
            self.connection.note_refusal("No game that this protocol can follow is running.")

    async def _leave(self) -> None:
        self._leaving = True
        await self.player_session.resign()
        self._send("SREQRP", type="leave", result="success")
        self.connection.close()

    async def _throw(self) -> None:
        refusal = await self.player_session.play(Throw())
        if refusal is ALREADY_THROWN and (dice := self.at.view.dice):
            self._send_dice(dice)
        elif refusal:
            self._refuse(refusal.reason)

    async def _move(self, text: str) -> None:
        hops = parse_move(text)
        refusal = (
            hops
            if isinstance(hops, Refusal)
            else await self.player_session.play(MoveCheckers(hops))
        )
        if refusal is None:
            return
        if self._has_seat and self.at.view.turn == self.at.seat and self.at.view.dice:
            self._send("SRJCTM", boardstate=self._board(), reason=refusal.reason)
            self.connection.note_refusal(refusal.reason)
        else:
            self._refuse(refusal.reason)

    async def _reject(self) -> None:
        if refusal := await self.player_session.play(RejectMove()):
            self._refuse(refusal.reason)
            # The author's client, having rejected, does nothing more until it sees a move.
            stands = refusal is NOTHING_TO_REJECT and self._original and not self.at.view.dice
            if refusal is REJECTED_ONCE or stands:
                self._send_last_move()

    @property
    def _original(self) -> bool:
        return self._messages.layout is Layout.ORIGINAL

    @property
    def _has_seat(self) -> bool:
        return self.player_session.subscription is not None and self.at.view.seat is not None

    def _announce_pairing(self, *, rejoining: bool) -> None:
        seat, view = self.at.seat, self.at.view
        on_turn = view.turn == seat and not self.at.table.over
        must_answer = on_turn and view.awaits_answer
        self._paired = True
        self._send(
            "SREQRP",
            type="play",
            result="success",
            opponent=self.names[opponent(seat)],
            color=_COLOURS[seat],
            turn="1" if on_turn and not must_answer else "0",
            **(self._position() if rejoining else {}),
        )
        if must_answer:
            self._missed_move = None
            self._send_last_move()

    def _announce_end(self, ending: Event | None, **told_late: str) -> None:
        """One who missed a forfeit is sent its result, as STEARD does not say whose it was."""
        if isinstance(ending, Finished) and (told_late or len(self.at.table.remaining) == 2):
            (winner,), names, score = ending.winners, self.names, self.at.view.score
            self._send(
                "SGMOVR",
                winner=names[winner],
                loser=names[opponent(winner)],
                winnerpoints=str(score[winner]),
                loserpoints=str(score[opponent(winner)]),
                **told_late,
            )
        else:
            self._send("STEARD", **told_late)
        self.connection.close()

    def _match_so_far(self) -> Mapping[str, str]:
        names = self.names
        return {
            "player1": names[WHITE],
            "player2": names[BLACK],
            "player1_color": _COLOURS[WHITE],
            "player2_color": _COLOURS[BLACK],
            **self._position(),
        }

    def _position(self) -> Mapping[str, str]:
        """By `player_turn`, one who rejoins can tell whether the board shows the SMOVEC to come."""
        view = self.at.view
        return {
            "score": "-".join(map(str, view.score)),
            "player_turn": "" if view.turn is None else self.names[view.turn],
            "boardstate": self._board(),
        }

    def _board(self) -> str:
        sides = self.at.view.sides
        return "; ".join(f"{colour} {write_side(sides[seat])}" for seat, colour in _COLOURS.items())

    def _send_dice(self, dice: Dice) -> None:
        self._send("STDICE", dice1=str(dice[0]), dice2=str(dice[1]))

    def _send_last_move(self) -> None:
        if self._last_move is not None:
            self._send("SMOVEC", move=write_move(self._last_move.dice, self._last_move.steps))

    def _refuse_as_bad(self, reason: str) -> None:
        self._send_refusal(reason)
        self.connection.count_bad_message(reason)

    def _refuse(self, reason: str) -> None:
        self._send_refusal(reason)
        self.connection.note_refusal(reason)

    def _send_refusal(self, reason: str) -> None:
        self._send("SVRNOK", **({} if self._original else {"reason": reason}))

    def _send(self, header: str, /, **fields: str) -> None:
        if header == "SREQRP" and (beyond := self.passed_over()) and not self._original:
            watching = fields["type"] == "watch" and fields["result"] == "success"
            fields |= {} if watching else {"reason": beyond.reason}
        self.connection.send(wire.encode(self._messages.layout or Layout.SPEC, header, fields))
        if self._original:
            self.connection.pause(ORIGINAL_PACE)
