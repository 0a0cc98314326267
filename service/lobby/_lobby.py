"""Brings players to tables: by id, by matchmaking, or back to the one they left."""

from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import partial
from typing import TypeVar

import structlog
from attrs import evolve

from engines import referee
from engines.table import Status, Terms
from engines.values import Code, GameId, PlayerId, Refusal, Seat
from service.base import Conflict, DamagedGame
from service.games import (
    HostedGame,
    LiveGames,
    Observer,
    SeatRequest,
    all_records,
    running_games_of,
    take_seats,
)
from service.kernel import Context
from service.lobby import _lookups as lookups
from service.lobby._attendance import attended_games, is_present
from service.lobby._challenges import send_challenge
from service.lobby._joining import join_table
from service.lobby._matchmaking import Matchmaker, Seeker
from service.lobby._queue import queued_by
from service.lobby._series import next_in_series
from service.lobby._vetoes import RatingLimits

NO_SUCH_GAME = Refusal("There is no such game.", Code.NOT_FOUND)
DAMAGED = Refusal("That game's record is damaged.", Code.DAMAGED)

_ATTEMPTS = 20

T = TypeVar("T")

log = structlog.get_logger()


class Room(Enum):
    """Who could get a seat."""

    ANYONE = auto()
    ONLY_THOSE_RETURNING = auto()
    NOBODY = auto()


async def despite_conflicts(attempt: Callable[[], Awaitable[T]]) -> T:
    for _ in range(_ATTEMPTS - 1):
        with suppress(Conflict):
            return await attempt()
    return await attempt()


