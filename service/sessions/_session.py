"""One connection's dealings with the service: all that an adapter calls."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import aclosing
from functools import cache, partial
from typing import Any, Protocol

from prometheus_client import Counter

from engines import referee
from engines.contract import Arrival, Game
from engines.table import Paused, Resumed, TableEvent, TakenBack, Terms
from engines.values import (
    Audience,
    Code,
    Command,
    Decision,
    Event,
    GameId,
    Refusal,
    Resign,
    Seat,
    Version,
)
from service.base import AdjournError
from service.games import (
    DetachReason,
    LiveGame,
    LiveGames,
    Observer,
    Record,
    SeatRequest,
    Subscription,
    count_waiting_from,
    detach,
    pass_by,
)
from service.kernel import Context, metrics
from service.lobby import (
    Lobby,
    ProtocolLimit,
    RatingLimits,
    Room,
    has_ended,
    mark_told,
    missed_ending,
    most_pressing,
)
from service.players import Player, Quota, Quotas, Revoked, unless_revoked
from service.ratings import Run, latest_run
from service.sessions._identity import Identity

TOO_MANY_GAMES = Refusal(
    "Too many games have been started from your address. Try again later.", Code.TOO_MANY
)
TOO_MANY_WAITING = Refusal(
    "Too many games from your address are waiting for players.", Code.TOO_MANY
)
TOO_MANY_MOVES = Refusal(
    "Too many moves have come from your address. Try again later.", Code.TOO_MANY
)
SIGNED_OUT = Refusal("You are not signed in.", Code.SIGNED_OUT)


class SessionParts(Protocol):
    context: Context
    tables: LiveGames
    lobby: Lobby
    quotas: Quotas


@cache
def _counters(kind: str) -> Mapping[str, Counter]:
    return {o: metrics.COMMANDS.labels(kind, o) for o in ("applied", "refused", "failed")}


class PlayerSession:
    """It is at one table at most. Coming to another leaves the first; a refusal changes nothing.

    Any method that waits may raise StorageError, after which the connection should be closed.
    """

    def __init__(
        self,
        parts: SessionParts,
        kind: str,
        identity: Identity,
        observer: Observer,
        on_close: Callable[["PlayerSession"], None],
    ) -> None:
        self.identity = identity
        self.subscription: Subscription[Any] | None = None
        self.protocol_limit: ProtocolLimit | None = None
        """It is set by a session that can say no more than its TCP protocol."""
        self.on_presence = observer.on_presence
        self._parts = parts
        self._lobby = parts.lobby
        self._kind = kind
        self._observer = observer
        self._on_close = on_close
        self._table: LiveGame | None = None
        self._told_of: GameId | None = None
        self._moved_from: Subscription[Any] | None = None
        self._limits: RatingLimits | None = None
        self._trusted = parts.quotas.trusts(identity.address)
        self._counters = _counters(kind)

    @property
    def player(self) -> Player:
        assert self.identity.player is not None, "not signed in"
        return self.identity.player

    async def open(
        self,
        options: object = None,
        *,
        private: bool = False,
        bots: Sequence[Player] = (),
        terms: Terms | None = None,
        seat: Seat | None = None,
        record: Record | None = None,
    ) -> Refusal | None:
        if refusal := await self._too_many_waiting():
            return refusal
        own = self._paying(seat=seat, record=record)
        seat_requests = [own, *(SeatRequest(bot, bot=True) for bot in bots)]
        opened = await self._lobby.open(
            self._kind, self, seat_requests, options, private=private, terms=terms
        )
        return opened if isinstance(opened, Refusal) else None

    async def match(
        self,
        arrival: Arrival | None = None,
        terms: Terms | None = None,
        *,
        absent_hosts: bool = False,
        limits: RatingLimits | None = None,
        record: Record | None = None,
        passing: bool = False,
    ) -> Refusal | None:
        """Searches for a table. With no terms, it uses the server's own."""
        seat_request = self._paying(arrival=arrival, record=record, passing=passing)
        self._limits = limits
        return await self._too_many_waiting() or await self._lobby.match(
            self._kind, self, seat_request, terms, absent_hosts=absent_hosts, limits=limits
        )

    async def move_on(self) -> Refusal | None:
        """Goes to another lobby like the one that has just dismissed this player as MOVED."""
        if (left := self._moved_from) is None:
            return referee.NOT_SEATED
        self._moved_from = None
        own, terms = SeatRequest(self.player), left.table.terms
        return await self._lobby.match(
            self._kind, self, own, terms, avoid=[left.game_id], limits=self._limits
        )

    async def come_back(
        self, game_id: GameId, *, may_sit: bool = True, limits: RatingLimits | None = None
    ) -> Refusal | None:
        """Works like `join`, but a search goes on, and may lead to one who began theirs since."""
        self._limits = limits
        if (terms := await self._lobby.lone_search(self._kind, game_id, self.player.id)) is None:
            return await self.join(game_id, may_sit=may_sit)
        return await self._lobby.match(self._kind, self, self._paying(), terms, limits=limits)

    async def call_over(self) -> None:
        """Does the same for a protocol in which a client must get the very table that it names."""
        if (at := self.subscription) and not (at.table.started or at.table.private):
            await self._lobby.call_over(self._kind, self.player.id, at.table.terms)

    async def leave_queue(self) -> None:
        await self._lobby.leave_queue(self._kind, self.player.id)

    async def join(
        self, game_id: GameId, *, may_sit: bool = True, passing: bool = False
    ) -> Refusal | None:
        """A quota can refuse a new seat, but never one's own."""
        seat_request = self._paying(passing=passing)
        return await self._lobby.join(self._kind, game_id, self, seat_request, may_sit=may_sit)

    async def come_to_move(self, game_id: GameId) -> Refusal | None:
        """A game in memory is not read again first, since the move's commit checks its version."""
        table = self._parts.tables.loaded(self._kind, game_id)
        state = table.journal.game.table if table and not table.stopwatch.expected else None
        seat = state.seat_of(self.player.id) if state and state.started else None
        if table is None or seat is None:
            return await self.join(game_id, may_sit=False, passing=True)
        pass_by(table, seat, self)
        return None

    async def resume(self) -> bool:
        """Go back to a running game. Only an account is likely to have a choice of them."""
        seat_request = SeatRequest(self.player)
        if self.identity.credential is None:
            return await self._lobby.resume(self._kind, self, seat_request)
        context, hosted_game = self._parts.context, self._lobby.hosted_game(self._kind)
        async with aclosing(most_pressing(context, hosted_game, seat_request.player.id)) as games:
            async for game_id in games:
                if not await self._lobby.join(
                    self._kind, game_id, self, seat_request, may_sit=False, unless_over=True
                ):
                    return True
        return False

    async def revisit(self) -> bool:
        """Go back to a game that ended for this player without their being told, if any did."""
        context, player = self._parts.context, self.player.id
        if self.identity.is_new or not (
            game_id := await missed_ending(context, self._kind, player)
        ):
            return False
        # Any protocol can tell a result, even of a game that it could not have followed.
        limit, self.protocol_limit = self.protocol_limit, None
        try:
            refusal = await self.join(game_id, may_sit=False)
        finally:
            self.protocol_limit = limit
        if refusal:
            mark_told(context, game_id, player)
        return refusal is None

    async def watch(self, game_id: GameId) -> Refusal | None:
        return await self._lobby.join(self._kind, game_id, self, None)

    async def watch_any(self) -> bool:
        return await self._lobby.watch_any(self._kind, self)

    async def follow_on(
        self, options: object = None, *, together: bool, record: Record | None = None
    ) -> Refusal | None:
        """Goes from a game that is over to the next, with its bots.

        `together`, everyone present is seated there at once, where they sat. Otherwise it is a
        rematch, which the others accept by following on themselves.
        """
        at = self.subscription
        if at is None or isinstance(at.viewer, Audience) or not at.table.over:
            return referee.NOT_SEATED
        if refusal := await self._too_many_waiting():
            return refusal
        keeps_seat = together or at.table.lone_person is not None
        own = self._paying(seat=at.seat if keeps_seat else None, record=record, passing=at.passing)
        seat_requests = [own] + [
            SeatRequest(at.players[seat], seat=seat if together else None, bot=occupant.bot)
            for seat, occupant in at.table.seats.items()
            if seat != at.seat
            and (occupant.bot or (together and seat in at.present and not occupant.exit))
        ]
        private = at.table.private or not together
        others = [o.player for seat, o in at.table.seats.items() if seat != at.seat and not o.bot]
        return await self._lobby.follow_on(
            self._kind,
            at.game_id,
            self,
            seat_requests,
            options,
            private=private,
            terms=at.table.terms,
            opponents=None if together else others,
        )

    async def room(self) -> Room:
        return await self._lobby.room(self._kind)

    async def latest_run(self) -> Run | None:
        read = partial(latest_run, kind=self._kind, player=self.player.id)
        return await self._parts.context.reader.run(read)

    async def play(self, command: Command, seen: Version | None = None) -> Refusal | None:
        """Its events have been observed by the time it returns.

        With `seen`, it is refused if the player has missed something since that version.
        """
        table, subscription = self._table, self.subscription
        if (
            table is None
            or subscription is None
            or isinstance(seat := subscription.viewer, Audience)
        ):
            return referee.NOT_SEATED
        quotas = self._parts.quotas
        if not self._trusted and not quotas.take(Quota.MOVES, self.identity.address):
            return TOO_MANY_MOVES
        # The notice of a sign-out takes a moment to arrive, and a move must not slip in before it.
        credential = self.identity.credential
        check = unless_revoked(credential) if credential else None

        def decide(game: Game[Any]) -> Decision:
            # While this waited for its turn, the seat may have passed to a newer connection.
            if subscription is not self.subscription:
                return referee.NOT_SEATED
            return table.judge(seat, command, seen, game)

        try:
            refusal = await table.command(decide, check)
        except Revoked:
            refusal = SIGNED_OUT
        except AdjournError:
            self._counters["failed"].inc()
            raise
        self._counters["refused" if refusal else "applied"].inc()
        return refusal

    async def resign(self, seen: Version | None = None) -> Refusal | None:
        return await self.play(Resign(), seen)

    def step_away(self) -> None:
        """Detach, as a dropped connection does."""
        table, subscription, self._table, self.subscription = (
            self._table,
            self.subscription,
            None,
            None,
        )
        if table is not None and subscription is not None:
            detach(table, subscription)

    def close(self) -> None:
        self.step_away()
        self.identity.release_claim()
        self._on_close(self)

    def on_attach(self, subscription: Subscription[Any]) -> None:
        self.step_away()
        self._table = self._parts.tables.loaded(self._kind, subscription.game_id)
        self.subscription = subscription
        self._observer.on_attach(subscription)
        self._note_if_told(subscription)

    def on_event(self, event: Event) -> None:
        if not isinstance(event, TableEvent):
            self._observer.on_event(event)
        elif isinstance(event, TakenBack) and self.protocol_limit:
            # No protocol has words for one, but each can show the position to one who comes back.
            self.on_dismissal(DetachReason.LOST)
        elif not (self.protocol_limit and isinstance(event, Paused | Resumed)):
            self._observer.on_event(event)
            if self.subscription is not None:
                self._note_if_told(self.subscription)

    def on_dismissal(self, reason: DetachReason) -> None:
        self._moved_from = self.subscription if reason is DetachReason.MOVED else None
        self.step_away()
        self._observer.on_dismissal(reason)

    def _note_if_told(self, at: Subscription[Any]) -> None:
        if at.game_id != self._told_of and has_ended(at):
            self._told_of = at.game_id
            mark = partial(mark_told, self._parts.context, at.game_id, self.player.id)
            if self.identity.link is None:
                mark()
            else:
                self.identity.link.when_delivered(mark)

    def _paying(self, **how: Any) -> SeatRequest:
        """A new seat spends the address's allowance once, however many attempts it takes."""
        quotas, address = self._parts.quotas, self.identity.address
        charge = cache(lambda: None if quotas.take(Quota.SEATS, address) else TOO_MANY_GAMES)
        return SeatRequest(self.player, charge=charge, **how)

    async def _too_many_waiting(self) -> Refusal | None:
        if self._trusted:
            return None
        context, address = self._parts.context, self.identity.address
        waiting = await context.reader.run(partial(count_waiting_from, address=address))
        return TOO_MANY_WAITING if waiting >= context.settings.limits.waiting_games else None
