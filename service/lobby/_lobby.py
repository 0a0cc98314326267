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
from engines.values import GAME_OVER, Code, GameId, PlayerId, Refusal
from service.base import Conflict, DamagedGame
from service.games import (
    HostedGame,
    LiveGame,
    LiveGames,
    Observer,
    SeatRequest,
    add_watcher,
    pass_by,
    return_to,
    running_games_of,
    take_seats,
)
from service.kernel import Context
from service.lobby import _lookups as lookups
from service.lobby._attendance import attended_games, is_present
from service.lobby._matchmaking import Matchmaker, Seeker
from service.lobby._protocols import cannot_follow
from service.lobby._queue import queued_by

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


async def _despite_conflicts(attempt: Callable[[], Awaitable[T]]) -> T:
    for _ in range(_ATTEMPTS - 1):
        with suppress(Conflict):
            return await attempt()
    return await attempt()


async def _sit(table: LiveGame, observer: Observer, seat_request: SeatRequest) -> Refusal | None:
    refusal = await take_seats(table, observer, [seat_request])
    if refusal and table.journal.game.table.seat_of(seat_request.player.id) is not None:
        raise Conflict("another server has just seated this player")
    return refusal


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

        return await _despite_conflicts(under_a_random_id)

    async def join(
        self,
        kind: str,
        game_id: GameId,
        observer: Observer,
        seat_request: SeatRequest | None,
        *,
        may_sit: bool = True,
        unless_over: bool = False,
    ) -> Refusal | None:
        """Take back one's seat, or take a new one. With no guest, watch.

        A game may have ended since it was looked up, for everyone or for this player.
        """

        async def attempt() -> Refusal | None:
            async with self._tables.locked(kind, game_id) as table:
                if table is None:
                    return NO_SUCH_GAME
                state = table.journal.game.table
                if unless_over and state.over:
                    return GAME_OVER
                if refusal := cannot_follow(observer, table.journal.game):
                    return refusal
                if seat_request is None:
                    add_watcher(table, observer)
                    return None
                if (seat := state.seat_of(seat_request.player.id)) is None:
                    return (
                        await _sit(table, observer, seat_request) if may_sit else referee.NOT_SEATED
                    )
                if unless_over and seat not in state.remaining:
                    return GAME_OVER
                if seat_request.passing:
                    pass_by(table, seat, observer)
                else:
                    await return_to(table, seat, observer)
                return None

        try:
            return await _despite_conflicts(attempt)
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
    ) -> Refusal | None:
        """Join the oldest open table with these terms, or else open one.

        With `absent_hosts`, a player may be paired while away, and gets that game on asking again.
        """
        terms = evolve(terms or self._hosted[kind].terms, level=None)
        join = partial(
            self.join, kind, observer=observer, seat_request=seat_request, unless_over=True
        )
        if absent_hosts:
            queued = await self._context.reader.run(queued_by(kind, terms, seat_request.player.id))
            for game_id in queued.unseen:
                if not await join(game_id, may_sit=False):
                    return None
        open_one = partial(self.open, kind, observer, [seat_request], terms=terms)
        seeker = Seeker(seat_request.player.id, terms, join, open_one, set(avoid), absent_hosts)
        return await self._matchmakers[kind].match(seeker)

    async def leave_queue(self, kind: str, player: PlayerId) -> None:
        """Withdraw what they have queued for on the server's own terms."""
        queued = await self._context.reader.run(queued_by(kind, self._hosted[kind].terms, player))
        for game_id in queued.waiting:
            await self._matchmakers[kind].withdraw(game_id, player)

    async def attended(self, status: Status, most: int) -> list[GameId]:
        """The newest listed games that somebody is at."""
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
    ) -> Refusal | None:
        """Go to the game that follows another. The first to come opens it, with all `guests`."""
        successor = partial(lookups.successor_of, game=previous)
        async with self._context.coordination.matchmaking(kind):
            previous, game_id = await self._context.reader.run(successor)
            if game_id is not None:
                return await self.join(kind, game_id, observer, seat_requests[0])
            opened = await self.open(
                kind,
                observer,
                seat_requests,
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