class Lobby:
    def __init__(
        self, context: Context, hosted: Mapping[str, HostedGame], tables: LiveGames
    ) -> None:
        self._context = context
        self._hosted = hosted
        self._tables = tables
        self._matchmakers = {
            kind: Matchmaker(context, hosted_game, tables) for kind, hosted_game in hosted.items()
        }

    def hosted_game(self, kind: str) -> HostedGame:
        return self._hosted[kind]

    async def open(
        self,
        kind: str,
        observer: Observer | None,
        seat_requests: Sequence[SeatRequest],
        options: object = None,
        *,
        private: bool = False,
        follows: GameId | None = None,
        terms: Terms | None = None,
    ) -> GameId | Refusal:
        hosted_game, rng = self._hosted[kind], self._context.rng
        opening = referee.open_table(
            hosted_game.rules,
            options or hosted_game.options,
            rng,
            private=private,
            follows=follows,
            terms=terms,
        )

        async def under_a_random_id() -> GameId | Refusal:
            async with self._tables.new(kind) as table:
                refusal = await take_seats(table, observer, seat_requests, lambda _: opening)
                return refusal or table.journal.game_id

        return await despite_conflicts(under_a_random_id)

    async def join(
        self,
        kind: str,
        game_id: GameId,
        observer: Observer,
        seat_request: SeatRequest | None,
        *,
        may_sit: bool = True,
        unless_over: bool = False,
        paired: bool = False,
    ) -> Refusal | None:
        """Takes back one's seat, or takes a new one. With no request for a seat, it watches.

        A game may have ended since it was looked up, for everyone or for this player. One who is
        `paired` has been sent by matchmaking, which has found nothing against it.
        """

        async def attempt() -> Refusal | None:
            async with self._tables.locked(kind, game_id) as table:
                if table is None:
                    return NO_SUCH_GAME
                how = {"may_sit": may_sit, "unless_over": unless_over, "paired": paired}
                return await join_table(table, observer, seat_request, **how)

        try:
            return await despite_conflicts(attempt)
        except DamagedGame as damage:
            log.error("a game is damaged", reason=str(damage))
            return DAMAGED

    async def resume(self, kind: str, observer: Observer, seat_request: SeatRequest) -> bool:
        """Go back to the player's running game, if there is one."""
        theirs = partial(running_games_of, kind=kind, player=seat_request.player.id)
        for game_id in await self._context.reader.run(theirs):
            if not await self.join(
                kind, game_id, observer, seat_request, may_sit=False, unless_over=True
            ):
                return True
        return False

    async def watch_any(self, kind: str, observer: Observer) -> bool:
        """Watch a running game chosen at random; one that is in memory here, if there is one."""
        running = partial(lookups.running_games, kind=kind, rng=self._context.rng)
        games = await self._context.reader.run(running)
        for game_id in sorted(games, key=lambda game: not self._tables.loaded(kind, game)):
            if not await self.join(kind, game_id, observer, None, unless_over=True):
                return True
        return False

    async def match(
        self,
        kind: str,
        observer: Observer,
        seat_request: SeatRequest,
        terms: Terms | None = None,
        *,
        avoid: Collection[GameId] = (),
        absent_hosts: bool = False,
        limits: RatingLimits | None = None,
    ) -> Refusal | None:
        """Join the oldest open table with these terms, or else open one.

        With `absent_hosts`, its host may have just left, and gets that game on asking again.
        Without `limits`, any that they have set on these terms stand.
        """
        terms = evolve(terms or self._hosted[kind].terms, level=None)
        player = seat_request.player.id
        if limits:
            record = all_records(seat_request.record, partial(limits.store, player))
            seat_request = evolve(seat_request, record=record)
        join = partial(
            self.join,
            kind,
            observer=observer,
            seat_request=seat_request,
            unless_over=True,
            paired=True,
        )
        if absent_hosts or (self._hosted[kind].rules.waits_for_ever and not terms.slow):
            queued = await self._context.reader.run(queued_by(kind, terms, player))
            for game_id in queued.unseen:
                if not await join(game_id, may_sit=False):
                    return None
        open_one = partial(self.open, kind, observer, [seat_request], terms=terms)
        seeker = Seeker(player, terms, join, open_one, set(avoid), absent_hosts, limits)
        return await self._matchmakers[kind].match(seeker)

    async def lone_search(self, kind: str, game_id: GameId, player: PlayerId) -> Terms | None:
        """Returns its terms, if this is a public table that has kept the player's seat alone."""
        if not self._hosted[kind].rules.waits_for_ever:
            return None
        return await self._context.reader.run(partial(lookups.lone_search, kind, game_id, player))

    async def call_over(self, kind: str, player: PlayerId, terms: Terms) -> None:
        """Calls over a searcher who would suit the player, since the player cannot be moved."""
        await self._matchmakers[kind].call_over(player, terms)

    async def leave_queue(self, kind: str, player: PlayerId) -> None:
        """Withdraw what they have queued for on the server's own terms."""
        queued = await self._context.reader.run(queued_by(kind, self._hosted[kind].terms, player))
        for game_id in queued.waiting:
            await self._matchmakers[kind].withdraw(game_id, player)

    async def attended(self, status: Status, most: int) -> list[GameId]:
        """Returns the newest listed games that somebody is at."""
        return await attended_games(self._context, self._tables, status, most)

    async def follow_on(
        self,
        kind: str,
        previous: GameId,
        observer: Observer,
        seat_requests: Sequence[SeatRequest],
        options: object,
        *,
        private: bool,
        terms: Terms | None = None,
        opponents: Sequence[PlayerId] | None = None,
    ) -> Refusal | None:
        """Goes to the game that follows another. The first to come opens it, with all the seats.

        With `opponents` it is a rematch, which is offered to them and swaps the colours.
        """
        own, *others = seat_requests
        read = self._context.reader.run
        async with self._context.coordination.matchmaking(kind):
            if opponents is None:
                previous, game_id = await read(partial(lookups.successor_of, game=previous))
            else:
                following = await read(partial(next_in_series, previous, own.player.id))
                previous, game_id, last = following.follows, following.game, following.last_seat
            if game_id is not None:
                return await self.join(kind, game_id, observer, own)
            if opponents:
                offer = partial(send_challenge, own.player.id, opponents, rematch=True)
                own = evolve(own, record=all_records(own.record, offer))
                if (colours := self._hosted[kind].rules.colours) and last is not None:
                    own = evolve(own, seat=Seat((last + 1) % len(colours)))
            opened = await self.open(
                kind,
                observer,
                [own, *others],
                options,
                private=private,
                follows=previous,
                terms=terms,
            )
            return opened if isinstance(opened, Refusal) else None

    async def room(self, kind: str) -> Room:
        read = self._context.reader.run
        if await self._matchmakers[kind].tables_left() > 0:
            return Room.ANYONE
        for game_id in await read(partial(lookups.lobbies, kind=kind)):
            table = self._tables.loaded(kind, game_id)
            if table is None or len(table.viewers.present) < table.rules.max_seats:
                return Room.ANYONE
        held = await read(partial(lookups.running_seats, kind=kind))
        everyone_here = all(is_present(self._context, self._tables, kind, seat) for seat in held)
        return Room.NOBODY if everyone_here else Room.ONLY_THOSE_RETURNING
