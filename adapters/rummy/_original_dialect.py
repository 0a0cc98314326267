"""Rummy as its author's client plays it: a turn is a draw, and then the hand that is left.

That client answers any ERR by sending its last message again, for ever. So a turn is never
refused: it is started over, with a BEGIN of the hand as it was before the draw.
"""

from collections.abc import Sequence
from math import inf

import trio

from adapters.rummy import _original_wire as original_wire
from adapters.rummy._dialect import NOT_WHILE_SEATED, Dialect
from adapters.rummy._original_wire import EndTurn, Fetch
from adapters.rummy._wire import Message
from engines.rummy.cards import Card, Cards, without
from engines.rummy.model import (
    Begin,
    CannotPromise,
    Discarded,
    Draw,
    PutDownAndDiscard,
    Take,
    Withdrew,
)
from engines.values import NOT_YOUR_TURN, Event, Refusal, Seat
from service.base import clean_name

SETTLING_SECONDS = 0.5
"""Its threads race, and it loses a turn that comes sooner after its own CONNECT or discard."""
_END_SECONDS = 5.0
_UNREADABLE = "A TURN's body is T; or P and an index; or D, the hand, the points and the discard."
_NOT_THE_HAND = Refusal("The cards kept and the discard are not all in your hand.")


class OriginalDialect(Dialect):
    arrival = CannotPromise()
    _has_ended = False
    _settled_at = -inf
    _told_to_move: Seat | None = None

    def alias(self, connect: Message) -> str:
        # It knows its turn by its name, and would wait for ever if we tidied that.
        return connect.sender if clean_name(connect.sender) == connect.sender else ""

    def refuse(self, reason: str, why: Refusal | None = None) -> None:
        # It shows the second line only.
        self._send(
            "ERR", [f"Error Connecting {reason}", f"{reason}. {why.reason}" if why else reason]
        )

    def welcome(self) -> None:
        self._settled_at = trio.current_time() + SETTLING_SECONDS
        self._send("OK", ["CONNECT", ""])

    async def handle(self, message: Message) -> None:
        match message.type:
            case "OK" if message.body == ("END",) and self._has_ended:
                self.connection.close()
            case "OK":
                pass
            case "BEGIN" | "START":
                if refusal := await self.player_session.play(Begin()):
                    self.connection.note_refusal(refusal.reason)
            case "TURN":
                await self._take_turn(original_wire.read_turn(message.body))
            case _:
                self.connection.count_bad_message(NOT_WHILE_SEATED)

    def announce_player(self, name: str) -> None:
        self._send("CONNECT", original_wire.new_player(name))

    def begin(self, *, rejoining: bool) -> None:
        self._let_it_settle()
        view, has_seen_nothing = self.at.view, self._told_to_move is None
        self._told_to_move = view.to_move
        hand = without(view.hand, self._already_drawn())
        self._send("BEGIN", original_wire.begin(view, self.names, hand))
        if has_seen_nothing and len(view.pile) > 1:
            # BEGIN has room for the top card only. The last turn's MOVE has the whole pile.
            seats = self.at.table.remaining
            assert view.to_move is not None
            self._pass_turn(seats[seats.index(view.to_move) - 1], view.pile[0])

    def report(self, event: Event) -> None:
        """It prompts for a draw on any MOVE that names it, and cannot take that back. So a MOVE
        is sent only when the turn passes and the round goes on."""
        view = self.at.view
        match event:
            case Discarded(seat, card) if view.stock_size and view.player(seat).hand:
                self._pass_turn(seat, card)
            case Withdrew(seat) if view.stock_size and seat == self._told_to_move:
                self._pass_turn(seat, None)

    def end(self, winners: Sequence[Seat], story: str | None = None) -> None:
        async def hang_up() -> None:
            self.connection.close()

        body = original_wire.end(winners, self.names)
        if story and not winners:
            # It shows the first line only, up to any second colon.
            body[0] += f". {story.replace(':', ',')}"
        self._send("END", body + [f"Reason: {story}"] * bool(story))
        self._has_ended = True
        self.connection.set_timer("end", _END_SECONDS, hang_up)

    def _pass_turn(self, seat: Seat, discard: Card | None) -> None:
        view = self.at.view
        if view.to_move == view.seat:
            self._let_it_settle()
        self._told_to_move = view.to_move
        self._send("MOVE", original_wire.move(seat, discard, view, self.names))

    def _let_it_settle(self) -> None:
        if (unsettled := self._settled_at - trio.current_time()) > 0:
            self.connection.pause(unsettled)
        self._settled_at = -inf

    async def _take_turn(self, turn: Fetch | EndTurn | None) -> None:
        if turn is None:
            self.connection.count_bad_message(_UNREADABLE)
        if not isinstance(turn, Fetch):
            self._settled_at = trio.current_time() + SETTLING_SECONDS
        accepted = turn is not None and await (
            self._fetch(turn) if isinstance(turn, Fetch) else self._end_turn(turn)
        )
        if not accepted and self.player_session.subscription and self.at.view.to_move is not None:
            self.begin(rejoining=True)

    async def _fetch(self, fetch: Fetch) -> bool:
        view = self.at.view
        if not self._already_drawn():
            # It may have rejoined a table that insists on using a taken card. There it draws.
            may_take = view.pile and not view.must_use_taken_card
            wanted = view.pile[: fetch.index + 1] if fetch.index is not None and may_take else ()
            if refusal := await self.player_session.play(Take(wanted[-1]) if wanted else Draw()):
                self.connection.note_refusal(refusal.reason)
                return False
        self._send("OK", ["TURN", original_wire.spell(self._already_drawn()), ""])
        return True

    async def _end_turn(self, turn: EndTurn) -> bool:
        view = self.at.view
        if view.to_move != self.at.seat:
            self.connection.note_refusal(NOT_YOUR_TURN.reason)
            return False
        put_down = without(view.hand, (*turn.kept, turn.discard))
        adds_up = sorted((*put_down, *turn.kept, turn.discard)) == sorted(view.hand)
        command = PutDownAndDiscard(put_down, turn.discard)
        if not (refusal := await self.player_session.play(command) if adds_up else _NOT_THE_HAND):
            return True
        # It counts, because the search for melds is the costliest thing a client can ask for.
        self.connection.count_bad_message(refusal.reason)
        return False

    def _already_drawn(self) -> Cards:
        view = self.at.view
        if view.to_move != view.seat or not view.drawn:
            return ()
        # It waits for at least one card, even if another client has melded all that were drawn.
        return tuple(card for card in view.drawn if card in view.hand) or view.hand[-1:]

    def _send(self, message_type: str, body: Sequence[str]) -> None:
        self.connection.send(original_wire.frame(message_type, body))
