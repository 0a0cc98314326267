"""An Othello client's session."""

from functools import partial

import structlog

from adapters.othello import _explaining as explaining
from adapters.othello import _wire as wire
from adapters.othello._wire import Action, Hello, Join, Move, Request, Status
from adapters.tcp._connection import Connection
from adapters.tcp._session import Session
from engines import referee
from engines.othello import OTHELLO
from engines.othello.model import PLACEMENTS, WHITE, DiscPlaced, PlaceDisc
from engines.othello.rules import ILLEGAL
from engines.othello.view import View
from engines.table import Abandoned, Finished, Result
from engines.values import GAME_OVER, Code, Event, GameId, Refusal, Seat
from service import GameService
from service.games import DetachReason, Subscription
from service.lobby import NOT_FOR_THEM
from service.players import TOO_MANY_PLAYERS

_RESULTS = {Result.WIN: wire.WIN, Result.LOSS: wire.LOSE, Result.DRAW: wire.TIE}
_NOT_THEIRS = (referee.ALREADY_STARTED, referee.TABLE_FULL, GAME_OVER, *NOT_FOR_THEM)
_OFF_THE_BOARD = PlaceDisc(-1)

log = structlog.get_logger()


class OthelloSession(Session[Request, View]):
    kind = OTHELLO.kind

    def __init__(self, connection: Connection, service: GameService) -> None:
        super().__init__(connection, service, wire.RequestParser())
        self._user: int | None = None
        self._unanswered: PlaceDisc | None = None
        self._told_of_the_end = False

    async def handle(self, message: Request) -> None:
        if isinstance(message, Move):
            await self._move(message)
        elif isinstance(message, Join):
            await self._answer_join(message.game)
        elif isinstance(message, Hello):
            await self._greet(message.user)
        else:
            self._handle_other(message.number)

    def on_attach(self, subscription: Subscription[View]) -> None:
        self._told_of_the_end = False
        self.connection.send(
            wire.joined(subscription.game_id, _state(subscription.view)) + self._result()
        )
        if subscription.newly_seated and set(subscription.table.seats) - subscription.present:
            self.connection.send(wire.DCONNECT)

    def on_event(self, event: Event) -> None:
        view = self.at.view
        if isinstance(event, DiscPlaced):
            head = wire.GAMESTATE
            # Our seat's move may come from its previous session, by way of another server.
            if event.seat == view.seat and self._unanswered is PLACEMENTS[event.square]:
                head, self._unanswered = wire.MOVE_ACCEPTED, None
            self.connection.send(head + _state(view))
            self._told_of_the_end = event.next is None
        elif isinstance(event, Finished | Abandoned):
            # A result always follows a final state, also when no move ended the game.
            state = b"" if self._told_of_the_end else wire.GAMESTATE + _state(view)
            self.connection.send(state + self._result())

    def on_presence(self, seat: Seat, present: bool) -> None:
        self.connection.send(wire.CONNECT if present else wire.DCONNECT)

    def on_dismissal(self, reason: DetachReason) -> None:
        if reason is not DetachReason.DISPLACED:
            super().on_dismissal(reason)

    def on_unfinished(self) -> None:
        self.connection.send(wire.unfinished(self.parser.buffer[0]))
        if self._user is None and (heard := self.connection.heard)[0] == Action.HELLO:
            self._refusals.note_for_holder(
                heard, explaining.SHORT_HELLO, int.from_bytes(heard[-4:])
            )

    def show_message(self, message: bytes) -> str:
        return explaining.as_hex(message, self._user)

    async def _greet(self, user: int) -> None:
        if self._user is not None:
            self.connection.send(wire.hello_repeated(self._user))
            self.connection.note_refusal(explaining.SECOND_HELLO)
            return
        identity, heard = self.player_session.identity, self.connection.heard
        refusal = await identity.sign_in_by_number(user)
        if identity.credential is None:
            self._refusals.note_for_holder(heard, explaining.SWAPPED_USER, explaining.swapped(user))
        if isinstance(refusal, Refusal):
            self._refusals.note_for_holder(heard, refusal.reason, user)
            limit = "too many new players" if refusal is TOO_MANY_PLAYERS else "too many wrong keys"
            self.connection.close("not admitted" if refusal.code is Code.FORBIDDEN else limit)
        else:
            self._user = user
            self.connection.send(wire.hello_accepted())

    async def _move(self, move: Move) -> None:
        """Sends exactly one response: with the move's event if there is one, else from here."""
        on_board = move.x < 8 and move.y < 8
        self._unanswered = PLACEMENTS[move.y * 8 + move.x] if on_board else _OFF_THE_BOARD
        refusal = await self.player_session.play(self._unanswered)
        if self._unanswered is not None:
            self._unanswered = None
            status = Status.ILLEGAL if refusal in ILLEGAL else Status.INVALID
            state = _state(self.at.view) if self.player_session.subscription else wire.NO_GAME_STATE
            self.connection.send(wire.response(status, Action.MOVE, state))
            if self._user is None:
                self.connection.note_refusal(explaining.NO_HELLO.format("MOVE"))
            elif self.player_session.subscription is None:
                self.connection.note_refusal(explaining.NO_JOIN)
            elif refusal:
                self.connection.note_refusal(explaining.why_not_moved(refusal, move.x, move.y))

    async def _answer_join(self, game: int) -> None:
        self.stop_waiting()
        if status := await self._join(game):
            self.connection.send(wire.response(status, Action.JOIN))

    async def _join(self, game: int) -> Status:
        """On success, the response has been sent, or will be when a tournament has a game."""
        player_session = self.player_session
        if self._user is None:
            self.connection.note_refusal(explaining.NO_HELLO.format("JOIN"))
            return Status.INVALID
        if game == wire.MATCHMAKING:
            refusal = (
                None if await self._go_back() else await player_session.match(absent_hosts=True)
            )
        elif game == wire.PRIVATE_GAME:
            refusal = await player_session.open(private=True)
        elif (
            player_session.subscription is not None and player_session.subscription.game_id == game
        ):
            self.on_attach(self.at)
            return Status.OK
        else:
            refusal = await player_session.join(GameId(game))
            if refusal is None and (at := player_session.subscription):
                await (
                    player_session.leave_queue if at.newly_seated else player_session.call_over
                )()
        if refusal is None:
            return Status.OK
        self.connection.note_refusal(explaining.why_not_joined(refusal, game, self._user))
        return Status.UNAUTHORIZED if refusal in _NOT_THEIRS else Status.INVALID

    async def _go_back(self) -> bool:
        """The protocol cannot list games, so the queue leads first to what a user must not miss."""
        player_session, at = self.player_session, self.player_session.subscription
        if await self.to_tournament(partial(self._answer_join, wire.MATCHMAKING)):
            return True
        if at is None and await player_session.revisit():
            return True
        is_free = at is None or at.table.over
        return (
            is_free
            and player_session.identity.credential is not None
            and await player_session.resume()
        )

    def _handle_other(self, action: int) -> None:
        if action == Action.CONFUSED:
            log.info("a client did not understand a message", listener=self.kind)
        else:
            self.connection.send(wire.response(Status.UNSUPPORTED, action))
        self.connection.count_bad_message(
            explaining.CONFUSED if action == Action.CONFUSED else explaining.UNKNOWN_ACTION
        )

    def _result(self) -> bytes:
        """The protocol has no word for an abandoned game; TIE at least says that it is over."""
        ending = self.at.table.ending
        if isinstance(ending, Finished):
            return _RESULTS[ending.placing(self.at.seat).result]
        return wire.TIE if ending else b""


def _state(view: View) -> bytes:
    seat = view.seat
    return wire.game_state(seat == WHITE, seat == view.to_move, view.turn, view.black, view.white)
